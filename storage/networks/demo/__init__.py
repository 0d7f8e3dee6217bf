"""The example network. The place, its data and its costs are invented, for illustration."""
