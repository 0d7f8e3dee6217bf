"""Timings on generated networks. Run them with `make bench`."""
