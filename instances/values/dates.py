"""Dates and weekdays as people write them. What could be two different dates is refused.

General parsers, such as dateutil's, guess the order of day and month, and take a bare "3" for a date.
"""

from __future__ import annotations

import contextlib
import datetime
import enum
import functools
import re
import unicodedata
from collections.abc import Mapping

WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
YEARS = range(1970, 2200)
"""A date outside these is a slip, or a number that was formatted as a date."""

# In English, German, French, Spanish, Italian, Portuguese and Dutch, without accents.
_MONTH_NAMES = (
    "january januar janner janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz maerz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_WEEKDAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_LONGEST = 60

_TIME_OF_DAY = re.compile(r"(?:t|,?\s+)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?\s*(?:[ap]m|z|utc|[+-]\d\d:?\d\d)?$")
_SEPARATOR = r"\s*[-/.年月년월]\s*"
_YEAR_FIRST = re.compile(rf"(\d{{4}}){_SEPARATOR}(\d\d?){_SEPARATOR}(\d\d?)[.日일]?|(\d{{4}})(\d\d)(\d\d)")
_YEAR_LAST = re.compile(rf"(\d\d?){_SEPARATOR}(\d\d?){_SEPARATOR}(\d{{4}}|\d\d)\.?")
_WEEK = re.compile(r"(?P<year>\d{4})[- ]?w(?P<week>\d\d?)")
_MONTHS = (
    re.compile(r"(?P<month>[^\W\d_]+|\d\d?)(?: de )?[-/., ]*(?<!\d)(?P<year>\d{4})"),
    re.compile(r"(?P<year>\d{4})[-/. 年년]+(?P<month>[^\W\d_]{3,}|\d\d?)[月월]?"),
    re.compile(r"(?P<month>[^\W\d_]+)(?:-| ?')(?P<year>\d\d)"),  # "Apr 22" could be a day
)
_FILLERS = ("st", "nd", "rd", "th", "of", "de", "er")


class Order(enum.Enum):
    DAY_FIRST = "day first"
    MONTH_FIRST = "month first"


def weekday(text: str) -> str | None:
    """ "Sat" for "saturday"; None for what is no weekday."""
    word = text.strip().rstrip(".").casefold()
    if len(word) < 3:
        return None
    matching = (short for short, name in zip(WEEKDAYS, _WEEKDAY_NAMES, strict=True) if f"{name}s".startswith(word))
    return next(matching, None)


def date_words(date: datetime.date) -> str:
    """Like "Fri 2027-03-05", in any locale."""
    return f"{WEEKDAYS[date.weekday()]} {date.isoformat()}"


@functools.lru_cache(maxsize=4096)  # a list of deliveries repeats a few dates many times
def date_readings(text: str) -> Mapping[Order | None, datetime.date]:
    """What the text means under each order that makes sense of it; under None, where it needs no order."""
    if len(text) > _LONGEST:
        return {}
    text = _bare(text)
    candidates: dict[Order | None, tuple[str, str, str]] = {}
    if found := _YEAR_FIRST.fullmatch(text):
        year, month, day = filter(None, found.groups())
        candidates[None] = (year, month, day)
    elif found := _YEAR_LAST.fullmatch(text):
        first, second, year = found.groups()
        candidates[Order.DAY_FIRST] = (year, second, first)
        candidates[Order.MONTH_FIRST] = (year, first, second)
    elif named := _with_named_month(text):
        candidates[None] = named
    return {order: date for order, parts in candidates.items() if (date := _date(*parts))}


def parse_date(text: str, order: Order | None = None) -> datetime.date:
    """`order` is what is known, from elsewhere, of dates like 03/04/2027."""
    readings = date_readings(text)
    dates = sorted(set(readings.values()))
    if not dates:
        raise ValueError(f"{text[:_LONGEST]!r} is not a date; write it as year-month-day, like 2027-03-15")
    if None in readings:
        return readings[None]
    if order in readings:
        return readings[order]
    if order:
        raise ValueError(f"{text!r} is no date with the {order.value}, as the others are; write {dates[0]}")
    if len(dates) > 1:
        raise ValueError(f"{text!r} is ambiguous, since day and month could be swapped; write {dates[0]} or {dates[1]}")
    return dates[0]


def first_day(text: str) -> datetime.date | None:
    """Of a whole month or week: "April 2022", "Apr-22", "2022-04", "04/2022" or "2022-W14". None for anything else."""
    text = _bare(text[:_LONGEST])
    if found := _WEEK.fullmatch(text):
        with contextlib.suppress(ValueError):
            monday = datetime.date.fromisocalendar(int(found["year"]), int(found["week"]), 1)
            return monday if monday.year in YEARS else None
    for pattern in _MONTHS:
        if found := pattern.fullmatch(text):
            month = found["month"] if found["month"].isdecimal() else _month_number(found["month"])
            return _date(found["year"], month, "1") if month else None
    return None


def _bare(text: str) -> str:
    """In lower case, without accents, a leading weekday or a time of day."""
    letters = unicodedata.normalize("NFKD", text.strip().casefold())
    text = unicodedata.normalize("NFC", "".join(c for c in letters if not unicodedata.combining(c)))
    first_word, *rest = re.split(r"[\s,]+", text, maxsplit=1)
    if rest and weekday(first_word):
        text = rest[0]
    return _TIME_OF_DAY.sub("", text)


def _with_named_month(text: str) -> tuple[str, str, str] | None:
    """The year, month and day of "5 Mar 2027", "March 5th, 2027" or "2027-Mar-05"."""
    words = [word for word in re.findall(r"[^\W\d_]+", text) if word not in _FILLERS]
    figures = re.findall(r"\d+", text)
    if len(words) != 1 or len(figures) != 2:
        return None
    month = _month_number(words[0])
    day, year = reversed(figures) if len(figures[0]) == 4 else figures
    return (year, month, day) if month and len(year) in (2, 4) else None


def _month_number(word: str) -> str | None:
    """ "3" for "mar"; None unless the word starts the name of just one month."""
    months = [n for n, names in enumerate(_MONTH_NAMES, 1) if any(name.startswith(word) for name in names.split())]
    return str(months[0]) if len(word) >= 3 and len(months) == 1 else None


def _date(year: str, month: str, day: str) -> datetime.date | None:
    century = 2000 if len(year) == 2 else 0
    try:
        date = datetime.date(century + int(year), int(month), int(day))
    except (ValueError, OverflowError):
        return None
    return date if date.year in YEARS else None
