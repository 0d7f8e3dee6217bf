"""The figures of one run, and the limits that they breach."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from math import isfinite
from typing import Any

from planner.live import analyses
from planner.live.server.records import Alert, Run
from planner.live.service import describe
from planner.live.snapshot import Analysis, Outcome, Snapshot
from planner.live.store import Revision
from planner.model.numbers import significant
from planner.model.settings.running import LimitSettings
from planner.model.states import current_states
from planner.storm.crews.resources import CREW
from planner.storm.outages.generators import customers_out
from planner.storm.outlook import feed_status

ANALYSES: tuple[Analysis[Any], ...] = (
    analyses.reliability,
    analyses.failing_fuses,
    analyses.matrix,
    analyses.spares,
    analyses.storm,
    analyses.forecast,
)
NAMES = {
    "saidi_h": "SAIDI h/yr",
    "saifi": "SAIFI /yr",
    "r12": "R12 /1000",
    "r24": "R24 /1000",
    "ens_kwh": "ENS kWh/yr",
    "risk": "Risk value",
    "failing_fuses": "Failing fuses",
    "parts_short": "Parts short",
    "faults": "Faults",
    "customers_out": "Without power",
    "customers_over_12_h": "Customers past 12 h",
    "customers_over_24_h": "Customers past 24 h",
    "customers_near_12_h": "Customers near 12 h",
    "customers_near_24_h": "Customers near 24 h",
    "compensation": "Compensation",
    "crews_short": "Crews short",
    "forecast_age_h": "Forecast age h",
    "errors": "Failures",
}
# These can grow manyfold within one storm, so one alert does not tell enough.
_GROWING = (
    "faults",
    "customers_out",
    "customers_near_12_h",
    "customers_near_24_h",
    "customers_over_12_h",
    "customers_over_24_h",
    "compensation",
)
_GROWTH = 2.0


@dataclass(frozen=True)
class Breach:
    name: str
    value: float
    limit: float

    def __str__(self) -> str:
        return (
            f"{NAMES[self.name]}: {figure_text(self.value)}, above the limit of {self.limit:,.10g}"
        )


def figure_text(value: float) -> str:
    return f"{value:,.0f}" if float(value).is_integer() else significant(value)


def evaluate(revision: Revision, now: datetime) -> Snapshot:
    """Every analysis of a run, on one revision."""
    outcomes: dict[Analysis[Any], Outcome[Any]] = {}
    for analysis in ANALYSES:
        try:
            outcomes[analysis] = Outcome(revision, now, analysis(revision.network))
        except Exception as failure:
            outcomes[analysis] = Outcome(revision, now, error=describe(failure))
    return Snapshot(revision, outcomes)


def run_of(snapshot: Snapshot, at: datetime, cause: str, seconds: float = 0.0) -> Run:
    """A figure whose analysis failed is left out, so it raises and clears nothing."""
    network = snapshot.revision.network
    errors = {
        analysis.__name__: outcome.error
        for analysis, outcome in snapshot.outcomes.items()
        if outcome.error
    }
    errors |= {"database": snapshot.store_error} if snapshot.store_error else {}
    figures = {name: float(value) for name, value in _figures(snapshot) if isfinite(value)}
    figures["errors"] = float(len(errors))
    if network.settings.forecast.source and (error := feed_status(network).get("error")):
        # While there is a forecast to go on, the limit on its age decides.
        errors["forecast feed"] = error
        figures["errors"] += "issued_at" not in feed_status(network)
    state = "+".join(current_states(network).values())
    return Run(
        at=at,
        cause=cause,
        revision=snapshot.revision.number,
        state=state,
        figures=figures,
        errors=errors,
        seconds=seconds,
    )


def breaches(figures: Mapping[str, float], limits: LimitSettings) -> list[Breach]:
    return [
        Breach(name, figures[name], limit)
        for name, limit in limits
        if limit != "off" and name in figures and figures[name] > limit
    ]


def alerts_of(run: Run, limits: LimitSettings, raised: Mapping[str, Alert]) -> list[Alert]:
    """One when a limit is crossed, one when a storm's figure has doubled, and one at the end."""
    breached = {breach.name: breach for breach in breaches(run.figures, limits)}

    def alert(name: str, message: str, *, limit: float | None) -> Alert:
        return Alert(
            at=run.at,
            name=name,
            is_raised=name in breached,
            value=run.figures.get(name),
            limit=limit,
            message=message,
        )

    alerts = [
        alert(name, str(breach), limit=breach.limit)
        for name, breach in breached.items()
        if name not in raised
    ]
    for name in [name for name in _GROWING if name in raised and name in breached]:
        breach = breached[name]
        last_alerted = raised[name].value or 0.0
        if breach.value >= _GROWTH * last_alerted:
            message = f"{breach}, and up from {figure_text(last_alerted)}"
            alerts.append(alert(name, message, limit=breach.limit))
    for name in [name for name in raised if name not in breached]:
        limit = getattr(limits, name)
        if limit == "off":
            alerts.append(alert(name, f"{NAMES[name]}: no limit any more", limit=None))
        elif (value := run.figures.get(name)) is not None:
            message = f"{NAMES[name]}: {figure_text(value)}, back within the limit of {limit:,.10g}"
            alerts.append(alert(name, message, limit=limit))
    return alerts


def _figures(snapshot: Snapshot) -> Iterator[tuple[str, float]]:
    if result := snapshot.value(analyses.reliability):
        yield from (
            (key, result.system[key]) for key in ("saidi_h", "saifi", "r12", "r24", "ens_kwh")
        )
        yield "customers_out", customers_out(snapshot.revision.network, result)
    if (failing := snapshot.value(analyses.failing_fuses)) is not None:
        yield "failing_fuses", failing
    if matrix := snapshot.value(analyses.matrix):
        unchanged = matrix.rows[0]
        yield "risk", matrix.scale.value(unchanged.compiled)
    if spares := snapshot.value(analyses.spares):
        yield "parts_short", sum(need.shortfall > 0 for need in spares.parts)
    if storm := snapshot.value(analyses.storm):
        yield "faults", len(storm.plan.repairs) + len(storm.suspected)
        yield "customers_over_12_h", storm.situation.customers_over(12, inclusive=True)
        yield "customers_over_24_h", storm.situation.customers_over(24, inclusive=False)
        yield "customers_near_12_h", storm.customers_near(12)
        yield "customers_near_24_h", storm.customers_near(24)
        yield "compensation", storm.situation.compensation
    if outlook := snapshot.value(analyses.forecast):
        yield (
            "crews_short",
            max((gap.short for gap in outlook.gaps if gap.resource == CREW), default=0),
        )
        has_source = snapshot.revision.network.settings.forecast.source
        yield "forecast_age_h", outlook.age_h if has_source else 0.0
