"""XML read in blocks, so that memory stays small and what is not wanted can be passed over unparsed."""

from __future__ import annotations

import codecs
import functools
import itertools
import re
from collections.abc import Iterable, Iterator
from typing import IO, cast
from xml.etree.ElementTree import Element, XMLPullParser

from ...size_limits import MAX_LINES, OversizeError

_BLOCK = 1 << 16
_UTF16_STARTS = {codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16", b"<\0": "utf-16-le", b"\0<": "utf-16-be"}


@functools.lru_cache(maxsize=512)
def local(name: str) -> str:
    """A tag or attribute without its namespace, which is all that strict and transitional OOXML differ in here."""
    return name.rpartition("}")[2]


def attributes(element: Element) -> dict[str, str]:
    return {local(name): value for name, value in element.attrib.items()}


def children(element: Element, name: str) -> list[Element]:
    return [child for child in element if local(child.tag) == name]


def descendants(element: Element, name: str) -> list[Element]:
    return [found for found in element.iter() if local(found.tag) == name]


def is_true(flag: str | None) -> bool:
    return flag in ("1", "true")


def whole_number(text: str | None, otherwise: int) -> int:
    """An attribute that should be a count or an index. One that is empty or damaged is as good as absent."""
    try:
        number = int(float(text or ""))
    except (ValueError, OverflowError):
        return otherwise
    return number if 0 <= number < 2**31 else otherwise


def blocks(stream: IO[bytes]) -> Iterator[bytes]:
    """The stream in blocks, each cut just before a tag, so that bytes can be searched for tags."""
    held: list[bytes] = []
    for chunk in _chunks(stream):
        cut = chunk.rfind(b"<")
        if cut < 0:
            held.append(chunk)
        else:
            yield b"".join([*held, chunk[:cut]])
            held = [chunk[cut:]]
    yield b"".join(held)


def regrouped(source: Iterable[bytes], start: re.Pattern[bytes]) -> Iterator[bytes]:
    """The blocks cut anew, each just before an element that begins with `start`. So no such element is split."""
    held: list[bytes] = []
    for block in source:
        if found := start.search(block):
            yield b"".join([*held, block[: found.start()]])
            held = [block[found.start() :]]
        else:
            held.append(block)
    yield b"".join(held)


def _chunks(stream: IO[bytes]) -> Iterator[bytes]:
    """UTF-16 is turned into UTF-8."""
    chunks = iter(functools.partial(stream.read, _BLOCK), b"")
    first = next(chunks, b"")
    encoding = _UTF16_STARTS.get(first[:2])
    if encoding is None:
        yield first
        yield from chunks
        return
    texts = codecs.iterdecode(itertools.chain([first], chunks), encoding)
    yield re.sub(r"^<\?xml[^>]*>", "", next(texts, "")).encode()  # the declaration would still say UTF-16
    yield from (text.encode() for text in texts)


class Parser:
    """Takes a document block by block."""

    def __init__(self) -> None:
        self._parser: XMLPullParser[Element] = XMLPullParser(["end"])

    def feed(self, block: bytes) -> Iterator[tuple[str, Element]]:
        """The elements that end in this block, each with its name."""
        for start in range(0, len(block), _BLOCK):
            self._parser.feed(block[start : start + _BLOCK])
            if hasattr(self._parser, "flush"):  # Expat 2.6 may otherwise hold a block back until the next
                self._parser.flush()
            for _, element in cast("Iterator[tuple[str, Element]]", self._parser.read_events()):
                yield local(element.tag), element

    def close(self) -> None:
        """Raises if the document is cut short."""
        self._parser.close()


def sheet_elements(parser: Parser, source: Iterable[bytes], row_name: str, where: str) -> Iterator[tuple[str, Element]]:
    """A sheet's elements, each with its name. Empty rows and cells take time and memory too, so they are counted."""
    rows = since_a_row = 0
    for block in source:
        for name, element in parser.feed(block):
            if name == row_name:
                rows, since_a_row = rows + 1, 0
            since_a_row += 1
            if rows > MAX_LINES or since_a_row > MAX_LINES:
                raise OversizeError(where, MAX_LINES, "rows, or parts of one row, empty ones included")
            yield name, element
