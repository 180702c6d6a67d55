"""The text of an .xlsx file. Most of it stands in one list that all sheets share, and cells give its number."""

from __future__ import annotations

import bisect
import re
from collections.abc import Iterable
from typing import NamedTuple
from xml.etree.ElementTree import Element

from .streams import Parser, blocks, children, local, regrouped
from .xlsx_package import Package, is_struck

_ENTRY_START = re.compile(rb"<(?:[\w.-]+:)?si(?=[\s/>])")
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")


class Text(NamedTuple):
    value: str
    struck: bool
    """Whether any part of it is struck out."""


def unescaped(text: str) -> str:
    """Any character may be spelt by its code in UTF-16, like _x000D_."""
    if "_x" not in text:
        return text
    code_units = _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text)
    return code_units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def rich_text(element: Element) -> Text:
    """All its runs, without the phonetic guide of Japanese."""
    value, struck = "", False
    for child in element:
        if local(child.tag) == "t":
            value += child.text or ""
        elif local(child.tag) == "r":
            run = "".join(part.text or "" for part in children(child, "t"))
            value += run
            struck |= bool(run.strip()) and any(map(is_struck, children(child, "rPr")))
    return Text(unescaped(value), struck)


def read_shared_text(package: Package, book: str, numbers: Iterable[int]) -> dict[int, Text]:
    """Only the entries with these numbers. All sheets keep their text here, so most may be an ignored sheet's."""
    wanted = sorted(set(numbers))
    found: dict[int, Text] = {}
    parts = package.linked(book, "sharedStrings")
    if not wanted or not parts:
        return found
    parser, passed = Parser(), 0
    with package.open(parts[0]) as stream:
        for block in regrouped(blocks(stream), _ENTRY_START):
            in_block = _count_entries(block)
            if in_block and wanted[bisect.bisect_left(wanted, passed)] >= passed + in_block:
                passed += in_block
                continue
            for name, element in parser.feed(block):
                if name != "si":
                    continue
                if passed == wanted[len(found)]:
                    found[passed] = rich_text(element)
                if len(found) == len(wanted):
                    return found
                element.clear()
                passed += 1
    return found


def _count_entries(block: bytes) -> int:
    """All are taken to have the first one's prefix, since counting bytes is ten times as quick as a pattern."""
    first = _ENTRY_START.match(block)
    return sum(block.count(first[0] + after) for after in (b">", b"/", b" ", b"\n", b"\r", b"\t")) if first else 0
