"""Everything outside the process. The public names are in storage.api."""
