"""The network as a graph: zones, what each zone cuts off, and feeders."""
