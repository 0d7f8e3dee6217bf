"""What the unattended server needs: alert delivery, metrics and the scheduler's lock."""
