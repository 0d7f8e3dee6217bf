"""The unattended side: scheduled runs, limits and alerts."""
