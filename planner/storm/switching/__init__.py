"""The switching to advise in a storm, and the dangers to warn of."""
