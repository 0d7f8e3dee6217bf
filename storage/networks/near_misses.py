"""Files that are not read, though their names suggest that they were meant to be."""

import re
from collections.abc import Iterable, Iterator, Mapping
from difflib import get_close_matches
from pathlib import Path

from storage.tables.cells import is_leftover, plain

_SUFFIXES = re.compile(r"(\.(csv|tsv|txt|gz|xls[xm]?|ods|to?ml))+$", re.IGNORECASE)
# What a file manager adds to the name of a copy, in its plain form: `Copy of loads`, `loads (1)`.
_COPY = re.compile(r"^(copyof|kopiaav)|(copy|kopia)?\d{0,2}$")
_LIKENESS = 0.85  # `type` is near `types`, and `roads` is not near `loads`


def near_misses(unread: Iterable[Path], proper_names: Mapping[str, str]) -> Iterator[str]:
    """A warning for each. `proper_names` leads from a plain stem to the name that is read."""
    for file in unread:
        if _SUFFIXES.search(file.name) and not is_leftover(file.name):
            stem = _COPY.sub("", plain(_SUFFIXES.sub("", file.name)))
            # Or else the same letters in another order, as in `laods`.
            near = get_close_matches(stem, proper_names, n=1, cutoff=_LIKENESS) or [
                name for name in proper_names if sorted(name) == sorted(stem)
            ]
            if near:
                yield f"{file} is ignored. To have it read, save it as {proper_names[near[0]]}."
