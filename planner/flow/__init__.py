"""The load flow as a result: voltages, loadings, what is out of limits, and what was assumed."""
