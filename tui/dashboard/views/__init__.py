"""The views, one to a file."""
