"""The keys that name an export: `on_hand` and `deliveries`."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sized
from pathlib import Path
from typing import Any

from ...errors import ContentError, DataError, InstanceError, listing
from ...overrides import SOURCES, source_table
from ...sheets.formats.frames import is_frame
from ..exports.lines_to_paste import DocumentLines, Wording
from ..exports.source import Source, from_text, source_of
from .deliveries import add_deliveries
from .on_hand import add_on_hand
from .reading import Reading

_READERS = {"on_hand": add_on_hand, "deliveries": add_deliveries}


def names_a_source(value: Any) -> bool:
    return isinstance(value, str | os.PathLike | Mapping) or is_frame(value)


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
    if reading.data.pop("on_hand", None) is not None:
        cure = 'give its path, or a table like { file = "stock.csv" }; or give each class a count'
        raise InstanceError(reading.located(f"on_hand: it should name a stock list; {cure}"))
    reading.files = list(dict.fromkeys(reading.files))


def _validated(reading: Reading, key: str, said: Mapping[Any, Any]) -> Source:
    try:
        if "file" not in said and said.keys() & {"period", "date", "count"}:
            cure = "in TOML, head each entry of a list with [[double brackets]]"
            raise DataError([((), f"{key}.file: a table here names an export, and needs this key; {cure}")])
        return source_of(key, said)
    except DataError as error:
        raise InstanceError(listing([reading.located(text) for _, text in error.faults])) from None
