"""Faults with no known place: where each may be, and how to find it."""
