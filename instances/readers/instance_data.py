"""An instance's data, from any kind of file or from data frames."""

from __future__ import annotations

import os
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from ..errors import InstanceError, nearest
from .delimited import CSV_ENDINGS, read_csv
from .documents import DOCUMENT_ENDINGS, read_document
from .frames import is_frame, read_frame
from .grid import Grid
from .headers import header_word
from .limits import MAX_ROWS
from .notes import warn_caller
from .sections import LAYOUTS, add_sections
from .settings import add_settings
from .sheet_choice import choose_sheets
from .source import Source
from .workbooks import WORKBOOK_ENDINGS

_SHEETS = ("settings", *LAYOUTS)


def add_file(source: Source, path: Path, charset: str | None, more_resources: Collection[str]) -> None:
    """`more_resources` are the names of those that overrides will add."""
    source.files.append(path)
    ending = path.suffix.lower()
    grids: dict[str, Grid] = {}
    if ending in WORKBOOK_ENDINGS:
        grids = _workbook_grids(source, path, charset)
    elif ending in CSV_ENDINGS:
        grids["classes"] = _classes_grid(source, path, charset)
    elif ending in DOCUMENT_ENDINGS:
        source.data = read_document(path, source.findings.notes, charset)
        if isinstance(named := source.data.get("classes"), str):
            source.files.append(_named_csv(path, named))
            grids["classes"] = _classes_grid(source, source.files[-1], charset)
    else:
        raise InstanceError(f"{path}: unknown kind of file; save it as .toml, .json, .xlsx, .ods, .xls or .csv")
    if "settings" in grids:
        add_settings(source, grids.pop("settings"))
    if grids:
        add_sections(source, grids, more_resources)


def with_frames_read(data: Mapping[str, Any]) -> dict[str, Any]:
    """The data, with each data frame among its sections turned into a list of entries."""
    source = Source(data=dict(data))
    grids = {}
    for section, layout in LAYOUTS.items():
        if is_frame(data.get(section)):
            grid = read_frame(data[section], section, layout.is_name_header)
            source.data[section] = []
            if len(grid.rows) > 1:
                grids[section] = grid
    if grids:
        add_sections(source, grids)
        source.check_units()
        warn_caller(source.notes)
    return source.data


def _classes_grid(source: Source, path: Path, charset: str | None) -> Grid:
    return read_csv(path, source.findings.notes, charset, LAYOUTS["classes"].is_header)


def _named_csv(document: Path, named: str) -> Path:
    path = document.parent / named.replace("\\", "/")
    if path.suffix.lower() not in CSV_ENDINGS or not os.path.isfile(path):
        raise InstanceError(f"{document}: classes: there is no CSV file {path}; give its path from this file's folder")
    return path


def _workbook_grids(source: Source, path: Path, charset: str | None) -> dict[str, Grid]:
    grids, others = choose_sheets(path, dict.fromkeys(_SHEETS, MAX_ROWS), "classes", source.findings.notes, charset)
    for title in others:
        where = f"{path}, sheet {title!r}"
        close = nearest(header_word(title), _SHEETS, 0.75)
        if close and close not in grids:
            raise InstanceError(f"{where}: unknown sheet; did you mean {close!r}? If not, rename it, like 'notes'")
        source.findings.notes.add(where, f"it is not one of {', '.join(_SHEETS)}, and is ignored")
    if "classes" not in grids:
        raise InstanceError(f"{path}: there is no sheet 'classes'; add it (`remanopt init plant.xlsx` shows how)")
    return grids
