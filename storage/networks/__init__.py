"""Networks in and out: gridrisk's own files, and an importer for each other format."""
