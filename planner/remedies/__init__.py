"""The cheapest set of measures that makes a fuse pass the shock analysis."""
