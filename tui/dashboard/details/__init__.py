"""The pages that Enter leads to."""
