"""The present storm as sheets and text."""
