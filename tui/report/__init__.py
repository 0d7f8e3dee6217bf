"""The yearly report, as one HTML file."""
