"""Results laid out as tables, once, for the commands, the dashboard and exports."""
