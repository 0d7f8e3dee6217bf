"""Networks from other programs. Each file here is one format, and defines `IMPORTER`."""
