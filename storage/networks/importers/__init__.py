"""Networks from other programs. Each file or folder here is one format, and defines `IMPORTER`."""
