"""From a path or an example's name to a validated instance."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .errors import DataError, InstanceError, Place, listing, nearest
from .examples import example_files
from .instance import Instance
from .overrides import LISTS, SOURCES, Places, apply_overrides, is_within_source
from .readers.documents import DOCUMENT_ENDINGS
from .readers.exports.lines_to_paste import DocumentLines, SetFlags, Wording
from .readers.instance.data import add_file, add_frames
from .readers.instance.reading import Reading
from .readers.instance.sources import add_sources
from .sheets.formats.delimited import CSV_ENDINGS
from .sheets.formats.text import check_charset
from .sheets.notes import warn_caller
from .sheets.size_limits import within_memory


def load(
    source: str | os.PathLike[str], overrides: Mapping[str, Any] | None = None, *, charset: str | None = None
) -> Instance:
    """Read a TOML, JSON or CSV file, a workbook (XLSX, ODS or XLS), or a bundled example by its name.

    `overrides` changes keys by path, like {"resources.labour.capacity": 900}, before validation.
    `charset` is the code page of text that is not UTF-8, like "cp1251".
    What a reader passed over, such as an extra column, is reported as a UserWarning.
    """
    instance, reading = load_with_reading(source, overrides or {}, charset)
    warn_caller(reading.notes)
    return instance


def load_example(name: str) -> Instance:
    """The bundled example, even where a file has the same name."""
    return load(example_files()[name])


def load_with_reading(
    name: str | os.PathLike[str], overrides: Mapping[str, Any], charset: str | None
) -> tuple[Instance, Reading]:
    reading = read_unvalidated(name, overrides, charset)
    return validated(reading), reading


def read_unvalidated(name: str | os.PathLike[str], overrides: Mapping[str, Any], charset: str | None) -> Reading:
    """Its data may still lack keys, or hold wrong values."""
    check_charset(charset)
    path = _find(name)
    reading = Reading(name=str(name))
    with within_memory(reading.name), reading.findings.notes.added_to_errors():
        add_file(reading, path, charset, overrides)
        # A change to one row of an export, like deliveries.3.count, has to wait until that is read.
        of_rows = {key: value for key, value in overrides.items() if _is_about_one_row(key, reading.data)}
        _override(reading, {key: value for key, value in overrides.items() if key not in of_rows})
        add_frames(reading)
        add_sources(reading, {key: _wording(key, path, overrides) for key in SOURCES}, charset)
        if of_rows:
            _override(reading, of_rows)
        # An export's rows are known by their own cells, and its account says how it was read.
        reading.overridden = [
            key for key in overrides if key in of_rows or key.partition(".")[0] not in reading.sources
        ]
        reading.check_units()
    reading.data.setdefault("name", path.stem.encode(errors="replace").decode())
    return reading


def _is_about_one_row(path: str, data: Mapping[str, Any]) -> bool:
    key, dot, _ = path.partition(".")
    return key in SOURCES and key in LISTS and bool(dot) and not is_within_source(path, data)


def _override(reading: Reading, changes: Mapping[str, Any]) -> None:
    try:
        reading.data = apply_overrides(reading.data, changes)
    except InstanceError as error:
        raise InstanceError(f"{reading.name}: {error}") from None


def _wording(key: str, path: Path, overrides: Mapping[str, Any]) -> Wording:
    """What remains to be said about an export goes where the user last said anything about it."""
    is_overridden = any(changed.partition(".")[0] == key for changed in overrides)
    return DocumentLines(key, path) if path.suffix.lower() in DOCUMENT_ENDINGS and not is_overridden else SetFlags(key)


def validated(reading: Reading) -> Instance:
    with within_memory(reading.name), reading.findings.notes.added_to_errors():
        try:
            return Instance(**reading.data)
        except DataError as error:
            raise InstanceError(_located(error, reading)) from None


def _find(name: str | os.PathLike[str]) -> Path:
    if not isinstance(name, str | os.PathLike):
        raise InstanceError(f"{name!r} is not a path or an example's name; build an Instance from data instead")
    examples = example_files()
    if name in examples and not os.path.isfile(name):
        return examples[str(name)]
    if not os.path.exists(name):
        close = nearest(Path(name).stem, examples)
        cure = f"did you mean the example {close!r}?" if close else "check the path; `remanopt examples` lists examples"
        raise InstanceError(f"{name}: no such file or example; {cure}")
    return Path(name)


def _located(error: DataError, reading: Reading) -> str:
    """The faults, each behind the override, cell or row that its value came from."""
    overridden = set(map(Places(reading.data).locate, reading.overridden))

    def where(place: Place) -> str:
        for length in range(len(place), 0, -1):
            if place[:length] in overridden:
                return f"{reading.name}, as overridden"
            if place[:length] in reading.cells:
                return reading.cells[place[:length]].where
        if len(place) == 1 and place[0] in SOURCES and (first_row := reading.cells.get((*place, 0))):
            return first_row.origin.name
        return reading.name

    lines = [f"{where(place)}: {text}{reading.not_exported.get(place, '')}" for place, text in error.faults]
    is_csv = reading.files[0].suffix.lower() in CSV_ENDINGS
    if is_csv and any(place[:1] not in (("classes",), ("deliveries",)) for place, _ in error.faults):
        lines.append("A CSV holds only classes; give each setting with --set, like --set inspection_rate=600")
    return listing(lines)
