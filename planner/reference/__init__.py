"""Judges a network from outside, against a reference network built from its loads' positions."""
