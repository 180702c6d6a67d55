"""Deliveries from an export of movements. Past rows are left out and reversals netted, so it serves week after week."""

from __future__ import annotations

import datetime
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ...calendar import Numbering
from ...errors import first_few
from ...keys import stated_numbering, stated_span
from ...values import fields
from ...values.numbers import counted
from ..counts.columns import DELIVERIES
from ..counts.rows import Counted, Counts, read_counts
from ..exports.headers import COUNT, DATE, class_cell
from ..exports.lines_to_paste import Wording
from ..exports.source import Source
from .entries import entries_in, field_of, has_shares, names_in_data, run_out, with_counts
from .reading import Reading

_COUNTED = ("classes", "items")


def add_deliveries(reading: Reading, source: Source, wording: Wording) -> None:
    data = reading.data
    classes = None if has_shares(data) else names_in_data(data.get("classes"))
    items = names_in_data(data.get("items"))
    counts = read_counts(source, DELIVERIES, wording, reading.findings, classes, stated_span(data), items)
    numbering = stated_numbering(data)
    rows = _from_the_start(reading, counts, numbering.start)
    kept = len(rows)
    rows = _netted(reading, rows, numbering)
    counts.account.left_out["that reverse or are reversed"] += kept - len(rows)
    if source.one_per_row:
        rows = _added_up(rows)

    if counts.rows and not rows:
        _default_to_none(data)
    run_out(data, {row.class_name for row in counts.rows} - {row.class_name for row in rows})
    data["deliveries"] = []
    for n, row in enumerate(rows):
        data["deliveries"].append({"period": row.period, "class": row.class_name, "count": row.units})
        reading.cells["deliveries", n] = row.record.cells[DATE,]
        if cell := class_cell(row.record):
            reading.cells["deliveries", n, "class"] = cell
    reading.accounts.append(f"Deliveries come from {counts.account}")


def _default_to_none(data: dict[str, Any]) -> None:
    """With deliveries, what is on hand defaults to 0. That holds too in a week when all of them lie in the past."""
    if has_shares(data):
        data["returns"] = data.get("returns") or 0
    elif entries := entries_in(data.get("classes")):
        lacking = [entry for entry in entries if field_of(entry, "count") is None and field_of(entry, "source") is None]
        data["classes"] = with_counts(entries, dict.fromkeys(names_in_data(lacking), 0))


def _from_the_start(reading: Reading, counts: Counts, start: datetime.date | None) -> list[Counted]:
    def is_past(row: Counted) -> bool:
        return start is not None and isinstance(row.period, datetime.date) and row.period < start

    past = list(filter(is_past, counts.rows))
    if past:
        units: Counter[str | None] = Counter()
        for row in past:
            units[row.class_name] += row.units
        by_class = first_few([f"{name} {own:,}" for name, own in units.items() if name], 8)
        rows = f"{counted(len(past), 'row')} with {counted(units.total(), 'unit')}" + (by_class and f" ({by_class})")
        cure = "what is left of those belongs in " + ("count or on_hand" if by_class else "returns")
        where = past[0].record.row.first.origin.name
        reading.findings.notes.add(where, f"left out, since they lie before start_date {start}: {rows}; {cure}")
        counts.account.left_out["before the start"] += len(past)
    return [row for row in counts.rows if not is_past(row)]


def _netted(reading: Reading, rows: list[Counted], numbering: Numbering) -> list[Counted]:
    """A negative count comes off its class's latest deliveries up to its date, and then off what is on hand."""
    if all(row.units >= 0 for row in rows):
        return rows
    time_of = _clock(rows, numbering)
    in_order = sorted(range(len(rows)), key=lambda n: (time_of(rows[n]), rows[n].units < 0))
    left = [max(row.units, 0) for row in rows]
    open_rows: dict[str | None, list[int]] = defaultdict(list)
    at_first = _on_hand(reading)
    on_hand = dict(at_first)
    for n in in_order:
        row, latest = rows[n], open_rows[rows[n].class_name]
        if row.units >= 0:
            latest.append(n)
            continue
        owed = -row.units
        while owed and latest:
            taken = min(owed, left[latest[-1]])
            left[latest[-1]] -= taken
            owed -= taken
            if not left[latest[-1]]:
                latest.pop()
        if owed:
            _take_from_stock(on_hand, row, owed)
    _save_on_hand(reading, {name: count for name, count in on_hand.items() if count != at_first[name]})
    return [row._replace(units=units) for row, units in zip(rows, left, strict=True) if units or not row.units]


def _clock(rows: Sequence[Counted], numbering: Numbering) -> Callable[[Counted], int]:
    """Dates are compared as days, unless periods' numbers stand among them."""
    by_period = numbering.start is not None and any(isinstance(row.period, int) for row in rows)

    def time_of(row: Counted) -> int:
        assert row.period is not None
        if by_period or isinstance(row.period, int):
            return numbering.number(row.period)
        return row.period.toordinal()

    return time_of


def _on_hand(reading: Reading) -> dict[str | None, float]:
    """By class or item; with shares, the returns stand under None. A wrong count is left for validation to report."""
    data = reading.data
    given: dict[str | None, object] = {None: data.get("returns")} if has_shares(data) else {}
    for section in _COUNTED:
        counts = (field_of(entry, "count") for entry in entries_in(data.get(section)))
        given |= zip(names_in_data(data.get(section)), counts, strict=True)
    items = set(names_in_data(data.get("items")))
    on_hand: dict[str | None, float] = {}
    for name, count in given.items():
        try:
            on_hand[name] = fields.ratio(count) if name in items else fields.whole(count)
        except ValueError:
            continue
    return on_hand


def _take_from_stock(on_hand: dict[str | None, float], row: Counted, owed: int) -> None:
    there = on_hand.get(row.class_name, 0)
    if owed > there:
        of_class = f" of {row.class_name}" if row.class_name else ""
        had = counted(int(there) - row.units - owed, "unit")
        taken = f"the count {row.units:,} is negative, and takes back more"
        fault = f"{taken} than the {had}{of_class} on hand and delivered by then"
        cure = "add what is on hand at the start, or keep only receipts and their reversals with deliveries.where"
        raise row.record.cells[COUNT,].error(f"{fault}; {cure}")
    on_hand[row.class_name] = there - owed


def _save_on_hand(reading: Reading, changed: Mapping[str | None, float]) -> None:
    if None in changed:
        reading.data["returns"] = changed[None]
    for section in _COUNTED:
        if entries := entries_in(reading.data.get(section)):
            reading.data[section] = with_counts(entries, changed)


def _added_up(rows: list[Counted]) -> list[Counted]:
    """One for each period and class."""
    sums: dict[object, Counted] = {}
    for row in rows:
        first = sums.get((row.period, row.class_name))
        sums[row.period, row.class_name] = first._replace(units=first.units + row.units) if first else row
    return list(sums.values())
