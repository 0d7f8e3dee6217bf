"""Block diagrams: the reliability of a structure, from that of its components."""
