"""What ties can pick up after a fault, within the limits of capacity, voltage and current."""
