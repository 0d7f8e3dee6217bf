"""The network as a graph: zones, what each zone cuts off, and feeders.

Read `wiring` (sections), `switch_points` (what lies between them), `stages` (zones after a fault)
and `supply` (feeders) in that order. `forest`, `graph`, `ancestors` and `geometry` are the
mathematics under them, and know nothing of electricity.

Things are numbered from 0, and an array has an entry for each. `zone_of_section[3]` is the zone
that section 3 lies in, so `zone_of_section[section_of_load]` is the zone of every load. A graph is
two arrays: edge e joins the vertices `one[e]` and `other[e]`. NONE, which is −1, points nowhere.
"""
