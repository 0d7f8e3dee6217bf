"""The database: the network, and the journal of its changes."""
