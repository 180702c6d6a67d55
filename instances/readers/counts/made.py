"""A record of production: the units of each class that were made in each period that has passed."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...calendar import Calendar
from ...checks.consistency import MAX_RETURNS
from ...items import takes_returns
from ...keys import Draft, stated_span
from ...routes import by_source, family_of, is_priced
from ...sheets.labels import Findings
from ...values.numbers import counted
from ..exports.headers import COUNT, DATE
from ..exports.lines_to_paste import Wording
from ..exports.source import Source
from .columns import MADE
from .rows import Counted, read_counts

_Rows = dict[tuple[int, int], list[Counted]]
"""By class and period, both from 0."""


def read_made(instance: Draft, elapsed: int, source: Source, wording: Wording, findings: Findings) -> NDArray[np.int64]:
    """With a row for each class, and a column for each of the `elapsed` periods."""
    calendar = instance._calendar
    assert calendar is not None
    names = [c.name for c in instance.classes]
    counts = read_counts(source, MADE, wording, findings, names, stated_span(dict(instance)))

    if not counts.rows:
        findings.notes.add(counts.account.origin, "it has no rows, so nothing counts as made")

    rows: _Rows = {}
    left_out = []
    for row in counts.rows:
        t = _period(calendar, row) - 1
        if 0 <= t < elapsed:
            rows.setdefault((_class_number(instance, row), t), []).append(row)
        else:
            left_out.append(row)
    _report_left_out(calendar, elapsed, left_out, findings, are_all=not rows)

    booked = np.zeros((len(names), elapsed), dtype=np.int64)
    for place, own in rows.items():
        # More than any instance holds is refused below, and must not overflow on the way.
        booked[place] = max(min(sum(row.units for row in own), 2 * MAX_RETURNS), -2 * MAX_RETURNS)
    made = _netted(booked, rows)
    _refuse_more_than_arrived(instance, calendar, made, rows)
    return made


def _period(calendar: Calendar, row: Counted) -> int:
    assert row.period is not None
    cell = row.record.cells[DATE,]
    if calendar.numbering.start is None and not isinstance(row.period, int):
        raise cell.error(f"{row.period} is a date, but the instance has no start_date; give numbers under 'period'")
    period = calendar.numbering.number(row.period)
    if period > calendar.periods:
        horizon = calendar.numbering.words(1, calendar.periods)
        raise cell.error(f"{row.period} is outside the horizon, {horizon}; correct it, or remove the row")
    return period


def _class_number(instance: Draft, row: Counted) -> int:
    if row.class_name is None:
        raise row.record.row.first.error("the row has no class; name one, or remove the row")
    i = instance._class_numbers[row.class_name]
    if not is_priced(instance, i):
        raise row.record.row.first.error(f"{row.class_name!r} has no price of its own; name the route that was made")
    return i


def _report_left_out(
    calendar: Calendar, elapsed: int, left_out: Sequence[Counted], findings: Findings, are_all: bool
) -> None:
    """An export may cover more days than have passed. One that covers none of them is the wrong file."""
    if not left_out:
        return
    first = left_out[0]
    passed = calendar.numbering.words(1, elapsed) if elapsed else "none"
    outside = f"outside the periods that have passed, {passed}"
    if are_all:
        cure = "export those days, or check the day to roll to"
        raise first.record.cells[DATE,].error(f"{first.period} and every other row lie {outside}; {cure}")
    rows = f"{counted(len(left_out), 'row')} with {counted(sum(row.units for row in left_out), 'unit')}"
    findings.notes.add(first.record.row.first.origin.name, f"left out, since they lie {outside}: {rows}")


def _netted(booked: NDArray[np.int64], rows: _Rows) -> NDArray[np.int64]:
    """A negative count reverses the latest bookings of its class."""
    by_then = np.cumsum(booked, axis=1)
    for i, t in np.argwhere(by_then < 0)[:1].tolist():
        row = min(rows[i, t], key=lambda row: row.units)
        fault = f"the count {row.units:,} is negative, and takes back more of {row.class_name} than was made by then"
        raise row.record.cells[COUNT,].error(f"{fault}; keep only production and its reversals")
    never_reversed = np.flip(np.minimum.accumulate(np.flip(by_then, axis=1), axis=1), axis=1)
    return np.diff(never_reversed, axis=1, prepend=0)


def _refuse_more_than_arrived(instance: Draft, calendar: Calendar, made: NDArray[np.int64], rows: _Rows) -> None:
    made_by = np.cumsum(by_source(instance, made), axis=1)
    arrived_by = np.cumsum(calendar.arrivals[:, : made.shape[1]], axis=1)
    for source, t in np.argwhere((made_by > arrived_by) & takes_returns(instance)[:, None])[:1].tolist():
        family = family_of(instance, source)
        row = next(rows[i, t][-1] for i in family if made[i, t])
        name = instance.classes[source].name + (" and its routes" if len(family) > 1 else "")
        by_then = f"by {calendar.numbering.words(t + 1)}, {counted(int(made_by[source, t]), 'unit')} of {name}"
        fault = f"{by_then} were made, but only {arrived_by[source, t]:,} had arrived"
        cell = row.record.cells.get((COUNT,), row.record.row.first)
        raise cell.error(f"{fault}; correct the count or its date, or add the missing delivery to the instance")
