"""An outage log, and the rows of it that can be counted."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta, tzinfo

import numpy as np

from planner.model.arrays import Columns, Floats, Indices, Mask
from planner.model.network import Network
from planner.model.problems import InputError, counted, some_of
from planner.model.times import moment_of, seconds_of
from planner.model.units import HOUR_S


@dataclass(frozen=True, kw_only=True)
class OutageLog:
    rows: Indices  # where each stands in its file
    start_s: Floats
    end_s: Floats
    customers: Floats
    labels: Columns  # area, cause, segment, type and id, as far as there are such
    columns: dict[str, str] = field(default_factory=dict)  # the file's name for each
    notes: list[str] = field(default_factory=list)
    lacks_zone: bool = False  # whether its times have no zone
    warnings: list[str] = field(default_factory=list)
    other_columns: Sequence[Sequence[str]] = ()  # which only tell rows apart

    @property
    def hours(self) -> Floats:
        return (self.end_s - self.start_s) / HOUR_S

    def only(self, kept: Mask) -> "OutageLog":
        return replace(
            self,
            rows=self.rows[kept],
            start_s=self.start_s[kept],
            end_s=self.end_s[kept],
            customers=self.customers[kept],
            labels={name: values[kept] for name, values in self.labels.items()},
            other_columns=(),
        )


@dataclass(frozen=True)
class Screening:
    first: datetime | None = None
    until: datetime | None = None  # exclusive
    longest_h: float = 14 * 24
    drop_long: bool = False
    keep_repeated: bool = False


@dataclass(frozen=True)
class Screened:
    log: OutageLog
    first: datetime
    until: datetime
    findings: dict[str, list[int]]  # the rows of each kind
    notes: list[str]


def stored_log(network: Network) -> OutageLog:
    table = network.tables["outages"]
    start_s, end_s = (
        np.array(list(map(seconds_of, table[f])), np.float64) for f in ("start", "end")
    )
    segments = np.array([segment or "" for segment in table["segment"]], object)
    return OutageLog(
        rows=np.arange(1, len(table) + 1),
        start_s=start_s,
        end_s=end_s,
        customers=table["customers"],
        labels={"segment": segments},
        other_columns=[table.ids.tolist()],
    )


def screen(log: OutageLog, rules: Screening, zone: tzinfo) -> Screened:
    """Every row that is left out, or that looks wrong, is named."""
    if np.isnan(log.start_s).all() and not (rules.first and rules.until):
        raise InputError("The log has no outage. To count that as none, give `first` and `until`.")
    first = rules.first or _midnight(float(np.nanmin(log.start_s)), zone)
    until = rules.until or _midnight(float(np.nanmax(log.start_s)), zone) + timedelta(days=1)
    if until <= first:
        raise InputError(
            f"The period from {first:%Y-%m-%d} to {until:%Y-%m-%d} is empty. "
            "Check `first` and `until`."
        )
    notes = list(log.notes)
    if not (rules.first and rules.until):
        notes.append(
            f"The log is taken to cover {first:%Y-%m-%d} up to {until:%Y-%m-%d}. `first` and "
            "`until` set that."
        )
    outside = (log.start_s < first.timestamp()) | (log.start_s >= until.timestamp())
    notes += [f"Outside the period: {counted(outside.sum(), 'row')}."] if outside.any() else []

    kept = ~outside
    findings = {}
    repeated = _repeated(log)
    hours = log.hours
    for name, found, is_dropped, what in (
        (
            "incomplete",
            np.isnan(log.start_s) | np.isnan(log.customers),
            True,
            "No start or no customers",
        ),
        ("open", np.isnan(log.end_s), True, "Open, with no end"),
        ("reversed", hours < 0, True, "Reversed, ending before the start"),
        ("repeated", repeated, not rules.keep_repeated, "Repeats of earlier rows"),
        ("long", hours > rules.longest_h, rules.drop_long, f"Longer than {rules.longest_h:g} h"),
    ):
        own = found & kept
        findings[name] = log.rows[own].tolist()
        if own.any():
            fate = "left out" if is_dropped else "counted"
            note = (
                f"{what}, and {fate}: {counted(own.sum(), 'row')} "
                f"({some_of(list(map(str, findings[name])))})."
            )
            lost_h = hours * log.customers
            if name == "long" and not is_dropped and (total_h := lost_h[kept].sum()):
                share = lost_h[own].sum() / total_h
                note += f" They are {share:.0%} of all customer hours; `drop_long` leaves them out."
            notes.append(note)
        kept &= ~(own & is_dropped)
    return Screened(log.only(kept), first, until, findings, notes)


def day_edges(first: datetime, until: datetime, zone: tzinfo) -> list[datetime]:
    """The local midnights that bound every day touched by the period."""
    start = _midnight(first.timestamp(), zone)
    days = (until.astimezone(zone).date() - start.date()).days + (
        _midnight(until.timestamp(), zone) < until
    )
    return [start + timedelta(days=day) for day in range(days + 1)]


def _midnight(seconds: float, zone: tzinfo) -> datetime:
    return moment_of(seconds).astimezone(zone).replace(hour=0, minute=0, second=0, microsecond=0)


def _repeated(log: OutageLog) -> Mask:
    """Rows that equal an earlier one in every column."""
    order = np.lexsort((log.customers, log.end_s, log.start_s))
    alike = np.all(
        [np.diff(values[order]) == 0 for values in (log.start_s, log.end_s, log.customers)], axis=0
    )
    repeated = np.zeros(len(order), np.bool_)
    seen = set()
    for row in np.union1d(order[1:][alike], order[:-1][alike]).tolist():
        key = (
            log.start_s[row],
            log.end_s[row],
            log.customers[row],
            *(values[row] for values in log.labels.values()),
            *(cells[row].strip() for cells in log.other_columns),
        )
        repeated[row] = key in seen
        seen.add(key)
    return repeated
