"""Shock risk at long disconnection times on low-voltage mains."""
