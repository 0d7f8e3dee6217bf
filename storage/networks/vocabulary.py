"""Other names for the tables, their columns and their values: Swedish ones, and common English."""

from functools import cache

from planner.model.fields import fields_of
from planner.model.tables import INPUT_TABLES
from storage.tables.cells import plain

TABLE_NAMES = {
    "sources": "källor, inmatningar, inmatningspunkter",
    "segments": "sträckor, ledningar, segment, lines",
    "switches": "kopplingsapparater, brytare, apparater",
    "loads": "laster, uttagspunkter, kunder",
    "types": "typer",
    "states": "tillstånd",
    "spares": "reservdelar",
    "resources": "resurser",
}
COLUMN_NAMES = {
    "id": "namn, littera, beteckning, name",
    "node": "nod, knutpunkt, bus",
    "from_node": "från, från nod, startnod, from",
    "to_node": "till, till nod, slutnod, to",
    "type": "typ, ledningstyp",
    "length_km": "längd, längd km, length",
    "failure_rate": "felfrekvens, felintensitet",
    "repair_h": "reparationstid, reparationstid h",
    "area": "område",
    "built_year": "byggår, byggnadsår",
    "rural": "landsbygd",
    "service": "servis, servisledning",
    "disconnection_s": "utlösningstid, utlösningstid s, frånkopplingstid, frånkopplingstid s",
    "touch_voltage_v": "beröringsspänning, beröringsspänning v",
    "conductor": "ledare",
    "rating_kva": "märkeffekt, märkeffekt kva",
    "voltage_kv": "märkspänning, märkspänning kv, spänning kv",
    "short_circuit_mva": "kortslutningseffekt, kortslutningseffekt mva",
    "r_ohm_per_km": "resistans, resistans ohm per km",
    "x_ohm_per_km": "reaktans, reaktans ohm per km",
    "max_a": "belastningsförmåga, belastningsförmåga a",
    "secondary_kv": "sekundärspänning, sekundärspänning kv",
    "peak_kw": "maxeffekt, maxeffekt kw, toppeffekt, toppeffekt kw",
    "power_factor": "effektfaktor",
    "segment": "sträcka, ledning",
    "kind": "typ, slag, sort, type",
    "switching_h": "kopplingstid, kopplingstid h, omkopplingstid, omkopplingstid h",
    "open": "öppen, normalt öppen",
    "rating_a": "märkström, märkström a, säkring, säkring a, säkringsstorlek",
    "capacity_kw": "kapacitet, kapacitet kw",
    "customers": "kunder, antal kunder",
    "average_kw": "medeleffekt, medeleffekt kw, effekt kw",
    "category": "kategori, kundkategori",
    "annual_cost": "årskostnad, nätavgift",
    "priority": "prioritet",
    "dwelling": "bostad, bostadstyp",
    "bonded": "potentialutjämning, potentialutjämnad",
    "floor": "golv",
    "exposed": "väderutsatt, exponerad",
    "voltage": "spänning, spänningsnivå",
    "part": "reservdel, artikel",
    "cost": "kostnad",
    "repair_cost": "reparationskostnad",
    "probability": "sannolikhet",
    "group": "grupp",
    "failure_factor": "felfaktor",
    "repair_factor": "reparationsfaktor",
    "when": "när, villkor",
    "stock": "lager, lagersaldo",
    "lead_time_days": "ledtid, ledtid dagar, leveranstid, leveranstid dagar",
    "unit_cost": "styckpris",
    "resource": "resurs",
    "count": "antal",
    "after_h": "efter, efter h",
}
VALUE_NAMES = {
    "breaker": "brytare, effektbrytare, återinkopplare, recloser",
    "fuse": "säkring",
    "disconnector": "frånskiljare, lastfrånskiljare",
    "in": "i drift",
    "out": "ur drift",
    "household": "hushåll",
    "agriculture": "jordbruk, lantbruk",
    "industry": "industri",
    "trade": "handel, handel och tjänster",
    "public": "offentlig, offentlig verksamhet",
    "house": "villa, småhus",
    "holiday_home": "fritidshus",
    "other": "annan, övrigt",
    "concrete": "betong",
    "lawn": "gräs, gräsmatta",
    "tiles": "klinker, kakel",
    "unit": "styck, st, enhet",
    "lv": "lsp, lågspänning",
    "mv": "msp, hsp, mellanspänning",
}
METRE_NAMES = ("lengthm", "längdm")  # for length_km
_WITHOUT_DOTS = str.maketrans("åäö", "aao")


def lookup(names: dict[str, str]) -> dict[str, str]:
    """From the plain form of each name, also without the dots of å, ä and ö, to what it means."""
    found: dict[str, str] = {}
    for name, others in names.items():
        for other in (name, *others.split(", ")):
            found |= {plain(other): name, plain(other).translate(_WITHOUT_DOTS): name}
    found.pop("", None)
    return found | {plain(name): name for name in names}


@cache
def table_named() -> dict[str, str]:
    return lookup({name: TABLE_NAMES[name] for name in INPUT_TABLES})


@cache
def column_named(table: str) -> dict[str, str]:
    return lookup({name: COLUMN_NAMES.get(name, "") for name in fields_of(table)})


@cache
def value_named(choices: tuple[str, ...]) -> dict[str, str]:
    return lookup({name: VALUE_NAMES.get(name, "") for name in choices})
