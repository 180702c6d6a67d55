"""Numbers as people type them in cells: "$1,800", "25%", "1.234,5", "(20)". What is ambiguous is refused."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

_DOLLAR = r"(?:(?:US|CA|AU|NZ|HK|[ACR]) ?)?\$"
_CODES = (
    rf"USD|EUR|GBP|CAD|AUD|NZD|HKD|SGD|CHF|JPY|CNY|INR|SEK|NOK|DKK|PLN|CZK|HUF|BRL|MXN|kr\.?|zł|{_DOLLAR}|[€£¥₹₩₽₺]"
)
_CURRENCY = re.compile(rf"^([-+(]?)\s*(?:{_CODES})\s*|\s*(?:{_CODES})\s*(\)?)$")
_ANY_CURRENCY = re.compile(_CODES)
_LOOKALIKES = str.maketrans("−–—’０１２３４５６７８９．，－％", "---'0123456789.,-%")
_NO_CENTS = re.compile(r"(?<=\d[.,])(?:--?|=)(?=\)?$)")
"""In much of Europe, 250,- is 250,00."""


def _pattern(decimal: str) -> re.Pattern[str]:
    point, group = re.escape(decimal), r"[ '" + (",]" if decimal == "." else ".]")
    in_threes = rf"[1-9]\d{{0,2}}(?P<three>{group})\d{{3}}(?:(?P=three)\d{{3}})*"
    in_twos = rf"[1-9]\d?(?P<two>{group})(?:\d\d(?P=two))+\d{{3}}"  # 1,00,000
    return re.compile(rf"[-+]?(?:(?:{in_threes}|{in_twos}|\d+)(?:{point}\d*)?|{point}\d+)(?:[eE][-+]?\d{{1,3}})?")


_PATTERNS = {decimal: _pattern(decimal) for decimal in ".,"}
_WITHOUT_GROUPING = {".": str.maketrans("", "", " ',"), ",": str.maketrans(",", ".", " '.")}
_BARE = re.compile(r"-?[0-9.,]+")
_LONGEST = 100


def readings(text: str) -> dict[str, float]:
    """What the text means under each decimal mark that makes sense of it."""
    if len(text) > _LONGEST:
        return {}
    if text.isascii() and text.isdigit():
        return dict.fromkeys(_PATTERNS, float(text))
    power = 0
    if not _BARE.fullmatch(text):
        text, power = _bared(text)
    found = {}
    for decimal, pattern in _PATTERNS.items():
        if pattern.fullmatch(text):
            digits = text.translate(_WITHOUT_GROUPING[decimal])
            found[decimal] = float(Decimal(digits).scaleb(power) if power else digits)
    return found


def _bared(text: str) -> tuple[str, int]:
    """The text with nothing around its digits but a leading sign; and the power of ten that a % stood for."""
    text = "".join(c for c in text if unicodedata.category(c) != "Cf").translate(_LOOKALIKES)
    text = " ".join(text.split()).removeprefix("'")
    text, currencies = _CURRENCY.subn(r"\1\2", text)
    if currencies and is_percentage(text):
        return "", 0
    text = _NO_CENTS.sub("00", text)
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1].strip()
    elif text.endswith("-"):
        text = "-" + text[:-1]
    return text.removesuffix("%").strip(), -2 if text.endswith("%") else 0


def is_numeral(text: str) -> bool:
    return bool(readings(text))


def starts_with_figure(text: str) -> bool:
    """As a number, a ratio like 1/3 and a revenue table do; but not 1/h."""
    first_word = re.split(r"[\s;]|,\d+,", text[:_LONGEST].lstrip("[( "))[0].rstrip(",")
    parts = first_word.split("/")
    return is_numeral(text) or (len(parts) <= 2 and all(map(is_numeral, parts)))


def is_percentage(text: str) -> bool:
    return "%" in text or "％" in text


def currency_signs(text: str) -> list[str]:
    """The € of "1.800 €". There are two in "$400 USD", and the reader sees to it that they agree."""
    return [] if _BARE.fullmatch(text) else [sign.replace(" ", "") for sign in _ANY_CURRENCY.findall(text)]


class AmbiguousNumberError(ValueError):
    """The decimal mark would settle it. `outcomes` says what each mark gives."""

    def __init__(self, text: str, outcomes: dict[str, str]) -> None:
        super().__init__(text)
        self.outcomes = outcomes


@dataclass(frozen=True)
class Notation:
    """How one sheet writes its numbers, as far as they show it."""

    decimal: str | None = None
    """The decimal mark, where the numbers prove just one."""
    point_is_usual: bool = False
    """Whether 1.234 is read with a decimal point for want of proof, as in a comma-separated file."""
    grouping_marks: frozenset[str] = frozenset()
    """The marks that some count uses between its thousands."""
    is_stated: bool = False
    """Whether the user named the decimal mark, so that a number with the other one is a fault."""

    @classmethod
    def of(cls, texts: Iterable[tuple[str, bool]], *, point_is_usual: bool) -> Notation:
        """`texts` are the sheet's typed numbers, each with whether it counts units."""
        proved: set[str] = set()
        grouping: set[str] = set()
        for text, counts_units in texts:
            found = readings(text)
            if len(found) == 1:  # 0,5 proves the comma, and 1,234,567 the point
                proved.update(found)
            elif counts_units:  # a count of 1.300 is no decimal
                grouping.update(mark for mark, value in found.items() if not value.is_integer())
        decimal = next(iter(proved)) if len(proved) == 1 else None
        return cls(decimal, point_is_usual and "," not in proved and "." not in grouping, frozenset(grouping))

    def parse(self, text: str, *, counts_units: bool = False) -> float:
        found = readings(text)
        if not found:
            raise ValueError(f"{text!r} is not a number; enter digits only, without units or notes")
        if self.is_stated and self.decimal not in found:
            raise ValueError(f"{text!r} is no number with the decimal mark {self.decimal!r}; correct it, or the mark")
        low, high = min(found.values()), max(found.values())
        if low == high:
            return low
        if self.decimal:
            return found[self.decimal]
        if re.match(r"\W*(?:US ?)?[$£]", text) and "." not in self.grouping_marks:
            return found["."]
        if counts_units and low.is_integer() != high.is_integer():
            return low if low.is_integer() else high
        if self.point_is_usual and "," not in text and not counts_units:
            return found["."]
        fault = f"{text!r} is ambiguous: it may be {high:g} or {low:g}; write {high:g}, or {low:.4f}"
        raise AmbiguousNumberError(fault, {mark: f"{text} is {value:g}" for mark, value in found.items()})

    def estimate(self, text: str) -> float | None:
        """The likeliest value, for comparing rows. It is never planned with."""
        try:
            return self.parse(text)
        except ValueError:
            return max(readings(text).values(), key=abs, default=None)
