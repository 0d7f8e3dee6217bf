"""The same network in OpenDSS. It has no use for the ties or the switching times."""

from pathlib import Path

from dss import DSS

from planner.model.catalogue import faults_per_year, repair_hours
from planner.model.network import Network


def write_script(network: Network, path: Path) -> None:
    switches = {row["segment"]: row for row in network.switches.records()}
    lines = [
        "clear",
        "new circuit.bench bus1=grid basekv=20",
        "new line.head bus1=grid bus2=source length=0.001 faultrate=0",
        "new fuse.head monitoredobj=line.head ratedcurrent=1e9",
    ]
    figures = zip(faults_per_year(network), repair_hours(network), strict=True)
    for row, (rate, repair_h) in zip(network.segments.records(), figures, strict=True):
        name = row["id"]
        switch = switches.get(row["id"], {})
        if switch.get("open"):
            continue
        lines.append(
            f"new line.{name} bus1={row['from_node']} bus2={row['to_node']} length=1 "
            f"faultrate={rate} pctperm=100 repair={repair_h}"
        )
        if switch.get("kind") in ("breaker", "fuse"):
            lines.append(f"new fuse.{name} monitoredobj=line.{name} ratedcurrent=1e9")
    lines += [
        f"new load.{row['id']} bus1={row['node']} kv=20 kw=0.001 numcust={row['customers']}"
        for row in network.loads.records()
    ]
    lines += ["new energymeter.meter element=line.head", "set controlmode=off", "solve"]
    path.write_text("\n".join(lines))


def load(path: Path) -> None:
    DSS.Text.Command = f'redirect "{path}"'


def relcalc() -> float:
    """Runs the reliability calculation, and gives SAIFI."""
    DSS.Text.Command = "relcalc"
    meters = DSS.ActiveCircuit.Meters
    meters.Name = "meter"
    return float(meters.SAIFI)
