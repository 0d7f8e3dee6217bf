"""The sections of the settings: every constant of the methods, with its default."""
