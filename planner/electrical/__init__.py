"""Voltages and currents: the impedances of lines and transformers, and the load flow."""
