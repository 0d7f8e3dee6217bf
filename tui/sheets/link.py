"""What a row stands for: the cursor follows it, and Enter opens it."""

from typing import Literal, NamedTuple

_Thing = Literal["feeder", "segment", "switch", "fuse", "load", "figure", "state"]
_Plan = Literal["alternative", "cell", "part", "action", "run", "forecast"]
_Redundancy = Literal["paths", "cuts", "pairs", "overlaps", "maintenance"]
_StormRow = Literal["fault", "step", "search", "searcher", "outage", "area", "moment"]
_StormPage = Literal[
    "candidates",
    "situation",
    "compensation",
    "crews",
    "positions",
    "generators",
    "loads",
    "messages",
]
LinkKind = Literal[_Thing, _Plan, _Redundancy, _StormRow, _StormPage, ""]  # "" leads nowhere


class Link(NamedTuple):
    kind: LinkKind
    id: str
    detail: str = ""  # tells rows about one thing apart, as the opening and closing of a switch
    group: str = ""  # in the matrix: the group of states across it
    state: str = ""  # and a cell's state
