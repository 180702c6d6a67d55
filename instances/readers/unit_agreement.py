"""Whether the units that different labels state agree. Nothing is converted, so they must."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

from ..calendar import UNITS_IN_A_DAY
from ..decay import DECAY_KEYS
from ..errors import first_few
from ..sheets.labels import EVERY_RESOURCE, Claim
from ..sheets.notes import Notes

_USES = ("uses", "setup_uses")
_DEMANDS = ("demand", "demand_in")
_TIME_KEYS = {"inspection_rate", "deterioration_rate", "production_period", "operating_period"}
_DAY = {"second": 86_400, **UNITS_IN_A_DAY}


def check_agreement(
    claims: Sequence[Claim],
    production_period: float | None,
    notes: Notes,
    time_unit: str | None = None,
    spans: Mapping[str, str | None] | None = None,
    market_spans: Mapping[str, str | None] | None = None,
) -> None:
    """`spans` says of each resource whether its limits are per period, week or month; None stands for one total.

    `market_spans` says the same of each demand.
    """
    shared = [claim for claim in claims if claim.resource is None and claim.kind != "period"]
    _check_one_unit(shared, notes)
    times = [claim for claim in shared if claim.kind == "time"]
    if time_unit:
        _check_time_unit(times, time_unit)
    else:
        _check_unlabelled_times(times, production_period, notes)
    labelled_unit = next((unit for claim in times for unit in claim.options), None)
    for claim in claims:
        if claim.kind == "period" and claim.resource is not None:
            own_spans = market_spans if claim.key in _DEMANDS else spans
            _check_limit_per_period(claim, production_period, time_unit or labelled_unit, own_spans or {}, notes)
        elif claim.kind == "period":
            _check_period_length(claim, production_period, time_unit or labelled_unit, notes)
    _check_items([claim for claim in shared if claim.kind == "item"], notes)

    by_resource: dict[str, list[Claim]] = {}
    for claim in claims:
        if claim.resource is not None and claim.kind != "period":
            by_resource.setdefault(claim.resource, []).append(claim)
    for resource, own in by_resource.items():
        together = own if resource == EVERY_RESOURCE else own + by_resource.get(EVERY_RESOURCE, [])
        _check_one_unit(together, notes)
        if resource != EVERY_RESOURCE or len(by_resource) == 1:
            _check_one_sided_time([claim for claim in together if claim.kind == "time"], times, notes)


def _check_one_unit(claims: Sequence[Claim], notes: Notes) -> None:
    """Claims of one kind need a unit that all of them allow."""
    earlier: dict[tuple[str, frozenset[str]], Claim] = {}
    for claim in sorted(claims, key=lambda claim: claim.label.from_format):
        for other in earlier.values():
            if other.kind != claim.kind or other.options & claim.options:
                continue
            text = f"{_said(claim)}, but {_said(other)} ({other.label.cell.where}); {_cure(claim, other)}"
            if not (claim.kind == "currency" and claim.label.from_format):
                raise claim.label.cell.error(text)
            notes.add(claim.label.cell.where, f"{text}, or correct the format", "formats show another currency")
        earlier.setdefault((claim.kind, claim.options), claim)


def _check_unlabelled_times(times: Sequence[Claim], production_period: float | None, notes: Notes) -> None:
    """A key without a label may be in any unit, unless a period of one day or week bears the labelled one out."""
    unlabelled = sorted(_TIME_KEYS - {claim.key for claim in times})
    if not times or not unlabelled or production_period is None:
        return
    (unit,) = times[0].options
    # Where the label says weeks, a period of 1 may just as well mean one day.
    if unit == "week" or unit not in _DAY or production_period not in (_DAY[unit], 7 * _DAY[unit]):
        text = f"{_said(times[0])}, so {', '.join(unlabelled)} and every rate are read by the {unit} too"
        notes.add(times[0].label.cell.where, f"{text}; check that they are, and label them so")


def _check_time_unit(times: Sequence[Claim], time_unit: str) -> None:
    for claim in times:
        if time_unit not in claim.options:
            raise claim.label.cell.error(f"{_said(claim)}, but time_unit is {time_unit!r}; {_cure(claim)}")


def _cure(*claims: Claim) -> str:
    """For labels that disagree."""
    if any(claim.key in DECAY_KEYS for claim in claims):
        in_words = "move the unit from the label into the cell, like '1.5% per week', and state time_unit"
        return f"convert them to one unit, or {in_words}"
    return "convert them to one unit"


def _check_period_length(claim: Claim, production_period: float | None, time_unit: str | None, notes: Notes) -> None:
    """A horizon and a holding cost count in periods, so a label in days is right only where a period is a day."""
    (stated,) = claim.options
    if stated == "period" or production_period is None:
        return
    counts = f"{_said(claim)}, but it counts in periods of {production_period:g}"
    if time_unit not in _DAY:
        if stated != "day" or production_period not in _DAY.values():
            notes.add(claim.label.cell.where, f"{counts}; check that a period is one {stated}, and add time_unit")
    elif stated not in _DAY or not math.isclose(production_period / _DAY[time_unit], 1 / _DAY[stated]):
        raise claim.label.cell.error(f"{counts} {time_unit}s; convert it to periods, and label it so")


def _check_limit_per_period(
    claim: Claim, production_period: float | None, time_unit: str | None, spans: Mapping[str, str | None], notes: Notes
) -> None:
    """A label like "capacity (h/day)" is right for a per-period resource, where a period is a day."""
    (stated,) = claim.options
    where = claim.label.cell.where
    meant = {name: per for name, per in spans.items() if claim.resource in (name, EVERY_RESOURCE)}
    if totals := [name for name, per in meant.items() if per is None]:
        text = f"{_said(claim)}, but is read as one total for {first_few(totals, 5)}"
        if claim.key in _DEMANDS:  # no stored sheet has such a label, so it can be held to its word
            per = stated if stated in ("week", "month") else "period"
            raise claim.label.cell.error(f"{text}; write {per} in a column 'per', or correct the label")
        cure = "write yes under per_period"
        if stated in ("week", "month"):
            cure = f"a start_date, and write {stated} under per; or, if that is one period, {cure}"
        notes.add(where, f"{text}; if it holds for each {stated}, give a horizon, and {cure}")
    elif others := [name for name, per in meant.items() if per not in ("period", stated)]:
        counted = f"{others[0]} is counted per {meant[others[0]]}"
        raise claim.label.cell.error(f"{_said(claim)}, but {counted}; convert it, or correct the label")
    elif meant and "period" not in meant.values():
        return
    elif stated == "shift" or (production_period or 0) < _DAY.get(time_unit or "", 0):
        # A period that is shorter than a day may be a working day without its night.
        notes.add(where, f"{_said(claim)}, and is read for each period; check that a period has one {stated}")
    else:
        _check_period_length(claim, production_period, time_unit, notes)


def _check_items(items: Sequence[Claim], notes: Notes) -> None:
    """A count without a label is of single units."""
    if not items or items[0].options == {"piece"}:
        return
    claim, (unit,) = items[0], items[0].options
    labelled = {claim.key for claim in items}
    if not labelled & {"count", "returns"}:
        cure = f"give it for single units, or label the count ({unit}) too"
        raise claim.label.cell.error(f"{_said(claim)}, but the returns are not counted so; {cure}")
    if "price" not in labelled:
        text = f"{_said(claim)}, so prices, costs, rates and uses are read for each {unit}"
        notes.add(claim.label.cell.where, f"{text}; check that they are, and label them so")


def _check_one_sided_time(claims: Sequence[Claim], times: Sequence[Claim], notes: Notes) -> None:
    """A resource's uses and its capacity share a unit. Where only one states it, the other may follow the clock."""
    if len({claim.key in _USES for claim in claims}) != 1:
        return
    claim = claims[0]
    if claim.options == (times[0].options if times else {"hour"}):
        return
    other_side = "its capacity" if claim.key in _USES else "what the classes use"
    cure = f"give {other_side} in that unit too, and label it so"
    if times and claim.key in _USES:
        raise claim.label.cell.error(f"{_said(claim)}, but {_said(times[0])}; {cure}, or convert them to one unit")
    notes.add(claim.label.cell.where, f"{_said(claim)}, and nothing is converted; {cure}")


def _said(claim: Claim) -> str:
    return f"{claim.key} is given in {claim.label.text.strip('()[] ')!r}"
