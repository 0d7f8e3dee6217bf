"""Finds the cheapest set of measures that meets a goal.

There are two sorts of measure. A *cabling* rebuilds one overhead segment as cable, and is known by
the segment's row. A *switching* adds remote control, a fuse, a recloser or a tie, and is known by
its number in `Candidates`. The effects of cablings simply add up, but switchings affect each other.

Begin at `search.optimise`. `candidates` lists the measures, `effects` analyses a set of them, and
`sets` chooses which sets to analyse, with help from `pricing`, `estimates` and `goals`.
`best_set` keeps the best one, and `cables` tells how cabling affects the ties.
"""
