"""How many spare parts to stock."""
