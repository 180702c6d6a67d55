"""A deterioration rate as people say it: "1.5% per week", "5% in 3 months", "half in 9 months".

Value that loses the part x in each span of time decays at β = −ln(1 − x) for that span.
"""

from __future__ import annotations

import contextlib
import math
import re
import unicodedata
from collections.abc import Mapping
from typing import Annotated, Any

from .calendar import UNITS_IN_A_DAY
from .values.fields import RATIO_SCHEMA, is_in_words, kind, number, ratio, shown
from .values.units import parse_unit

DECAY_KEYS = ("deterioration_rate", "salvage_deterioration_rate")
DECAYING = ("classes", "items")
"""The sections whose entries may have rates of their own."""
NEEDS_TIME_UNIT = 'a rate in words needs the unit of time; add time_unit = "hour", or minute, day or week'

_DAYS_IN_A_YEAR = 365.25
_DAYS_IN = {
    **{unit: 1 / in_a_day for unit, in_a_day in UNITS_IN_A_DAY.items()},
    "month": _DAYS_IN_A_YEAR / 12,
    "quarter": _DAYS_IN_A_YEAR / 4,
    "year": _DAYS_IN_A_YEAR,
}
_EXAMPLES = 'like "1.5% per week" or "half in 9 months"'
_LONGEST = 100

_FIGURE = r"(?:\d+(?:[.,]\d+)?|\.\d+)(?:e[-+]?\d+)?"
_LOSS = re.compile(rf"(?:(?P<percent>{_FIGURE}) ?(?:%|per ?cent)|half[- ]?life:?|halves|half)(?P<span>.+)")
_SPAN = re.compile(rf"(?P<before>\D*?)(?P<count>{_FIGURE})?(?P<after>\D*)")


def rate_of(words: str, time_unit: str) -> float:
    """β for one unit of time."""
    return _daily_rate(words) * _DAYS_IN[time_unit]


def as_number(path: str, value: Any, time_unit: str | None) -> Any:
    """A value for the key at this path, as a sweep needs it. Only a rate in words is changed."""
    if path.rpartition(".")[2] not in DECAY_KEYS or not is_in_words(value):
        return value
    if time_unit is None:
        raise ValueError(NEEDS_TIME_UNIT)
    return rate_of(value, time_unit)


def loss_in_words(rate: float, time_unit: str, digits: int = 3) -> str:
    """The reverse of `rate_of`: by the week, unless so much is lost in one that a shorter span says more."""
    for span in ("week", "day", "hour", "minute"):
        loss = -math.expm1(-rate * _DAYS_IN[span] / _DAYS_IN[time_unit])
        if loss < 0.9:
            break
    return f"{100 * loss:.{digits}g}% per {span}"


def with_rates_as_numbers(data: Mapping[str, Any], time_unit: str) -> dict[str, Any]:
    """Of an instance's data. Words that make no sense are left for validation to report, with their place."""

    def converted(owner: Any) -> Any:
        for key in DECAY_KEYS:
            words = owner.get(key) if isinstance(owner, Mapping) else getattr(owner, key, None)
            if is_in_words(words):
                with contextlib.suppress(ValueError):
                    owner = {**dict(owner), key: rate_of(str(words), time_unit)}
        return owner

    changed = dict(converted(data))
    for section in DECAYING:
        if isinstance(entries := data.get(section), list | tuple):
            changed[section] = [converted(entry) for entry in entries]
    return changed


def restore_words(data: dict[str, Any], as_read: Mapping[str, Any]) -> None:
    """Give an instance's `to_dict()` the rates that were in words when it was read."""

    def owners(own: Any) -> list[Any]:
        return [own, *(entry for section in DECAYING for entry in own.get(section) or ())]

    for owner, original in zip(owners(data), owners(as_read), strict=True):
        if isinstance(original, Mapping):
            owner |= {key: original[key] for key in DECAY_KEYS if is_in_words(original.get(key))}


def _daily_rate(words: str) -> float:
    text = " ".join(unicodedata.normalize("NFKC", words).casefold().split())
    found = _LOSS.fullmatch(text) if len(text) <= _LONGEST else None
    # "0.5 per year" ends here too. It could be β, or the part that is lost.
    if found is None:
        raise ValueError(f"{shown(words)} is not a number, or a loss of value {_EXAMPLES}; write one of those")
    percent = _figure(found["percent"] or "50")
    if percent >= 100:
        raise ValueError(f"{shown(words)} would leave no value at all; give a loss below 100%, over a shorter time")
    days = _days_in(found["span"])
    if not days:
        spans = ", ".join(_DAYS_IN)
        raise ValueError(f"{shown(words)} has no clear span of time; write it {_EXAMPLES}, with one of {spans}")
    return -math.log1p(-percent / 100) / days


def _days_in(span: str) -> float | None:
    """Of words like "per week" or "in 9 months"."""
    parts = _SPAN.fullmatch(re.sub(r"\b(every|each|after)\b", "per", span))
    # Value falls at night too, so a working day is no span; and 1,000 hours could be one hour.
    if parts is None or re.search(r"work|[1-9],\d{3}\b", span):
        return None
    unit = parse_unit(f"{parts['before']} {parts['after']}")
    measures = unit.of + unit.per
    says_more = unit.unknown or unit.multiplier or unit.percent or unit.currencies or "-" in parts["before"]
    if says_more or len(measures) != 1 or measures[0].name not in _DAYS_IN:
        return None
    return _figure(parts["count"] or "1") * _DAYS_IN[measures[0].name]


def _figure(text: str) -> float:
    return number(text.replace(",", "."))


def _checked(value: Any) -> float | str:
    if not is_in_words(value):
        return ratio(value)
    _daily_rate(value)
    return str(value)


_PATTERN = RATIO_SCHEMA["pattern"] + r"|^\s*([0-9.,eE+-]+\s*(%|per ?cent)|[Hh]al(f|ves)).+$"

Decay = Annotated[float, *kind(_checked, **RATIO_SCHEMA | {"pattern": _PATTERN})]
"""In an instance it is always a number. A class by itself has no unit of time, so it keeps any words until then."""
