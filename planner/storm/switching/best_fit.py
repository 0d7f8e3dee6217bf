"""Which blocks to feed, when only a load flow can tell whether a set of them fits.

More load never helps. So a part of a set that fits needs no load flow, and nor does a set that
contains one which fails. A set is a whole number with one bit for each block.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from math import inf

from planner.storm.switching.ties import Block, unbeaten_sets
from planner.topology.capacity import TOLERANCE_KW

_MOST_SETS_TO_LIST = 512
_MOST_FLOWS_TO_IMPROVE = 24


class BestFit:
    """Of the sets of blocks that hang together with the first, the one worth most that fits."""

    def __init__(
        self,
        blocks: Sequence[Block],
        *,
        kw: Sequence[float],
        peak_mva: Sequence[complex],
        worth: Sequence[float],
        flow_fits: Callable[[list[int]], bool],
        required: Collection[int] = (),
    ) -> None:
        """`kw`, `peak_mva` and `worth` are by section. `flow_fits` is given sections."""
        self._flow_fits = flow_fits
        self._fitting: list[int] = []
        self._failing: list[int] = []
        # A block with no load of its own, or one that is required, goes with its parent.
        self._blocks: list[Block] = []
        place: list[int] = []
        for number, block in enumerate(blocks):
            is_empty = not any(peak_mva[s] or kw[s] for s in block.sections)
            if number and (number in required or (is_empty and block.limit_kw == inf)):
                place.append(place[block.parent])
                self._blocks[place[-1]].sections.extend(block.sections)
            else:
                parent = place[block.parent] if number else block.parent
                place.append(len(self._blocks))
                self._blocks.append(replace(block, sections=list(block.sections), parent=parent))
        self._kw = [sum(kw[s] for s in block.sections) for block in self._blocks]
        self._mva = [abs(sum(peak_mva[s] for s in block.sections)) for block in self._blocks]
        self._worth = [sum(worth[s] for s in block.sections) for block in self._blocks]

    def sections(self) -> list[int]:
        """Empty if not even the first block fits."""
        best = self._by_halving()
        if best:
            best = self._improved(self._filled_up(best))
        return self._sections_in(best)

    def _by_halving(self) -> int:
        """Among the sets that no other beats in both peak load and worth."""
        unlimited = [
            Block(sections=[number], parent=block.parent, limit_kw=inf)
            for number, block in enumerate(self._blocks)
        ]
        sets = [
            sum(1 << number for number in each)
            for each in unbeaten_sets(unlimited, self._mva, self._worth)
        ]
        best = 0
        while sets:
            middle = len(sets) // 2
            if self._fits(sets[middle]):
                best = sets[middle]
                sets = sets[middle + 1 :]
            else:
                sets = sets[:middle]
        return best

    def _filled_up(self, chosen: int) -> int:
        """Adds each neighbour that still fits, the one worth most first."""
        untried = set(range(len(self._blocks))) - set(self._numbers_in(chosen))
        while near := [n for n in untried if chosen >> self._blocks[n].parent & 1]:
            number = max(near, key=self._worth.__getitem__)
            untried.remove(number)
            if self._fits(chosen | 1 << number):
                chosen |= 1 << number
        return chosen

    def _improved(self, best: int) -> int:
        """Tries the sets that are worth more, if they are few enough to list."""
        worth_of = {1: self._worth[0]}
        for number, block in enumerate(self._blocks[1:], start=1):
            larger = {
                chosen | 1 << number: worth + self._worth[number]
                for chosen, worth in worth_of.items()
                if chosen >> block.parent & 1
            }
            worth_of |= {c: worth for c, worth in larger.items() if not self._is_known_to_fail(c)}
            if len(worth_of) > _MOST_SETS_TO_LIST:
                return best
        most_flows = self._flows() + _MOST_FLOWS_TO_IMPROVE
        best_worth = sum(self._worth[number] for number in self._numbers_in(best))
        # The least first, since one that fails rules out all that contain it.
        for chosen in sorted(worth_of, key=worth_of.__getitem__):
            if worth_of[chosen] > best_worth and self._flows() < most_flows and self._fits(chosen):
                best = chosen
                best_worth = worth_of[chosen]
        return best

    def _fits(self, chosen: int) -> bool:
        if any(chosen & ~larger == 0 for larger in self._fitting):
            return True
        if self._is_known_to_fail(chosen) or not self._is_within_capacity(chosen):
            return False
        fits = self._flow_fits(self._sections_in(chosen))
        (self._fitting if fits else self._failing).append(chosen)
        return fits

    def _is_known_to_fail(self, chosen: int) -> bool:
        return any(smaller & ~chosen == 0 for smaller in self._failing)

    def _is_within_capacity(self, chosen: int) -> bool:
        carried_kw = list(self._kw)
        for number in reversed(self._numbers_in(chosen)):
            block = self._blocks[number]
            if carried_kw[number] > block.limit_kw + TOLERANCE_KW:
                return False
            if number:
                carried_kw[block.parent] += carried_kw[number]
        return True

    def _flows(self) -> int:
        return len(self._fitting) + len(self._failing)

    def _numbers_in(self, chosen: int) -> list[int]:
        return [number for number in range(len(self._blocks)) if chosen >> number & 1]

    def _sections_in(self, chosen: int) -> list[int]:
        return [s for number in self._numbers_in(chosen) for s in self._blocks[number].sections]
