"""From a path or an example's name to a validated instance."""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .bundled import example_files
from .errors import DataError, InstanceError, Place, listing, nearest
from .instance import Instance
from .overrides import apply_overrides, locate
from .readers.documents import read_document
from .readers.sheets import Source, add_csv, add_workbook, match_names

CSV_ENDINGS = (".csv", ".tsv", ".txt")
WORKBOOK_ENDINGS = (".xlsx", ".xlsm")


def load(source: str | os.PathLike[str], overrides: Mapping[str, Any] | None = None) -> Instance:
    """Read a TOML, JSON, XLSX or CSV file, or a bundled example by its name.

    `overrides` changes keys by path, like {"resources.labour.capacity": 900}, before validation.
    What a reader passed over, such as an extra column, is reported as a UserWarning.
    """
    instance, read = load_with_source(source, overrides)
    for note in read.notes:
        warnings.warn(note, stacklevel=2)
    return instance


def load_example(name: str) -> Instance:
    """The bundled example, even where a file has the same name."""
    return load(example_files()[name])


def load_with_source(name: str | os.PathLike[str], overrides: Mapping[str, Any] | None) -> tuple[Instance, Source]:
    path = _find(name)
    source = _read(path)
    try:
        source.data = apply_overrides(source.data, overrides or {})
    except InstanceError as error:
        raise InstanceError(f"{name}: {error}") from None
    source.cells |= {locate(source.data, key): f"{name}, as overridden" for key in overrides or {}}
    match_names(source)
    try:
        return Instance(**{"name": path.stem.encode(errors="replace").decode(), **source.data}), source
    except DataError as error:
        lines = [f"{_where(source, place) or name}: {text}" for place, text in error.faults]
        if path.suffix.lower() in CSV_ENDINGS and any(place[:1] != ("classes",) for place, _ in error.faults):
            lines.append("A CSV holds only classes; give each setting with --set, like --set inspection_rate=600")
        raise InstanceError(listing(lines)) from None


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


def _read(path: Path) -> Source:
    source, ending = Source(files=[path]), path.suffix.lower()
    if ending in WORKBOOK_ENDINGS:
        add_workbook(source, path)
    elif ending in CSV_ENDINGS:
        add_csv(source, path)
    elif ending in (".toml", ".json"):
        source.data = read_document(path, source.notes)
        if isinstance(named := source.data.get("classes"), str):
            table = path.parent / named.replace("\\", "/")
            if table.suffix.lower() not in CSV_ENDINGS or not os.path.isfile(table):
                raise InstanceError(
                    f"{path}: classes: there is no CSV file {table}; give its path from this file's folder"
                )
            source.files.append(table)
            add_csv(source, table)
    else:
        raise InstanceError(f"{path}: unknown kind of file; save it as .toml, .json, .xlsx or .csv")
    return source


def _where(source: Source, place: Place) -> str | None:
    """The cell that a value came from, or else its row."""
    return next((source.cells[place[:n]] for n in range(len(place), 0, -1) if place[:n] in source.cells), None)
