"""The resource allocation matrix: investment alternatives, compared state by state."""
