"""Numbers as people type them in cells: "$1,800", "25%", "1.234,5", "(20)". What is ambiguous is refused."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal

_CODES = r"USD|EUR|GBP|CAD|AUD|CHF|JPY|CNY|INR|SEK|NOK|DKK|PLN|BRL|MXN|kr\.?|zł|(?:US|CA|AU|[ACR])?\$|[€£¥₹₩₽₺]"
_CURRENCY = re.compile(rf"^([-+(]?)\s*(?:{_CODES})\s*|\s*(?:{_CODES})\s*(\)?)$")
_LOOKALIKES = str.maketrans("−–’０１２３４５６７８９．，－％", "--'0123456789.,-%")


def _pattern(decimal: str) -> re.Pattern[str]:
    point, group = re.escape(decimal), r"[ '" + (",]" if decimal == "." else ".]")
    grouped = rf"[1-9]\d{{0,2}}(?:{group}\d{{3}})+|[1-9]\d?(?:{group}\d{{2}})+{group}\d{{3}}"  # also 1,00,000
    return re.compile(rf"[-+]?(?:(?:{grouped}|\d+)(?:{point}\d*)?|{point}\d+)(?:[eE][-+]?\d{{1,3}})?")


_PATTERNS = {decimal: _pattern(decimal) for decimal in ".,"}


def _readings(text: str) -> dict[str, float]:
    """What the text means under each decimal mark that makes sense of it."""
    text = "".join(c for c in text if unicodedata.category(c) != "Cf")
    text = re.sub(r"\s+", " ", text.translate(_LOOKALIKES)).strip().removeprefix("'")
    text = _CURRENCY.sub(r"\1\2", text)
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1].strip()
    elif text.endswith("-"):
        text = "-" + text[:-1]
    power = -2 if text.endswith("%") else 0
    text = text.removesuffix("%").strip()
    return {
        decimal: float(Decimal(re.sub(rf"[^\deE+\-{decimal}]", "", text).replace(",", ".")).scaleb(power))
        for decimal, pattern in _PATTERNS.items()
        if pattern.fullmatch(text)
    }


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks that some of the texts prove, as 0,5 proves the comma and 1,234,567 the point."""
    return {next(iter(found)) for text in texts if len(found := _readings(text)) == 1}


def parse_number(text: str, decimal: str | None, *, whole: bool = False) -> float:
    """`decimal` is the mark that the rest of the file uses, if known; `whole` says that the value counts units."""
    found = _readings(text)
    if not found:
        raise ValueError(f"{text!r} is not a number; enter digits only, without units or notes")
    if len(set(found.values())) == 1:
        return next(iter(found.values()))
    if decimal:
        return found[decimal]
    if re.match(r"\W*[$£]", text):
        return found["."]
    if whole and len(counts := [value for value in found.values() if value.is_integer()]) == 1:
        return counts[0]
    low, high = sorted(found.values())
    raise ValueError(f"{text!r} is ambiguous: it may be {high:g} or {low:g}; write {high:g}, or {low:.4f}")
