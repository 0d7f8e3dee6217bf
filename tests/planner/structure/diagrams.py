"""Block diagrams of any size, as the keys of their files."""

import random


def graph(pairs, source, sink, reliability=0.9):
    edges = [[str(one), str(other), f"e{n}"] for n, (one, other) in enumerate(pairs)]
    components = {name: {"reliability": reliability} for *_, name in edges}
    random.Random(1).shuffle(edges)  # so that the file's order gives no help
    return {"components": components, "edges": edges, "source": str(source), "sink": str(sink)}


def ladder(rungs):
    """Two rails from the source to the sink, with 3 · rungs + 2 components."""
    rails = [["s", *(f"{side}{n}" for n in range(rungs)), "t"] for side in "ab"]
    pairs = [(rail[n], rail[n + 1]) for rail in rails for n in range(rungs + 1)]
    return graph([*pairs, *((f"a{n}", f"b{n}") for n in range(rungs))], "s", "t")


def grid(side, reliability=0.9):
    """From corner to corner."""
    across = [(n, n + 1) for n in range(side**2) if (n + 1) % side]
    down = [(n, n + side) for n in range(side**2 - side)]
    return graph(across + down, 0, side**2 - 1, reliability)
