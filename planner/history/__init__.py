"""What has happened: observed indices, and states fitted to the weather."""
