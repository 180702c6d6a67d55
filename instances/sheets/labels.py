"""What a label says about the numbers of a key: a unit is read, a multiplier refused, and the rest reported."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from ..values.units import Measure, Unit, announces_multiplier, parse_unit
from .grid import Cell
from .meanings import MONEY, RATIOS, Meaning, Quantity
from .notes import Notes


@dataclass(frozen=True)
class Label:
    """Words that qualify a key's numbers: the (EUR) of a header, a cell in a row of units, or part of a format."""

    text: str
    cell: Cell
    from_format: bool = False
    """A format is often applied in passing, so a currency there that does not fit is only a warning."""


@dataclass(frozen=True)
class Claim:
    """A label's word on a unit that other keys must share."""

    kind: str
    """ "currency", a kind of measure such as "time", or "period" for the unit of time that a period should be."""
    options: frozenset[str]
    key: str
    label: Label
    resource: str | None = None
    """Whose amounts it speaks of, if a resource's: a name, or EVERY_RESOURCE."""


EVERY_RESOURCE = ""
_THOUSANDS = "k"


@dataclass
class Findings:
    """What reading turns up beside the data."""

    notes: Notes = field(default_factory=Notes)
    claims: list[Claim] = field(default_factory=list)


def judge_label(meaning: Meaning, label: Label, first: Cell, findings: Findings, resource: str) -> bool:
    """Refuse a label that could scale the key's numbers, and record or report any other.

    `first` is the first value that it applies to. Returns whether it says that they are percentages.
    """
    key, quantity = meaning.key, meaning.quantity
    if meaning.symbol and label.text.strip("()[] ") == meaning.symbol:
        if meaning.symbol == _THOUSANDS:
            text = f"({_THOUSANDS}) is taken for the paper's symbol, and not for thousands"
            findings.notes.add(label.cell.where, text)
        return False
    unit = parse_unit(label.text, of_money=quantity in MONEY)
    if quantity is Quantity.TEXT:
        fits = not unit.says_something
    else:
        _refuse_scaling(meaning, label, first, unit)
        fits = _record_claims(meaning, label, unit, findings.claims, resource)
    if unit.unknown or not fits:
        text = f"{label.text!r} is not understood for {key}, which is read as it stands, as {quantity.value}"
        findings.notes.add(label.cell.where, f"{text}; check that this is meant", "labels are not understood")
    return unit.percent


def refuse_scaling_remark(cell: Cell, text: str) -> None:
    """A title or a note may put a whole sheet in thousands."""
    in_brackets = [parse_unit(part) for part in re.findall(r"[(\[]([^()\[\]]*)[)\]]", text)]
    if announces_multiplier(text) or any(unit.multiplier and unit.is_known for unit in in_brackets):
        raise cell.error(f"{text!r} suggests a multiplier; enter the amounts in full, and remove these words")


def _refuse_scaling(meaning: Meaning, label: Label, first: Cell, unit: Unit) -> None:
    key, quantity = meaning.key, meaning.quantity
    words = repr(label.text) if label.cell is first else f"the label {label.text!r} ({label.cell.address})"
    if unit.multiplier:
        cure = "enter the amounts in full, and leave only a plain unit there"
        raise first.error(f"{words} suggests a multiplier for {key}; {cure}")
    if unit.percent and quantity not in RATIOS:
        raise first.error(f"{words} is a percentage, but {key} is an amount; enter the amount")
    per_time = bool(_times(unit.per))
    time_each = bool(_times(unit.of) and unit.per) and not per_time
    wrong_kind = (
        (quantity is Quantity.MONEY_EACH and per_time)
        or (quantity is Quantity.RATE and time_each)
        or (quantity in (Quantity.RATE, Quantity.COUNT) and unit.currencies and not label.from_format)
    )
    if wrong_kind:
        raise first.error(f"{words} does not fit {key}, which is {quantity.value}; convert the numbers")


def _record_claims(meaning: Meaning, label: Label, unit: Unit, claims: list[Claim], resource: str) -> bool:
    """Returns whether every part of the unit has a place in what the key measures."""
    key, quantity = meaning.key, meaning.quantity
    shared, of_resource = _places(quantity, unit)
    claims += [Claim(measure.kind, frozenset([measure.name]), key, label) for measure in _as_items(shared)]
    claims += [Claim(measure.kind, frozenset([measure.name]), key, label, resource) for measure in of_resource]
    period_lengths = _times(unit.of + unit.per) if quantity in (Quantity.HOLDING, Quantity.PERIODS) else []
    claims += [Claim("period", frozenset([measure.name]), key, label) for measure in period_lengths]
    if meaning.may_be_per_period:
        period_lengths = _times(unit.per)
        claims += [Claim("period", frozenset([measure.name]), key, label, resource) for measure in period_lengths]
    if quantity in MONEY:
        claims += [Claim("currency", codes, key, label) for codes in unit.currencies]
    elif quantity is Quantity.RESOURCE:
        claims += [Claim("currency", codes, key, label, resource) for codes in unit.currencies]
    elif unit.currencies:
        return False
    if quantity is Quantity.RATE and _times(unit.of):  # "rate (min)" may be per minute, or minutes for a unit
        return False
    # "8 hours per day" is a length of time, and "EUR per batch" a setup cost.
    needless = unit.per if quantity is Quantity.DURATION or meaning.is_once_a_batch else []
    return set(unit.of + unit.per) <= {*shared, *of_resource, *period_lengths, *needless}


def _places(quantity: Quantity, unit: Unit) -> tuple[list[Measure], list[Measure]]:
    """The measures that the whole instance must share, and those that one resource's amounts must."""
    every = unit.of + unit.per
    match quantity:
        case Quantity.MONEY_EACH | Quantity.HOLDING:
            return _things(every), []
        case Quantity.COUNT:
            return _things(unit.of), []
        case Quantity.RATE:
            return _things(unit.of) + _times(every), []
        case Quantity.DECAY:
            return _times(every), []
        case Quantity.DURATION:
            return _times(unit.of), []
        case Quantity.OVERTIME_PRICE:
            return [], unit.per
        case Quantity.RESOURCE:
            return [measure for measure in unit.per if measure.name == "piece"], unit.of
    return [], []


def _times(measures: list[Measure]) -> list[Measure]:
    return [measure for measure in measures if measure.kind == "time"]


def _things(measures: list[Measure]) -> list[Measure]:
    return [measure for measure in measures if measure.kind != "time"]


def _as_items(measures: list[Measure]) -> list[Measure]:
    """Returns may be counted in pieces, pallets or kilograms, but in only one of them."""
    return [measure if measure.kind == "time" else Measure("item", measure.name) for measure in measures]
