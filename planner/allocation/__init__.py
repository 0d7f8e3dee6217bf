"""What to spend on: alternatives, their risk and cost, spare parts, and actions."""
