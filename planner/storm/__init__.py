"""Live faults: who is out, how to switch, what to repair first, and what is forecast."""
