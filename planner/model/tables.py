"""All the tables, by the way in which they come to be."""

from planner.model import operating_rows, rows
from planner.model.units import Row

INPUT_TABLES: dict[str, type[Row]] = {
    "sources": rows.Source,
    "segments": rows.Segment,
    "switches": rows.Switch,
    "loads": rows.Load,
    "types": rows.SegmentType,
    "states": rows.State,
    "spares": rows.Spare,
    "resources": rows.Resource,
}
REQUIRED_TABLES = ("sources", "segments", "switches", "loads")

# What operators record. It is journalled, and outlasts an import.
OPERATING_TABLES: dict[str, type[Row]] = {
    "current": operating_rows.CurrentState,
    "marks": operating_rows.Mark,
    "faults": operating_rows.Fault,
    "operations": operating_rows.Operation,
    "holds": operating_rows.Hold,
    "rewirings": operating_rows.Rewiring,
    "signs": operating_rows.Sign,
    "generators": operating_rows.Generator,
    "duties": operating_rows.Duty,
    "callouts": operating_rows.Callout,
    "outages": operating_rows.Outage,
}
STORM_TABLES = (  # what a storm consists of
    "faults",
    "operations",
    "holds",
    "rewirings",
    "signs",
    "generators",
    "duties",
    "callouts",
)

# What the program observes. It is nobody's decision, so it is neither journalled nor undone.
OBSERVED_TABLES: dict[str, type[Row]] = {
    "forecast": operating_rows.Period,
    "status": operating_rows.Status,
}

JOURNALLED_TABLES = INPUT_TABLES | {"alternatives": rows.Alternative} | OPERATING_TABLES
TABLES = JOURNALLED_TABLES | OBSERVED_TABLES
