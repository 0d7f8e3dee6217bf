"""The crews and parts that there are in a storm, and what each crew is doing."""
