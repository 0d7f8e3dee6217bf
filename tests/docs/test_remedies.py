from functools import partial

from planner.actions.fuses import fuse_actions
from planner.api import Change, apply_changes
from planner.model.states import Conditions
from planner.money.prices import ILLUSTRATIVE_SEK
from planner.remedies.measures import PRICES
from tests.builders import load
from tests.docs.worked_examples import assert_shown
from tests.planner.shock.mains import fuse, group

shown = partial(assert_shown, "remedies.md")


def test_section_fuse():
    lines = [{"length_km": km, "conductor": "Al 25"} for km in (0.2, 0.3)]
    loads = [load("a", "n1", 8, peak_kw=27), load("b", "n2", 2, peak_kw=9)]
    network = group(lines, loads, rating_a=63)
    shown("141", fuse(network)["fault_current_a"])
    shown("537", fuse(network)["longest_s"])
    shown("61", fuse(network)["peak_a"])

    (action,) = fuse_actions(network, Conditions())
    assert action.what == "Add a 35 A section fuse on L1 at n1"  # the page counts from 1
    shown("8,000", action.cost)
    after = apply_changes(network, action.changes)
    shown("4.4", fuse(after)["longest_s"])
    shown("17.6", fuse(after, name="L1/fuse")["longest_s"])
    shown("51.2", fuse(after, name="L1/fuse")["comparison_years"])
    larger = apply_changes(after, [Change("switches", "L1/fuse", {"rating_a": 40})])
    shown("30.7", fuse(larger, name="L1/fuse")["longest_s"])

    insulated = {"type": "lv_aerial_bundled", "conductor": "Al 95"}
    rebuilt = apply_changes(network, [Change("segments", s, insulated) for s in ("L0", "L1")])
    assert fuse(rebuilt)["verdict"] == "screened_out"


def test_prices():
    for price in PRICES.values():
        shown(f"{ILLUSTRATIVE_SEK[price]:,.0f}", ILLUSTRATIVE_SEK[price])
