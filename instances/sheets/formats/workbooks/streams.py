"""XML read in blocks, so that memory stays small and what is not wanted can be passed over unparsed."""

from __future__ import annotations

import functools
from collections.abc import Iterable, Iterator
from typing import IO, cast
from xml.etree.ElementTree import Element, XMLPullParser

_BLOCK = 1 << 16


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


def blocks(stream: IO[bytes], boundary: bytes = b"<") -> Iterator[bytes]:
    """The stream in blocks, each cut just before a `boundary`. So by default no tag is split."""
    held: list[bytes] = []
    while chunk := stream.read(_BLOCK):
        cut = chunk.rfind(boundary)
        if cut < 0:
            held.append(chunk)
        else:
            yield b"".join([*held, chunk[:cut]])
            held = [chunk[cut:]]
    yield b"".join(held)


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

    def feed_all(self, source: Iterable[bytes]) -> Iterator[tuple[str, Element]]:
        for block in source:
            yield from self.feed(block)

    def close(self) -> None:
        """Raises if the document is cut short."""
        self._parser.close()
