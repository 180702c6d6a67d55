"""A result as headed rows of words and numbers, shared by the terminal and the HTML report."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from ...instances import Instance
from ...instances.calendar import Calendar
from ...instances.instance import calendar_of, class_numbers, extensions_of, leftover
from ...instances.items import items_taken
from ...instances.keys import KEYS
from ...instances.salvage import leftover_salvage
from ...instances.values.numbers import counted
from ...solvers.result import Batch, ClassPlan, ResourceUse
from .families import destinations, in_family_order, is_crowded, routes_by_source, steps_among, without_steps

HALF_A_CENT = 0.005
"""A narrower range shows as a single amount."""


@dataclass(frozen=True)
class Listing:
    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    words: Sequence[int] = (0,)
    """The columns that hold words. The others hold numbers."""
    total: Sequence[str] | None = None
    indented: Collection[int] = ()
    """The rows that belong under an earlier one, as a route does under its source."""
    note: str = ""
    """How to read it."""
    essential: bool = False
    """Whether the overview of a large plan has it, if only its first rows."""
    shown: int | None = None
    """In such an overview, how many of the rows there is room for."""

    def first_rows(self, count: int, of_the_others: str = "left out") -> Listing:
        """Its note says what became of the others."""
        others = len(self.rows) - count
        if others <= 0:
            return self
        rest = f"{counted(others, 'more row')} {'is' if others == 1 else 'are'} {of_the_others}."
        return replace(self, rows=self.rows[:count], note=f"{rest} {self.note}".strip())


def money(value: float | None) -> str:
    if value is None:
        return "-"
    return f"{value + 0.0:,.2f}" if value == 0 or 0.01 <= abs(value) < 1e15 else f"{value:.3g}"


def amount(value: float | None) -> str:
    return "-" if value is None else f"{value:,.10g}"


def item_amount(value: float) -> str:
    """It may be a fraction, since a yield is an average."""
    return amount(round(value, 4) + 0.0)


def outwards(low: float, high: float) -> tuple[str, str]:
    """Rounded apart, since a range is a promise."""
    if high - low < HALF_A_CENT:
        return money(low), money(high)
    return money(math.floor(100 * low) / 100), money(math.ceil(100 * high) / 100)


def chance(part: float | None) -> str:
    return f"{100 * (part or 0.0):.3g}%"


def glossary(sentences: Iterable[str]) -> str:
    """Conflicts and stops quote keys, since the planner has to find them in the file. This says what they are."""
    quoted = dict.fromkeys(word for sentence in sentences for word in re.findall(r"\w+_\w+", sentence))
    return " ".join(f"{key} is the {KEYS[key].words}." for key in quoted if key in KEYS)


def without_empty_columns(listing: Listing) -> Listing:
    """Such as Overtime, where no resource has any."""
    rows = [*listing.rows, *filter(None, [listing.total])]
    kept = [c for c in range(len(listing.headers)) if any(row[c] not in ("", "-") for row in rows)]

    def cut(row: Sequence[str]) -> list[str]:
        return [row[c] for c in kept]

    return replace(
        listing,
        headers=cut(listing.headers),
        rows=[cut(row) for row in listing.rows],
        words=[position for position, c in enumerate(kept) if c in listing.words],
        total=listing.total and cut(listing.total),
    )


def plan_listings(
    instance: Instance, classes: Sequence[ClassPlan], resources: Sequence[ResourceUse], profit: float | None
) -> list[Listing]:
    """Steps have a table of their own, so that the returns add up."""
    plan = _returns_listing(instance, without_steps(classes), resources, profit)
    return [plan, _step_listing(instance, steps_among(classes)), _destination_listing(classes)]


def _returns_listing(
    instance: Instance, classes: Sequence[ClassPlan], resources: Sequence[ResourceUse], profit: float | None
) -> Listing:
    crowded = is_crowded(classes)
    shown = [c for c in in_family_order(classes) if not (crowded and c.source and not c.remanufacture and not c.profit)]
    rows = [_plan_row(instance, c) for c in shown]
    unclassified = leftover(instance)
    if unclassified:
        salvage = None if profit is None else leftover_salvage(instance)
        rows.append(["(no class)", amount(unclassified), "0", amount(unclassified), "", money(salvage), ""])
    returns = sum(c.available for c in classes) + unclassified
    made = sum(c.remanufacture for c in classes)
    salvaged = sum(c.salvage for c in classes) + unclassified
    total = ["Total", amount(returns), amount(made), amount(salvaged), "", money(profit), ""]
    headers = ["Class", "Returns", "Remanufacture", "Salvage", "Last period", "Profit", "Makes"]
    title = "Plan, without the routes that it does not use" if crowded else "Plan"
    if instance.items:  # what they sell for and cost belongs to no class, so a class's own profit would mislead
        for row in (*rows, total):
            row[headers.index("Profit")] = ""
    else:
        rows += _rows_of_other_money(instance, classes, resources, profit)
    return without_empty_columns(Listing(title, headers, rows, (0, 6), total, indented=route_rows(shown)))


def _rows_of_other_money(
    instance: Instance, classes: Sequence[ClassPlan], resources: Sequence[ResourceUse], profit: float | None
) -> Iterator[list[str]]:
    """Money that belongs to no class gets rows of its own, so that the profit column adds up."""
    overtime = math.fsum(r.overtime_paid for r in resources)
    if overtime:
        yield ["(overtime)", "", "", "", "", money(-overtime), ""]
    if profit is not None and extensions_of(instance):
        rest = profit + overtime - leftover_salvage(instance) - math.fsum(c.profit or 0.0 for c in classes)
        if abs(rest) > 1e-12 * abs(profit):
            yield ["(own rules)", "", "", "", "", money(rest), ""]


def _plan_row(instance: Instance, c: ClassPlan) -> list[str]:
    returns, salvage = ("", "") if c.source else (amount(c.available), amount(c.salvage))
    last_period = _period(c.periods, calendar_of(instance))
    makes = _times(c.remanufacture, instance.classes[class_numbers(instance)[c.name]].makes)
    return [c.name, returns, amount(c.remanufacture), salvage, last_period, money(c.profit), makes]


def _step_listing(instance: Instance, steps: Sequence[ClassPlan]) -> Listing:
    rows = []
    for step in steps:
        i = class_numbers(instance)[step.name]
        takes = _times(step.remanufacture, items_taken(instance, i))
        makes = _times(step.remanufacture, instance.classes[i].makes)
        rows.append([step.name, amount(step.remanufacture), _period(step.periods, calendar_of(instance)), takes, makes])
    headers = ("Step", "Units", "Last period", "Takes", "Makes")
    return without_empty_columns(Listing("Steps", headers, rows, words=(0, 3, 4)))


def _times(units: int, for_each_unit: Mapping[str, float]) -> str:
    """Like "6 × fine, 3 × fair"."""
    return ", ".join(f"{item_amount(units * each)} × {name}" for name, each in for_each_unit.items() if units * each)


def _period(period: int | None, calendar: Calendar | None) -> str:
    """Its date, or else its number. A plan that is being verified may name a period that no calendar reaches."""
    if not period:
        return "-"
    date = calendar.numbering.date(period) if calendar and period <= calendar.periods else None
    return str(date or amount(period))


def resource_listing(resources: Sequence[ResourceUse]) -> Listing:
    rows = [[r.name, *map(amount, (r.used, r.capacity, r.minimum, r.overtime or None))] for r in resources]
    return without_empty_columns(Listing("Resources", ("Resource", "Used", "Capacity", "Minimum", "Overtime"), rows))


def route_rows(shown: Sequence[ClassPlan]) -> set[int]:
    names = {c.name for c in shown}
    return {n for n, c in enumerate(shown) if c.source in names}


def _destination_listing(classes: Sequence[ClassPlan]) -> Listing:
    """A single core has one destination, which the plan shows already."""
    routes = routes_by_source(classes)
    rows = []
    for c in classes:
        if c.name in routes and c.available > 1:
            used = [(name, units) for name, units in destinations(c, routes[c.name]) if units]
            went = "; ".join(f"{units:,} {name} ({units / c.available:.1%})" for name, units in used)
            rows.append([c.name, amount(c.available), went])
    return Listing("Where the returns went", ("Class", "Returns", "Of which"), rows, words=(0, 2))


def side_by_side(work: Iterable[tuple[str, str]]) -> str:
    """A note for pairs of a station and a class, if some class has several stations. They may be meant as steps."""
    stations_of_class = Counter(name for _, name in set(work))
    if max(stations_of_class.values(), default=0) < 2:
        return ""
    return (
        "Stations work side by side, and a unit visits only one. For steps that every unit goes through, set a "
        "horizon, and have one class that makes an item and another whose source is that item."
    )


def station_listing(schedule: Sequence[Batch]) -> Listing:
    groups: dict[str, dict[str, list[Batch]]] = {}
    for batch in schedule:
        groups.setdefault(batch.station, {}).setdefault(batch.class_name, []).append(batch)
    rows = [
        [
            station,
            name,
            amount(sum(b.units for b in own)),
            str(own[0].period) if own[0].period == own[-1].period else f"{own[0].period} to {own[-1].period}",
            f"{sum(b.end - b.start for b in own):,.6g}",
        ]
        for station, by_class in groups.items()
        for name, own in by_class.items()
    ]
    note = side_by_side((batch.station, batch.class_name) for batch in schedule)
    return Listing("Stations", ("Station", "Class", "Units", "Periods", "Working time"), rows, words=(0, 1), note=note)
