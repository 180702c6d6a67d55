"""The kinds of value that name periods: a number, a date, a range of either, or a weekday."""

from __future__ import annotations

import datetime
import itertools
import re
from collections.abc import Callable, Mapping
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import AfterValidator, BeforeValidator, WithJsonSchema

from .dates.columns import Span, parse_date
from .dates.names import WEEKDAYS, weekday
from .dates.spellings import YEARS, date_readings, names_a_month
from .fields import (
    Amount,
    FrozenDict,
    Measure,
    SignedMeasure,
    as_list,
    is_number_text,
    is_real,
    kind,
    number,
    shown,
    whole,
    word,
)

When = int | datetime.date
"""A period by its number, from 1, or by a date within it."""
Days = When | str
"""One period; or as text, a range like "2027-12-24..2028-01-02", or all that fall on a weekday like "Sat"."""

_THROUGH = re.compile(r"\s*\.\.+\s*")


def date(value: Any) -> datetime.date:
    """A time of day is dropped."""
    if isinstance(value, str):
        return parse_date(value)
    if isinstance(value, np.datetime64):
        value = value.astype("datetime64[D]").item()
    if not isinstance(value, datetime.date) or value != value:  # pandas's missing date differs from itself
        raise ValueError(f"{shown(value)} is not a date; write it as year-month-day, like 2027-03-15")
    day = datetime.date(value.year, value.month, value.day)
    if day.year not in YEARS:
        raise ValueError(f"{day} is not between {YEARS[0]} and {YEARS[-1]}; correct the year, or the cell's format")
    return day


def when(value: Any) -> When:
    is_number = is_number_text(value) and not date_readings(value) if isinstance(value, str) else is_real(value)
    if not is_number:
        return date(value)
    if not (period := whole(value)):
        raise ValueError("periods are counted from 1; give 1 or more")
    return period


def any_when(value: Any) -> When:
    """As `when`, but it may lie before the start: period 0 is the one before period 1."""
    is_number = is_number_text(value) and not date_readings(value) if isinstance(value, str) else is_real(value)
    if is_number and number(value) <= 0:
        return -whole(-number(value))
    return when(value)


def days(value: Any) -> Days:
    if isinstance(value, str) and _THROUGH.search(value):
        return "{}..{}".format(*_range_ends(value))
    if not isinstance(value, str) or any(map(str.isdigit, value)):
        return when(value)
    if day := weekday(value):
        return day
    raise ValueError(f'{shown(value)} is no period, date or weekday; write it like 6, 2027-03-15 or "Sat"')


def _range_ends(text: str) -> tuple[When, When]:
    like = 'like "2027-12-24..2028-01-02" or "6..10"'
    parts = _THROUGH.split(text.strip())
    if len(parts) != 2 or not all(any(map(str.isdigit, part)) for part in parts):
        raise ValueError(f"{shown(text)} is no range of dates or periods; write both of its ends, {like}")
    first, last = map(when, parts)
    if type(first) is not type(last):
        raise ValueError(f"{shown(text)} mixes a period's number with a date; write both ends in full, {like}")
    if last < first:  # type: ignore[operator]
        raise ValueError(f"{shown(text)} ends before it starts; put the earlier end first, or correct the year")
    return first, last


def is_weekday(named: Days) -> bool:
    return named in WEEKDAYS


def ends(named: Days) -> tuple[When, When]:
    """The first and the last of a range, or one period twice. A weekday has none."""
    return _range_ends(named) if isinstance(named, str) else (named, named)


def names_days(text: str) -> bool:
    """Whether the text is meant as a period, a date, a range or a weekday, though it may yet be refused."""
    return all(end.strip().isdecimal() or weekday(end) or date_readings(end) for end in _THROUGH.split(text))


def days_near(value: Any, span: Span | None) -> Any:
    """`listed_days`, with each date read as lying near the span. So 27/03/26 cannot pass for a day of 2026."""

    def read(text: str) -> str:
        return str(parse_date(text, span, is_list=True)) if date_readings(text) else text

    listed = listed_days(value)
    if not isinstance(listed, list | tuple):
        return value
    return ["..".join(map(read, _THROUGH.split(day))) if isinstance(day, str) else day for day in listed]


def listed_days(value: Any) -> Any:
    """A list from one value, or from text like "Sat, Sun, 2027-03-26", as a cell or `--set` gives it."""
    if is_real(value) or isinstance(value, datetime.date):
        return [value]
    if not isinstance(value, str):
        return as_list(value)
    parts = _split_days(value.strip("[] "), separators=(r"[;\n]", ",", r"\s"))
    shortened = [f"{first}, {second}" for first, second in itertools.pairwise(parts) if _share_a_month(first, second)]
    return shortened or parts  # the first are no dates, and will be refused


def _share_a_month(first: str, second: str) -> bool:
    """In "24, 27 Dec 2027", the 24 is a day of December, and no period's number."""
    later_day = re.match(r"\d\d?(?=\D)", second)
    return bool(later_day and re.fullmatch(r"\d\d?", first) and int(first) < int(later_day[0]))


def _split_days(text: str, separators: tuple[str, ...]) -> list[str]:
    """A date may itself hold a comma or spaces, so the weaker separators part only what is no date."""
    text = text.strip().strip("\"'")
    first_word = re.split(r"[\s,]", text)[0]
    # "Sun, 2027-03-26" is a weekday and a date.
    is_one = names_days(text) and (text == first_word or not weekday(first_word))
    # The second of "15.03.2027 16.03.27" would pass for a time of day.
    is_one = is_one and not (" " in text and all(map(date_readings, text.split())))
    # Cut at its spaces, "24-27 Mar" would be refused piece by piece, and not as what it is.
    is_unfinished = len(separators) == 1 and names_a_month(text)
    if is_one or is_unfinished or not separators:
        return [text] if text else []
    return [part for piece in re.split(separators[0], text) for part in _split_days(piece, separators[1:])]


def _by_days(value: Any, read: Callable[[Any], Days]) -> Any:
    """Keys become text in one spelling, since a file's keys are text."""
    if not isinstance(value, Mapping):
        return value
    amounts = {}
    for key, amount in value.items():
        spelling = str(read(key))
        if amount is None:
            continue
        if spelling in amounts:
            raise ValueError(f"{spelling} is given twice; keep one")
        amounts[spelling] = amount
    return amounts


_PERIOD = {"type": ["integer", "string"], "minimum": 1}

Date = Annotated[datetime.date, *kind(date, type="string")]
Period = Annotated[When, *kind(when, **_PERIOD)]
Periods = Annotated[
    tuple[Annotated[Days, *kind(days, **_PERIOD)], ...],
    BeforeValidator(listed_days),
    WithJsonSchema({"type": ["array", "string"], "items": _PERIOD}),
]
AnyPeriod = Annotated[When, *kind(any_when, type=["integer", "string"])]
SpanWord = Annotated[Literal["period", "week", "month"], BeforeValidator(word)]
PricesFrom = Annotated[
    dict[str, Amount], BeforeValidator(lambda value: _by_days(value, any_when)), AfterValidator(FrozenDict)
]
PeriodAmounts = Annotated[
    dict[str, Measure], BeforeValidator(lambda value: _by_days(value, days)), AfterValidator(FrozenDict)
]
SignedPeriodAmounts = Annotated[
    dict[str, SignedMeasure], BeforeValidator(lambda value: _by_days(value, days)), AfterValidator(FrozenDict)
]
