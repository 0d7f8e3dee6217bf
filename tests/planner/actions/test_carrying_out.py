import pytest

from planner.actions.carrying_out import changes_to_apply
from planner.api import Change, actions, apply_changes
from planner.model.problems import InputError
from tests.builders import TYPES, build, contents, two_feeders
from tests.planner.model.settings.networks import slow_main


def test_apply_is_one_entry_that_undo_takes_back(cli, store):
    store.replace(slow_main(), "one main")
    before = contents(store.latest().network)
    run = cli("actions", "--apply", "fuse:F")
    assert "switches F: rating_a 63 → 50" in run.out + run.err
    assert cli("shock", "--json").json["fuses"][0]["verdict"] == "screened_out"
    assert "There is no action 'fuse:F'" in cli("actions", "--apply", "fuse:F").err
    cli("undo")
    assert contents(store.latest().network) == before


def test_save_never_overwrites_another_alternative(cli, store):
    def stored():
        return store.latest().network.tables["alternatives"].ids.tolist()

    cli("actions", "--save", "remote:NO")
    cli("actions", "--save", "remote:NO")
    assert stored() == ["remote:NO"]
    assert store.latest().network.switches.find("NO")["switching_h"] == 2
    store.commit(lambda _: [Change("alternatives", "remote:NO", {"changes": "[]"})])
    cli("actions", "--save", "remote:NO")
    assert stored() == ["remote:NO", "remote:NO-2"]


def test_what_cannot_be_applied_is_refused(cli, store):
    assert "lists no changes" in cli("actions", "--apply", "maintenance:network").err
    assert "by itself" in cli("actions", "--apply", "remote:NO", "--save", "remote:NO").err


def test_a_delivered_order_leaves_the_list():
    rows = two_feeders() | {"types": [kind | {"part": "kit", "failure_rate": 5} for kind in TYPES]}
    for spares in ([], [{"part": "kit", "stock": 1, "lead_time_days": 60}]):
        network = build(**rows, spares=spares)
        (order,) = [action for action in actions(network).actions if action.kind == "order"]
        delivered = apply_changes(network, order.changes)
        assert not [action for action in actions(delivered).actions if action.kind == "order"]


def test_an_edit_made_meanwhile_is_not_overwritten():
    network = build(**two_feeders())
    (action,) = [action for action in actions(network).actions if action.key == "remote:NO"]
    edited = apply_changes(network, [Change("switches", "NO", {"switching_h": 0.05})])
    with pytest.raises(InputError, match="changed meanwhile"):
        changes_to_apply(action, network, edited)
