"""Finds the cheapest set of measures that meets a goal."""
