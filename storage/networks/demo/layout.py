"""What the example consists of: its feeders and ties, and its kinds of line and of customer."""

from dataclasses import dataclass

from planner.model.units import Category, Dwelling

NAME = "Granåsa"
REMOTE_H = 0.1
MANUAL_H = 1.5


@dataclass(frozen=True, kw_only=True)
class Feeder:
    code: str
    area: str
    bearing_deg: float
    trunk: tuple[str, ...]  # the type of each trunk segment
    manual: tuple[int, ...]  # the trunk segments, from 1, that begin with a manual disconnector
    remote: tuple[int, ...] = ()  # and with a remote-controlled one
    village: bool = False
    is_reinforced: bool = False  # its low-voltage lines have kept up with the load
    conductor: str | None = None  # of the trunk, where it is thinner than its type's


@dataclass(frozen=True, kw_only=True)
class Tie:
    from_node: str
    to_node: str  # where it is open
    type: str
    switching_h: float


@dataclass(frozen=True, kw_only=True)
class LowVoltageLine:
    type: str
    conductors: tuple[str, ...]  # the thinnest first
    x_ohm_per_km: float = 0.08
    built_between: tuple[int, int]


@dataclass(frozen=True, kw_only=True)
class CustomerKind:
    category: Category
    dwelling: Dwelling
    average_kw: float  # of one customer
    annual_cost: int
    priority: int = 1


BARE = "mv_overhead"
_COVERED = "mv_covered"
_CABLE = "mv_rural_cable"
FEEDERS = (
    Feeder(code="N", area="Norrskog", bearing_deg=350, trunk=(BARE,) * 11, manual=(4,)),
    Feeder(
        code="O",
        area="Östansjö",
        bearing_deg=90,
        trunk=(_CABLE,) * 2 + (BARE,) * 8,
        manual=(2, 3, 7),
        is_reinforced=True,
    ),
    Feeder(
        code="K",
        area="Kyrkbyn",
        bearing_deg=130,
        trunk=(_CABLE,) * 7,
        manual=(2, 3, 5, 6, 7),
        remote=(4,),
        village=True,
    ),
    Feeder(
        code="S",
        area="Sörmyra",
        bearing_deg=170,
        trunk=(_CABLE,) * 3 + (_COVERED,) * 5,
        manual=(2, 6),
        remote=(4,),
    ),
    Feeder(
        code="V",
        area="Västanå",
        bearing_deg=205,
        trunk=(BARE,) * 10,
        manual=(5,),
        conductor="Al 25",
    ),
)
TIES = (
    Tie(from_node="K7", to_node="S3", type=_CABLE, switching_h=REMOTE_H),
    Tie(from_node="K6", to_node="O2", type=_CABLE, switching_h=MANUAL_H),
    Tie(from_node="S6", to_node="V6", type=_COVERED, switching_h=MANUAL_H),
)
_BARE_WIRES = ("Cu 10", "Cu 16", "Cu 25", "Cu 35", "Cu 50", "Cu 70", "Cu 95")
_CABLES = ("Al 16", "Al 25", "Al 50", "Al 95", "Al 150")
RURAL_LINES = (
    LowVoltageLine(
        type="lv_bare", conductors=_BARE_WIRES, x_ohm_per_km=0.32, built_between=(1958, 1974)
    ),
    LowVoltageLine(type="lv_aerial_cable", conductors=_CABLES, built_between=(1970, 1992)),
    LowVoltageLine(type="lv_aerial_bundled", conductors=_CABLES[1:], built_between=(1985, 2008)),
    LowVoltageLine(type="lv_ground_cable", conductors=_CABLES[2:], built_between=(1990, 2022)),
    LowVoltageLine(type="lv_ground_cable", conductors=_CABLES[2:], built_between=(2005, 2022)),
)
VILLAGE_LINE = LowVoltageLine(
    type="urban_lv_cable", conductors=("Al 150", "Al 240"), built_between=(1978, 2015)
)
HOUSE = CustomerKind(category="household", dwelling="house", average_kw=1.9, annual_cost=7_400)
HOLIDAY_HOME = CustomerKind(
    category="household", dwelling="holiday_home", average_kw=0.6, annual_cost=4_200
)
FARM = CustomerKind(category="agriculture", dwelling="other", average_kw=14.0, annual_cost=19_000)
SHOP = CustomerKind(category="trade", dwelling="other", average_kw=14.0, annual_cost=19_000)
PUBLIC_BUILDING = CustomerKind(
    category="public", dwelling="other", average_kw=30.0, annual_cost=38_000, priority=20
)
