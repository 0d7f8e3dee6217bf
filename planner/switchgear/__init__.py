"""The switches as they are: what is open, tripped and held, and what that leaves dead."""
