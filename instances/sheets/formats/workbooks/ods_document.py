"""The parts of an .ods file around its cells: where each sheet starts, and which styles hide or strike out."""

from __future__ import annotations

import html
import itertools
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import IO

from .streams import Parser, attributes, blocks

INNER_TABLE = "inner-table"
"""An empty element of this name stands in for a table within a sheet."""

_LONGEST_PREFIX = 100
_TABLE_NAME = re.compile(rb":table(?=[\s>/])")
_TABLE_TAG = re.compile(rb"""<(/?)([\w.-]+):table(?:"[^"]*"|'[^']*'|[^>"'])*+>""")


def stretches(stream: IO[bytes]) -> Iterator[Iterator[bytes]]:
    """The document cut before each sheet. A stretch that is not read is unpacked, but never parsed."""
    for _, group in itertools.groupby(_numbered_blocks(stream), key=lambda pair: pair[0]):
        yield (block for _, block in group)


def _numbered_blocks(stream: IO[bytes]) -> Iterator[tuple[int, bytes]]:
    """Each with the number of sheets that have begun. A table within a table is left out."""
    sheet = depth = 0
    for block in blocks(stream):
        start = 0
        for tag in _table_tags(block):
            closes, is_empty = bool(tag[1]), tag[0].endswith(b"/>")
            if not closes and depth <= 1:
                yield sheet, block[start : tag.start()] + (f"<{INNER_TABLE}/>".encode() if depth else b"")
                sheet, start = sheet + (depth == 0), tag.start()
            depth += not closes
            if (closes or is_empty) and depth:
                start = tag.end() if depth > 1 else start
                depth -= 1
        if depth <= 1:
            yield sheet, block[start:]


def _table_tags(block: bytes) -> Iterator[re.Match[bytes]]:
    """A search for the name alone is far quicker than one for the whole tag, since every cell has tags."""
    for name in _TABLE_NAME.finditer(block):
        start = block.rfind(b"<", max(name.start() - _LONGEST_PREFIX, 0), name.start())
        tag = _TABLE_TAG.match(block, start) if start >= 0 else None
        if tag and tag.end(2) == name.start():  # and not words in a cell
            yield tag


def opening_attribute(block: bytes, name: bytes) -> str | None:
    """An attribute of the tag that the block starts with."""
    found = re.match(rb"<[^<]*?:" + name + rb"""\s*=\s*(["'])(.*?)\1""", block)
    return html.unescape(found[2].decode(errors="replace")) if found else None


@dataclass
class Styles:
    """By name. A style has its parent's look, unless it says otherwise."""

    hidden: set[str] = field(default_factory=set)
    """Those that hide a sheet."""
    _struck: dict[str, bool] = field(default_factory=dict)
    _parents: dict[str, str] = field(default_factory=dict)

    def add(self, document: Iterable[bytes]) -> None:
        for name, element in itertools.chain.from_iterable(map(Parser().feed, document)):
            if name != "style":
                continue
            facts = attributes(element)
            own_name = facts.get("name", "")
            self._parents[own_name] = facts.get("parent-style-name", "")
            for properties in map(attributes, element):
                if properties.get("display") == "false":
                    self.hidden.add(own_name)
                if line := properties.get("text-line-through-style"):
                    self._struck[own_name] = line != "none"

    def is_struck(self, name: str | None) -> bool:
        if name and name not in self._struck:
            self._struck[name] = False  # meanwhile, in case its parents form a circle
            self._struck[name] = self.is_struck(self._parents.get(name))
        return self._struck.get(name or "", False)
