"""The keys that name an export: `on_hand`, `deliveries`, `prices` and `orders`."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sized
from pathlib import Path
from typing import Any

from ...errors import ContentError, DataError, InstanceError, listing
from ...overrides import SOURCES, source_table
from ...sheets.formats.frames import is_frame
from ..exports.lines_to_paste import DocumentLines, Wording
from ..exports.source import Source, from_text, source_of
from ..selling.order_source import OrderSource
from .deliveries import add_deliveries
from .on_hand import add_on_hand
from .reading import Reading
from .selling import add_orders, add_prices

_READERS: dict[str, Callable[[Reading, Any, Wording], None]] = {
    "on_hand": add_on_hand,
    "deliveries": add_deliveries,
    "prices": add_prices,
    "orders": add_orders,
}
_ONLY_EXPORTS = {
    "on_hand": 'a stock list; give its path, or a table like { file = "stock.csv" }; or give each class a count',
    "prices": 'a price list; give its path, or a table like { file = "list.csv" }; or give each class a price',
}
"""The keys that can hold nothing else, and what each should name."""


def source_model(key: str) -> type[Source]:
    return OrderSource if key == "orders" else Source


def names_a_source(value: Any) -> bool:
    return isinstance(value, str | os.PathLike | Mapping) or is_frame(value)


def exports_named(data: Mapping[str, Any]) -> list[str]:
    """The keys that `add_sources` has to see to. One that can hold nothing else is among them, whatever it holds."""
    return [key for key in SOURCES if key in data and (key in _ONLY_EXPORTS or names_a_source(data[key]))]


def start_paths_at(folder: Path, data: dict[str, Any]) -> None:
    """A path in a file starts at that file's folder."""
    for key in SOURCES:
        if not names_a_source(data.get(key)):
            continue
        source = data[key] = source_table(data[key])
        for setting in ("file", "names"):
            if isinstance(named := from_text(source.get(setting)), str):
                source[setting] = str(folder / named.replace("\\", "/"))


def add_sources(reading: Reading, wordings: Mapping[str, Wording], charset: str | None = None) -> None:
    """Put each export's rows in place of its source. The stock comes first, since a reversal may come off it."""
    for key in SOURCES:
        given = reading.data.get(key)
        if key == "deliveries" and is_frame(given) and isinstance(given, Sized) and not len(given):
            reading.data[key] = []  # whatever its columns
        elif names_a_source(given):
            source = _validated(reading, key, {"charset": charset} | source_table(reading.data.pop(key)))
            reading.sources[key] = source
            reading.files += [Path(own) for own in (source.file, source.names) if isinstance(own, str)]
            try:
                _READERS[key](reading, source, wordings.get(key) or DocumentLines(key))
            except ContentError as error:
                raise InstanceError(reading.located(str(error))) from None
    for key, expected in _ONLY_EXPORTS.items():
        if reading.data.pop(key, None) is not None:
            raise InstanceError(reading.located(f"{key}: it should name {expected}"))
    reading.files = list(dict.fromkeys(reading.files))


def _validated(reading: Reading, key: str, said: Mapping[Any, Any]) -> Source:
    try:
        if "file" not in said and said.keys() & {"period", "date", "count"}:
            cure = "in TOML, head each entry of a list with [[double brackets]]"
            raise DataError([((), f"{key}.file: a table here names an export, and needs this key; {cure}")])
        return source_of(key, said, source_model(key))
    except DataError as error:
        raise InstanceError(listing([reading.located(text) for _, text in error.faults])) from None
