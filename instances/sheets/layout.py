"""Which key a header or a setting's label stands for, and what else it says."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ..values.fields import name_key
from ..values.period_fields import names_days
from ..values.units import parse_unit
from .meanings import Meaning

Key = tuple[str, ...]
"""("price",) or ("uses", "labour")."""

_LONGEST = 300
"""Anything longer is a sentence or a value, and is not searched for a key."""
_WITH_BARE_UNIT = 100
"""The rank of a header like "price in EUR", which yields to every other."""
_BRACKETS = re.compile(r"\(.*\)|\[.*\]|\{.*\}", re.DOTALL)
_SIGNS = re.compile(r"[^\w\s.,:;'\"*?!#/\\\-–—]+")
_SEPARATOR = re.compile(r"[\s_.,:;-]+|(?=/)|(?<=[a-z])(?=[A-Z])")


class Header(NamedTuple):
    key: Key
    annotation: str = ""
    """What stands beside the key, like "(EUR)"."""
    rank: int = 0
    """Where several headers could be one key, the lowest rank is; the others are extra columns."""


def header_word(text: str) -> str:
    """'Unit Cost ($)' as 'unit_cost'."""
    text = _BRACKETS.sub(" ", unicodedata.normalize("NFKC", text[:_LONGEST]))
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", "_", text)
    return re.sub(r"[\W_]+", "_", text).strip("_").casefold()


def annotation_of(text: str) -> str:
    """All that `header_word` drops, apart from punctuation: '(net) $' of 'Unit Cost (net) $'."""
    text = text.translate(str.maketrans("（）【】［］", "()[][]"))
    return " ".join(_BRACKETS.findall(text) + _SIGNS.findall(_BRACKETS.sub(" ", text)))


@dataclass(frozen=True)
class TotalsHints:
    """The keys by which a row of totals gives itself away."""

    summed: tuple[str, ...] = ()
    """Such a row adds these up, where it may average the others. The first that a row has counts most."""
    essential: tuple[str, ...] = ()
    """A real row cannot do without these."""
    telling: str | None = None
    """Unless this too is a sum or an average, a row whose other figures add up is taken for real."""


@dataclass(frozen=True)
class Layout:
    """The keys that the columns of one kind of table, or the rows of the settings, may stand for."""

    keys: Mapping[str, Meaning]
    name_key: str
    """The one that says which row is which. The header is a row that has it."""
    entry: str = ""
    """What a row is, like "part". That word heads the column of names as well as its key does."""
    entries: tuple[str, ...] = ()
    """What the rows of like tables are. These words head the column of names if no better one does."""
    synonyms: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """For a key, all the words that head its column. Where several are there, the first of these is read."""
    totals: TotalsHints = TotalsHints()
    rows_are_resources: bool = False
    """Whether each row's amounts of a resource are its own, and may be in a unit of their own."""

    @property
    def name_header(self) -> str:
        """The usual one, for messages."""
        return self.synonyms.get(self.name_key, (self.name_key,))[0]

    def header(self, text: str) -> Header | None:
        if not text or len(text) > _LONGEST:
            return self._nested(text)
        return self._nested(text) or self._plain(text) or self._with_bare_unit(text)

    def is_header(self, text: str) -> bool:
        return self.header(text.strip()) is not None

    def is_name_header(self, text: str) -> bool:
        text = text.strip()
        header = self._plain(text) if 0 < len(text) <= _LONGEST else None  # names have no unit, which is slow to seek
        return header is not None and header.key == (self.name_key,) and self._nested(text) is None

    def _nested(self, text: str) -> Header | None:
        for head in (key for key, meaning in self.keys.items() if meaning.column_for_each):
            pattern = head.replace("_", r"[\s_-]*") + r"\s*(?:[.:_]\s*|\s)(\S.*)"
            if match := re.fullmatch(pattern, text, re.IGNORECASE | re.DOTALL):
                if self._is_by_period(head) and not _ends_in_period(text, match[1]):
                    return None
                return Header((head, match[1]))
        return None

    def _is_by_period(self, key: str) -> bool:
        """Such a key may end in the word "in", which more often brings in a unit."""
        return key in self.keys and self.keys[key].column_for_each == "period"

    def _name_rank(self, word: str) -> int | None:
        """None for a word that does not head the column of names."""
        if word == self.name_key:
            return 0
        entry = word.removesuffix(f"_{self.name_key}")
        if entry == self.entry:
            return 1
        return 2 if entry in self.entries else None

    def _plain(self, text: str) -> Header | None:
        word = header_word(text)
        if self.entry and (rank := self._name_rank(word)) is not None:
            return Header((self.name_key,), annotation_of(text), rank)
        for key, words in self.synonyms.items():
            if word in words:
                return Header((key,), annotation_of(text), rank=words.index(word))
        if self._is_by_period(word) and text.casefold() != word:
            return None  # "capacity in €" states a unit
        for key in self.keys:
            if key.replace("_", "") == word.replace("_", ""):
                # "price (EUR)" is the price sooner than "(old) price" is.
                return Header((key,), annotation_of(text), rank=int(text[0] in "([{"))
        return None

    def _with_bare_unit(self, text: str) -> Header | None:
        """Like "price in EUR" or "rate/h"."""
        for start, unit in _endings(text):
            header = self._plain(start)
            may_have_unit = header and header.key != (self.name_key,) and not self._is_by_period(header.key[0])
            if header and may_have_unit and parse_unit(unit).is_known:
                return Header(header.key, f"{header.annotation} {unit}".strip(), rank=_WITH_BARE_UNIT)
        return None


def _ends_in_period(header: str, ending: str) -> bool:
    """ "capacity_in.5" is for period 5. "Capacity in hours" and "capacity in 1000" state a unit."""
    is_a_factor = ending.isdecimal() and header.lower().endswith(f" in {ending}")
    return names_days(ending) and not is_a_factor


def _endings(text: str) -> Iterable[tuple[str, str]]:
    """Each way to cut the text into a start and what may be a unit, the longest start first.

    A unit is slow to parse, so callers look at the start first.
    """
    for cut in reversed(list(_SEPARATOR.finditer(text))[:8]):
        if cut.start():
            yield text[: cut.start()], text[cut.end() :]


class Names:
    """The resources or classes that headers like `Uses.Labour (h)` may refer to."""

    def __init__(self, names: Collection[str]) -> None:
        self._exact = set(names)
        self._alike: dict[str, list[str]] = {}
        for name in dict.fromkeys(names):
            self._alike.setdefault(_loose(name), []).append(name)

    def resolve(self, text: str) -> tuple[str, str]:
        """The name that is meant, and the annotation after it. Brackets may be part of a name, so that comes first."""
        cuts = [(text, "")]
        for opening in reversed(list(re.finditer(r"\s*[(\[（]", text))):
            cuts.append((text[: opening.start()], text[opening.start() :].strip()))
        for start, annotation in cuts:
            if name := self.find(start):
                return name, annotation
        for start, unit in _endings(text):
            if (name := self.find(start)) and parse_unit(unit).is_known:
                return name, unit
        # No such name is defined. The error that follows should suggest one without the unit.
        return next((cut for cut in cuts if cut[0] and parse_unit(cut[1]).is_known), (text, ""))

    def find(self, text: str) -> str | None:
        if text in self._exact:
            return text
        alike = self._alike.get(_loose(text), [])
        return alike[0] if len(alike) == 1 else None


def _loose(name: str) -> str:
    return re.sub(r"[\s_-]+", " ", name_key(name)).casefold()
