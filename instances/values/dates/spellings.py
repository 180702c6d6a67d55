"""What one text can mean as a date. Each pattern must match all of it, so that "26-29 Mar" is no day in 2029."""

from __future__ import annotations

import contextlib
import datetime
import enum
import functools
import re
import unicodedata
from collections.abc import Mapping

from .names import WEEKDAYS, date_words, month_number, weekday

YEARS = range(1970, 2200)
"""A date outside these is a slip, or a number that was formatted as a date."""
LONGEST = 80
_SHORTEST = len("1/3/27")

_HOUR = r"(?:[01]?\d|2[0-4])"
_CLOCK = rf"{_HOUR}:[0-5]\d(?::[0-6]\d(?:[.,]\d+)?)?(?:\s*(?:[ap]\.?m\.?|uhr|h))?"
_ZONE_NAME = r"utc|[a-z]{0,4}[tz]"
_ZONE = rf"(?:\s*(?:{_ZONE_NAME}))?(?:\s*[+-]\d\d?(?::?\d\d)?)?(?:\s*\((?:{_ZONE_NAME})\))?"
# In "Mar 02 08:05:46 CET 2027", the year follows the time.
_TIME_OF_DAY = re.compile(rf"(?:(?<=\d)t|,?\s+(?:at\s+)?){_CLOCK}{_ZONE}(?=(?: \d{{4}})?$)", re.IGNORECASE)
# After a whole date, less is enough to tell a time of day. Any words may follow it, but no figures except a zone's.
_LOCAL_CLOCKS = (
    rf"\D{{1,12}}{_HOUR}(?::| ?[h時时시] ?)[0-5]\d",  # "um 10:15", "à 10h15", "오후 3:05"
    rf"(?<!\.\d\d)(?: klo?\.? |[_t ]){_HOUR}\.[0-5]\d(?!\.$)",  # "10.15"; but "15.03.27 16.03.27" is two days
    rf"(?<=-\d\d-\d\d)-{_HOUR}\.[0-5]\d",  # "2027-03-15-10.15.00"
    rf"(?:t|[-_ ]?(?=\d{{6}})){_HOUR}[0-5]\d",  # "T1015", "101500"
    rf",? {_HOUR}(?= ?(?:[ap]\.? ?m|uhr|h)\b)",  # "10 AM"
)
_SECONDS = r"(?:[:.]?[0-6]\d(?:[.,:]\d+)?)?"
_LOCAL_TIME = re.compile(
    rf"(?<=[\d日일])(?:{'|'.join(_LOCAL_CLOCKS)}){_SECONDS}\D*(?:(?<=[+-])\d\d?(?::?\d\d)?\D*)?$", re.IGNORECASE
)
_EARLY_YEAR = re.compile(r"(?<!\d)(?:0\d\d|1[0-8]\d|19[0-6])\d(?=\d{4}$|\D|$)")

_SEPARATOR = r"\s*[-/.年月년월]\s*"
_LONG_YEAR_FIRST = re.compile(rf"(\d{{4}}){_SEPARATOR}(\d\d?){_SEPARATOR}(\d\d?)[.日일]?|(\d{{4}})(\d\d)(\d\d)")
_LONG_YEAR_LAST = re.compile(rf"(\d\d?){_SEPARATOR}(\d\d?){_SEPARATOR}(\d{{4}})\.?")
# With two different separators, as in 3/15-27, it may be a range of days.
_SHORT_YEAR = re.compile(r"(\d\d?)\s*([-/.])\s*(\d\d?)\s*\2\s*(\d\d)\.?")

_GAP = r"[-/.,\s]*"
_DAY = r"(?P<day>\d\d?)(?!\d)(?:(?:st|nd|rd|th|er|o)\b)?"
_MONTH = r"(?P<month>[^\W\d_]+)"
_YEAR = r"['’]?(?P<year>\d{4}|\d\d)\.?"
_DAY_THEN_NAME = re.compile(rf"{_DAY}{_GAP}(?:(?:of|de) )?{_MONTH}{_GAP}(?:de )?{_YEAR}")
_WITH_NAMED_MONTH = (
    _DAY_THEN_NAME,
    re.compile(rf"{_MONTH}{_GAP}{_DAY}{_GAP}(?P<year>\d{{4}})\.?"),
    re.compile(rf"{_MONTH}([-/.]){_DAY}\2(?P<year>\d\d)"),
    re.compile(rf"{_MONTH}\.? ?{_DAY}(?:, ?| ){_YEAR}"),
    re.compile(rf"(?P<year>\d{{4}}){_GAP}{_MONTH}{_GAP}{_DAY}\.?"),
)
_LIKE_TWO_DAYS = re.compile(rf"{_MONTH}\.? ?{_DAY}(?:, ?| )(?P<other_day>[0-2]\d|3[01])\.?")

_WEEK = re.compile(r"(?P<year>\d{4})[- ]?w(?P<week>\d\d?)")
_LIKE_A_DAY = re.compile(rf"{_MONTH}-(?P<year>[0-2]\d|3[01])")
_MONTHS = (
    re.compile(r"(?P<month>[^\W\d_]+|\d\d?)(?: de )?[-/., ]*(?<!\d)(?P<year>\d{4})"),
    re.compile(r"(?P<year>\d{4})[-/. 年년]+(?P<month>[^\W\d_]{3,}|\d\d?)[月월]?"),
    re.compile(rf"{_MONTH}(?:-| ?')(?P<year>\d\d)"),  # "Apr 22" is too likely a day
)


class Order(enum.StrEnum):
    DAY_FIRST = "day first"
    MONTH_FIRST = "month first"
    YEAR_FIRST = "year first"


Readings = Mapping[Order, datetime.date]


def date_readings(text: str) -> Readings:
    """What the text means under each order that makes sense of it. 2027-03-15 means the same under all."""
    named_day, rest = _parted(text)
    readings = _readings(rest)
    if named_day is None:
        return readings
    return {order: date for order, date in readings.items() if WEEKDAYS[date.weekday()] == named_day}


def first_day(text: str) -> datetime.date | None:
    """Of a whole month or week: "April 2022", "Apr-22", "2022-04", "04/2022" or "2022-W14". None for anything else."""
    text = bare(text)
    if found := _WEEK.fullmatch(text):
        with contextlib.suppress(ValueError):
            monday = datetime.date.fromisocalendar(int(found["year"]), int(found["week"]), 1)
            return monday if monday.year in YEARS else None
    for pattern in _MONTHS:
        if found := pattern.fullmatch(text):
            return date_of(found["year"], found["month"], "1")
    return None


def year_may_be_a_day(text: str) -> bool:
    """As in "Mar-05", which may be March 2005; and in "Mar 26, 29", which may be a day of 2029."""
    text = bare(text)
    if found := _LIKE_TWO_DAYS.fullmatch(text):
        return int(found["other_day"]) > int(found["day"])
    return bool(_LIKE_A_DAY.fullmatch(text))


def is_too_early(text: str) -> bool:
    """Whether it would be a day or a month, if its year did not lie before `YEARS`."""
    in_a_leap_year, changes = _EARLY_YEAR.subn("2000", bare(text), count=1)
    return bool(changes and (date_readings(in_a_leap_year) or first_day(in_a_leap_year)))


def names_a_month(text: str) -> bool:
    return any(map(month_number, re.findall(r"[^\W\d_]+", bare(text))))


def no_date(text: str) -> str:
    """Words for a text that has no reading."""
    start = f"{text[:LONGEST]!r} is not a date"
    named_day, rest = _parted(text)
    if named_day and (readings := _readings(rest)):
        return f"{start}, since it would be {date_words(next(iter(readings.values())))}; correct the weekday or the day"
    if is_too_early(text):
        return f"{start} between {YEARS[0]} and {YEARS[-1]}; correct the year"
    if names_a_month(text):
        return f"{start}; write each day by itself and with its year, like 2027-03-15"
    return f"{start}; write it as year-month-day, like 2027-03-15"


def without_time(text: str) -> str:
    if len(text) > LONGEST:
        return text
    found = _LOCAL_TIME.search(text, _SHORTEST)
    while found and not _is_whole_date(text[: found.start()]):
        found = _LOCAL_TIME.search(text, found.start() + 1)
    if found:
        return text[: found.start()]
    return _TIME_OF_DAY.sub("", text, count=1) if ":" in text else text


@functools.lru_cache(maxsize=4096)  # many times of day share one date
def _is_whole_date(text: str) -> bool:
    return bool(date_readings(text))


def bare(text: str) -> str:
    """In lower case, without accents, a leading weekday or a time of day."""
    return _parted(text)[1]


def date_of(year: str, month: str, day: str) -> datetime.date | None:
    """The month may be a name. A year of two digits lies in the first hundred of `YEARS`."""
    try:
        number = int(month) if month.isdecimal() else month_number(month) or 0
        full_year = YEARS.start + (int(year) - YEARS.start) % 100 if len(year) == 2 else int(year)
        date = datetime.date(full_year, number, int(day))
    except (ValueError, OverflowError):
        return None
    return date if date.year in YEARS else None


def _parted(text: str) -> tuple[str | None, str]:
    """The weekday that the text starts with, if any, and its bare date."""
    if len(text) > LONGEST:
        return None, ""
    text = text.strip().casefold()
    if not text.isascii():
        letters = (c for c in unicodedata.normalize("NFKD", text) if unicodedata.category(c) not in ("Mn", "Cf"))
        text = unicodedata.normalize("NFC", "".join(letters)).replace("–", "-")
    text = without_time(" ".join(text.split()))
    first_word, _, rest = text.replace(",", " ", 1).partition(" ")
    if rest and (named_day := weekday(first_word)):
        return named_day, text.removeprefix(first_word).lstrip(", ")
    return None, text


@functools.lru_cache(maxsize=4096)  # a list of deliveries repeats a few dates many times
def _readings(text: str) -> Readings:
    dates: dict[Order, datetime.date | None] = {}
    if found := _LONG_YEAR_FIRST.fullmatch(text):
        dates = dict.fromkeys(Order, date_of(*filter(None, found.groups())))
    elif found := _LONG_YEAR_LAST.fullmatch(text):
        first, second, year = found.groups()
        dates = {Order.DAY_FIRST: date_of(year, second, first), Order.MONTH_FIRST: date_of(year, first, second)}
    elif found := _SHORT_YEAR.fullmatch(text):
        first, _, second, last = found.groups()
        dates = {Order.DAY_FIRST: date_of(last, second, first), Order.MONTH_FIRST: date_of(last, first, second)}
        dates[Order.YEAR_FIRST] = date_of(first, second, last)
    elif found := next(filter(None, (pattern.fullmatch(text) for pattern in _WITH_NAMED_MONTH)), None):
        dates = dict.fromkeys(Order, date_of(found["year"], found["month"], found["day"]))
        if found.re is _DAY_THEN_NAME and len(found["year"]) == 2:
            dates[Order.YEAR_FIRST] = date_of(found["day"], found["month"], found["year"])
    return {order: date for order, date in dates.items() if date}
