"""Weather forecasts: from SMHI, MET Norway or a file."""
