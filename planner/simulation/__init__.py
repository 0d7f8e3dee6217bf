"""Monte Carlo: years drawn at random by the rules of the reliability analysis."""
