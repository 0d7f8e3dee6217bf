"""Expected interruptions, from faults taken one at a time."""
