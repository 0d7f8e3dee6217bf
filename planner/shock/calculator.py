"""One stretch of line as a network of its own, so that it meets the very same analysis."""

from dataclasses import dataclass

from planner.model.change import Change, apply_changes
from planner.model.network import Network
from planner.model.states import default_states


@dataclass(frozen=True)
class Stretch:
    """An old rural low-voltage line behind one fuse. None is unknown."""

    type: str
    length_km: float | None
    disconnection_s: float | None = None
    touch_voltage_v: float | None = None
    floor: str | None = None
    rating_a: float | None = None
    conductor: str | None = None
    rating_kva: float | None = None
    accepted_years: float | None = None
    wet_skin: bool = False


def stretch_network(stretch: Stretch) -> Network:
    blank = Network([default_states()])
    transformer = {"from_node": "grid", "to_node": "busbar", "type": "transformer"}
    line = {
        "from_node": "busbar",
        "to_node": "house",
        "type": stretch.type,
        "length_km": stretch.length_km,
        "rural": True,
        "built_year": blank.settings.shock.built_before - 1,
        "disconnection_s": stretch.disconnection_s,
        "touch_voltage_v": stretch.touch_voltage_v,
        "conductor": stretch.conductor,
    }
    fuse = {"segment": "line", "node": "busbar", "kind": "fuse", "switching_h": 1}
    house = {"node": "house", "customers": 1, "bonded": False, "floor": stretch.floor}
    rules = {"accepted_years": stretch.accepted_years, "wet_skin": stretch.wet_skin}
    return apply_changes(
        blank,
        [
            Change("sources", "grid", {}),
            Change("segments", "transformer", transformer | {"rating_kva": stretch.rating_kva}),
            Change("segments", "line", line),
            Change("switches", "fuse", fuse | {"rating_a": stretch.rating_a}),
            Change("loads", "house", house),
            Change("settings", "shock", rules),
        ],
    )
