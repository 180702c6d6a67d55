"""What a number looks like under one of Excel's format codes, like 0.0% or #,##0 "kEUR".

Thousands are not grouped, since that depends on the reader's locale and changes no meaning.
"""

from __future__ import annotations

import functools
import operator
import re
from dataclasses import dataclass

from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

from ....values.numbers import plain
from ...grid import DATE_FAULT, Cell

LOCAL_CURRENCY_FORMATS = {5, 6, 7, 8, 42, 44}
"""Built-in formats that follow the reader's locale, so that their currency sign says nothing of the file."""

_TOKEN = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]|General|[eE][+-]|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<|>|=)(-?\d+\.?\d*)\]")
_COMPARISONS = {"<=": operator.le, ">=": operator.ge, "<": operator.lt, ">": operator.gt, "=": operator.eq}
_DIGITS = ("0", "#", "?")


@dataclass(frozen=True)
class Style:
    code: str = "General"
    is_date: bool = False
    struck: bool = False

    def apply(self, cell: Cell, *, from_1904: bool) -> None:
        """`from_1904` says that the workbook counts its dates from that year, and not from 1900."""
        cell.struck |= self.struck
        if not cell.is_number or self.code in ("General", "@", ""):
            return
        if self.is_date:
            cell.value, cell.fault = _date(cell.value, from_1904), DATE_FAULT
            return
        tokens = _section(self.code, cell.value)
        cell.percent = "%" in tokens
        cell.shown = _render(tokens, cell.value)


def _date(serial: float, from_1904: bool) -> object:
    try:
        return from_excel(serial, MAC_EPOCH if from_1904 else WINDOWS_EPOCH)
    except (OverflowError, ValueError):
        return serial


@functools.lru_cache(maxsize=256)
def _sections(code: str) -> list[list[str]]:
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(code):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    return sections


def _section(code: str, value: float) -> list[str]:
    """A code's sections are for positive numbers, negative ones and zero, unless they state conditions."""
    sections = _sections(code)
    if _CONDITION.search(code):
        for section in sections:
            condition = _CONDITION.search("".join(section))
            if condition is None or _COMPARISONS[condition[1]](value, float(condition[2])):
                return section
    position = 0 if value > 0 else 1 if value < 0 else 2
    return sections[position] if position < len(sections) else sections[0]


def _render(tokens: list[str], value: float) -> str:
    places = [position for position, token in enumerate(tokens) if token in _DIGITS or token.lower() == "general"]
    if not places:
        return _literals(tokens).strip()
    before, body, after = tokens[: places[0]], tokens[places[0] : places[-1] + 1], tokens[places[-1] + 1 :]
    if before[-1:] == ["."]:
        before, body = before[:-1], [".", *body]
    size = abs(value) * 100 ** tokens.count("%")
    while after[:1] == [","]:  # a comma after the digits shows the number in thousands
        size, after = size / 1000, after[1:]
    sign = "-" if value < 0 and not {"-", "(", "\\-", "\\("} & set(tokens) else ""
    return f"{sign}{_literals(before)}{_digits(body, size)}{_literals(after)}".strip()


def _digits(body: list[str], size: float) -> str:
    if any(token.lower() in ("general", "e+", "e-", "/") for token in body):
        return plain(size)
    point = body.index(".") if "." in body else len(body)
    decimal_places = [token for token in body[point:] if token in _DIGITS]
    whole, _, decimals = f"{size:.{len(decimal_places)}f}".partition(".")
    decimals = decimals.rstrip("0").ljust(decimal_places.count("0"), "0")

    # Digits fill their places from the right, around whatever stands between them, as in 000-000.
    digits = list(whole.zfill(body[:point].count("0")))
    filled = []
    for token in reversed(body[:point]):
        if token in _DIGITS:
            filled.append(digits.pop() if digits else "")
        elif token != ",":
            filled.append(_literals([token]))
    return "".join([*digits, *reversed(filled)]) + (f".{decimals}" if decimals else "")


def _literals(tokens: list[str]) -> str:
    return "".join(map(_literal, tokens))


def _literal(token: str) -> str:
    if len(token) == 1:
        return token
    if token.startswith("[$"):  # a currency and its locale, like [$€-407]
        return token[2:-1].partition("-")[0]
    if token.startswith(("[", "_", "*")):  # a colour, a condition or padding
        return ""
    return token[1:] if token.startswith("\\") else token.strip('"')
