"""The order of the repairs, who does each, and when power is back."""
