"""The user's word on how dates are written, like DD.MM.YYYY. Any separators will do between its fields."""

from __future__ import annotations

import datetime
import re
from dataclasses import dataclass

from .spellings import LONGEST, Order, bare, date_of

_ORDERS = {"DMY": Order.DAY_FIRST, "MDY": Order.MONTH_FIRST, "YMD": Order.YEAR_FIRST}
_MONTH_ORDERS = ("MY", "YM")
_STRFTIME = {"%d": "DD", "%m": "MM", "%b": "MMM", "%B": "MMM", "%y": "YY", "%Y": "YYYY"}
_GAP = r"[-/.,'\s]+"
_TIME = r"(?:'?T'?|[-_: ])?%?[HI].*"


@dataclass(frozen=True)
class DateFormat:
    fields: tuple[str, ...]
    """Like ("DD", "MM", "YYYY")."""
    lead: str = ""
    """Words that stand before each date, as in "Sold MMM D, YYYY". They are kept in lower case."""
    has_time: bool = False
    """As in "DD.MM.YYYY hh:mm". Whatever follows a date is then taken for its time of day, however that is spelt."""

    @classmethod
    def of(cls, pattern: str) -> DateFormat:
        spelt = re.sub("%.", lambda code: _STRFTIME.get(code[0], code[0]), pattern).upper()
        parts = re.fullmatch(rf"(?P<lead>.*?)\b(?P<date>[DMY](?:[DMY]|[^\w%])*?)(?P<time>{_TIME})?", spelt[:LONGEST])
        found = cls(())
        if parts:
            found = cls(tuple(re.findall("D+|M+|Y+", parts["date"])), bare(parts["lead"]), bool(parts["time"]))
        if found._letters not in (*_ORDERS, *_MONTH_ORDERS):
            examples = "DD.MM.YYYY, MM/DD/YY or YYMMDD, or for whole months MMM-YY"
            raise ValueError(f"{pattern!r} is no format of a date with its year; write it like {examples}")
        return found

    @property
    def _letters(self) -> str:
        return "".join(field[0] for field in self.fields)

    @property
    def order(self) -> Order | None:
        """None for whole months."""
        return _ORDERS.get(self._letters)

    def read(self, text: str) -> datetime.date | None:
        """None unless the text has these fields, and nothing else. A month stands for its first day."""
        text = bare(text).removeprefix(self.lead).strip()
        if self.has_time:
            text = self._start(text)
        parts = self._cut(text) if text.isdecimal() else re.split(_GAP, text)
        if len(parts) != len(self.fields):
            return None
        named = dict(zip(self._letters, parts, strict=True))
        day = named.get("D", "1")
        return date_of(named["Y"], named["M"], day) if day.isdecimal() and named["Y"].isdecimal() else None

    @property
    def _widths(self) -> list[int]:
        return [4 if field == "YYYY" else 2 for field in self.fields]

    def _start(self, text: str) -> str:
        """As much of the text as the fields take up."""
        with_gaps = _GAP.join([r"(?:\d+|[^\W\d_]+)"] * len(self.fields))
        found = re.match(rf"\d{{{sum(self._widths)}}}|{with_gaps}", text)
        return found[0] if found else text

    def _cut(self, digits: str) -> list[str]:
        """Without separators. A spreadsheet takes 02032027 for a number, and drops its first 0."""
        widths = self._widths
        if len(digits) == sum(widths) - 1 and not self.fields[0].startswith("Y"):
            digits = f"0{digits}"
        found = re.fullmatch("".join(rf"(\d{{{width}}})" for width in widths), digits)
        return list(found.groups()) if found else []


def format_like(text: str, order: Order) -> str:
    """The format under which the text has this order, for a user to copy."""
    text = bare(text)
    separator = next((character for character in text if character in "-/. "), "-")
    year = "YYYY" if re.search(r"\d{4}", text) else "YY"
    letters = next(letters for letters, own in _ORDERS.items() if own is order)
    return separator.join(year if letter == "Y" else 2 * letter for letter in letters)
