"""What a network is: its tables, settings and states, and changes to them."""
