"""The text of a unit, like "kEUR" or "pcs / h", taken apart."""

from __future__ import annotations

import functools
import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import NamedTuple

from . import unit_words

_HAN_OR_HANGUL = "\u3400-\u9fff\uac00-\ud7af"
# Chinese, Japanese and Korean leave no spaces, so their known words are picked out, and the rest is taken by character.
_TOKEN = re.compile(
    rf"人民币|[美欧]元|分钟|小时|時間|시간|[单単]位|단위|[{_HAN_OR_HANGUL}]"
    rf"|(?:m|ft)[23]\b|10\^\d+|1e\d+|\d+(?:[.,' ]\d{{3}})+s?\b|0+s\b|\d+(?:[.,]\d+)?"
    rf"|[^\W\d_{_HAN_OR_HANGUL}]+|[^\w\s.,:;'’\"()\[\]{{}}*\-–—−]"
)
_POWER_OF_TEN = re.compile(r"10\^\d+|1e\d+|1?0*(?:[.,' ]?000)+s?|10+|00+s")
_LONGEST = 300
"""Characters that are looked at. A cell may hold a whole revenue table."""
_YEAR = re.compile(r"(19|20)\d\d")
_DOLLARS = {"US": "USD", "CA": "CAD", "C": "CAD", "AU": "AUD", "A": "AUD", "NZ": "NZD", "HK": "HKD", "R": "BRL"}
_DOLLAR_SIGN = re.compile(rf"(?<![A-Z])({'|'.join(_DOLLARS)})\$")


class Measure(NamedTuple):
    kind: str
    """A kind in `vocabulary.MEASURES`."""
    name: str


@dataclass
class Unit:
    multiplier: str = ""
    """The word that scales the number, if any does."""
    percent: bool = False
    currencies: list[frozenset[str]] = field(default_factory=list)
    """For each currency that it names, the codes that may be meant."""
    of: list[Measure] = field(default_factory=list)
    per: list[Measure] = field(default_factory=list)
    unknown: list[str] = field(default_factory=list)

    @property
    def says_something(self) -> bool:
        return bool(self.multiplier or self.percent or self.currencies or self.of or self.per)

    @property
    def is_known(self) -> bool:
        """Whether it is a unit, and nothing else."""
        return self.says_something and not self.unknown


@functools.lru_cache(maxsize=1024)
def parse_unit(text: str, *, of_money: bool = False) -> Unit:
    """`of_money` says that it labels an amount of money. The result is shared, so leave it unchanged."""
    tokens = _tokens(text)
    unit = Unit(currencies=[codes for token in tokens if (codes := _currency(token))])
    if len(text) > _LONGEST:
        unit.unknown.append(text[_LONGEST:])
    after_per = False
    for position, token in enumerate(tokens):
        word = token.casefold()
        before = tokens[position - 1].casefold() if position else ""
        after = tokens[position + 1].casefold() if position + 1 < len(tokens) else ""
        if token[0].isdigit():
            _add_number(unit, token, before, after)
        elif _multiplies(token, unit, after_per=after_per, opens_money=of_money and not position):
            unit.multiplier = token
        elif _currency(token):
            continue
        elif _among(word, unit_words.PERCENT):
            unit.percent |= not before[:1].isdigit()  # "19% VAT" is a remark
        elif word in unit_words.PER or (word in ("a", "an") and position):
            after_per = True
        elif period := _spelt(word, unit_words.FREQUENCIES):
            unit.per.append(Measure("time", period))
        elif measure := _measure(word):
            (unit.per if after_per else unit.of).append(measure)
        elif word not in unit_words.FILLERS:
            unit.unknown.append(token)
    return unit


def announces_multiplier(sentence: str) -> bool:
    """Whether a title or a note says that amounts are scaled: "all in kEUR" does, and "budget: 500 kEUR" does not."""
    tokens = ["", *_tokens(sentence), ""]
    for before, first, second, after in zip(tokens, tokens[1:], tokens[2:], tokens[3:], strict=False):
        phrase = parse_unit(f"{first} {second}")
        if not phrase.multiplier or phrase.unknown or any(map(_is_amount, (before, first, second, after))):
            continue
        if phrase.currencies or first.casefold() in unit_words.IN:
            return True
    return False


def _is_amount(token: str) -> bool:
    """A figure that is neither a year nor a factor like 1000."""
    return token[:1].isdigit() and not _YEAR.fullmatch(token) and not re.fullmatch(r"1?[.,' ]?000s?", token)


def _tokens(text: str) -> list[str]:
    text = re.sub(r"(?<=10)[²³⁶⁹]", r"^\g<0>", text[:_LONGEST])
    text = unicodedata.normalize("NFKC", text)
    text = re.sub(r"(\w+) ?\^?[−-]1\b", _inverted, text)
    text = re.sub(r"(?i)\bper[ -]?(cent|mille|mil)\b", r"per\1", text)
    text = re.sub(r"(?i)\bp\.a\b|\bp/(?=[hd])", lambda found: "/" if "/" in found[0] else "pa", text)
    text = re.sub(r"(?i)\bbasis points?\b", "bps", text).replace("GBp", "GBX")
    text = _DOLLAR_SIGN.sub(lambda found: f" {_DOLLARS[found[1]]} ", text)
    return [part for token in _TOKEN.findall(text) for part in _unglued(token)]


def _inverted(found: re.Match[str]) -> str:
    """h⁻¹ is "per h"."""
    return f"/{found[1]}" if _measure(found[1].casefold()) else found[0]


def _unglued(token: str) -> list[str]:
    """ "kEUR" as "k" and "EUR"; so too "TCHF", "EURm" and "tkr"."""
    if not token.isalpha() or _currency(token) or _measure(token.casefold()):
        return [token]
    for cut in range(1, min(len(token), 12)):
        head, tail = token[:cut], token[cut:]
        for currency, other in ((tail, head), (head, tail)):
            scales = _among(other.casefold(), unit_words.MULTIPLIERS | unit_words.MONEY_MULTIPLIERS)
            if scales and _currency(currency):
                return [head, tail]
    return [token]


def _add_number(unit: Unit, token: str, before: str, after: str) -> None:
    if token == "1":  # as in 1/h
        return
    counts_a_unit = before in unit_words.PER and not _YEAR.fullmatch(token)
    is_factor = before in ("x", "×") or after in ("x", "×")
    if (_POWER_OF_TEN.fullmatch(token) and _stands_as_factor(token, before, after)) or counts_a_unit or is_factor:
        unit.multiplier = token
    else:
        unit.unknown.append(token)


def _stands_as_factor(token: str, before: str, after: str) -> bool:
    """A thousand always may. Ten or a hundred does not in "week 10" or "10% off"."""
    if token not in ("10", "100"):
        return True
    introduced = not before or before in unit_words.IN or bool(_currency(before))
    return introduced and after != "%"


def _multiplies(token: str, unit: Unit, *, after_per: bool, opens_money: bool) -> bool:
    word = token.casefold()
    if _among(word, unit_words.MULTIPLIERS):
        return True
    if unit.currencies and not after_per and word in unit_words.MONEY_MULTIPLIERS:
        return True
    return opens_money and token in unit_words.SUBUNIT_LETTERS


@functools.lru_cache(maxsize=4096)
def _currency(token: str) -> frozenset[str]:
    code = token.upper()
    if code in unit_words.CURRENCY_CODES and (token == code or code not in unit_words.CODES_THAT_ARE_WORDS):
        return frozenset([code])
    for names, codes in unit_words.CURRENCY_NAMES.items():
        if _among(token.casefold(), names.split()):
            return frozenset(codes.split())
    return frozenset()


@functools.lru_cache(maxsize=4096)
def _measure(word: str) -> Measure | None:
    for kind, units in unit_words.MEASURES.items():
        if name := _spelt(word, units):
            return Measure(kind, name)
    return None


def _spelt(word: str, spellings: dict[str, str]) -> str | None:
    return next((name for name, known in spellings.items() if _among(word, known.split())), None)


def _among(word: str, known: Collection[str]) -> bool:
    # An ending is a few letters; any more would make another word, as "Stundensatzliste" is no hour.
    stems = (word[:length] for length in range(max(len(word) - 4, 1), len(word) + 1))
    return word in known or any(f"{stem}*" in known for stem in stems)
