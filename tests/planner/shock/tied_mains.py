"""Two low-voltage mains with a tie. F clears a fault at a in 1.9 s, but takes 67 s for one at b.

lv ─F─ M ─D─ a ··O·· X ── c ─K─ N2 ── b ─E─ N ─G─ lv
"""

from tests.builders import build, load, segment, switch


def main(name, one, other, km, **more):
    return segment(name, one, other, "lv_bare", km, conductor="Al 50", **more)


def tied_mains(*, fuse_a=50, voltage_kv=10, far_km=0.1, second_tie=False, **on_every_main):
    segments = [
        segment("T", "hv", "lv", "transformer", None, rating_kva=200),
        main("M", "lv", "a", 0.4, **on_every_main),
        main("N", "lv", "b", 0.3, **on_every_main),
        main("N2", "b", "c", far_km, **on_every_main),
        main("X", "a", "c", 0.3, **on_every_main),
    ]
    switches = [
        switch("B", "T", "hv", "breaker"),
        switch("F", "M", "lv", "fuse", rating_a=fuse_a),
        switch("G", "N", "lv", "fuse", rating_a=35),
        switch("E", "N", "b"),
        switch("D", "M", "a"),
        switch("K", "N2", "c"),
        switch("O", "X", "a", open=True),
    ]
    if second_tie:
        segments.append(main("Y", "lv", "b", 0.1))
        switches.append(switch("H", "Y", "lv", "fuse", rating_a=25))
        switches.append(switch("P", "Y", "b", hours=2, open=True))
    return build(
        sources=[{"node": "hv", "voltage_kv": voltage_kv}],
        segments=segments,
        switches=switches,
        loads=[load("A", "a", 2, peak_kw=4), load("C", "b", 2, peak_kw=4)],
    )
