"""One ranked list of what to do, across all analyses."""
