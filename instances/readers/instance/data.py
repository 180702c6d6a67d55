"""An instance's data, from any kind of file or from data frames."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...errors import InstanceError, first_few
from ...overrides import ITEM_SECTIONS, will_have_horizon, will_have_items
from ...sheets.formats.delimited import CSV_ENDINGS, read_csv
from ...sheets.formats.frames import is_frame, read_frame
from ...sheets.formats.sheet_choice import choose_sheets
from ...sheets.formats.workbooks import WORKBOOK_ENDINGS
from ...sheets.grid import Grid
from ...sheets.layout import header_word
from ...sheets.notes import warn_caller
from ...sheets.size_limits import MAX_ROWS
from ..documents import DOCUMENT_ENDINGS, read_document
from .item_sheets import item_grids
from .layouts import LAYOUTS, layout_of
from .other_sheets import adopt_own_sheets, check_misspelt_titles, is_described, report_ignored_sheets
from .reading import Reading
from .sections import add_sections
from .settings import add_settings
from .sources import add_sources, exports_named, start_paths_at

_SHEETS = ("settings", *(section for section in LAYOUTS if section not in ITEM_SECTIONS))
"""Those that are ours by their titles alone."""


def add_file(reading: Reading, path: Path, charset: str | None, overrides: Mapping[str, Any]) -> None:
    """The overrides are applied later, but they say which resources and items there will be, and whether a horizon."""
    reading.files.append(path)
    ending = path.suffix.lower()
    if ending in WORKBOOK_ENDINGS:
        _add_workbook(reading, path, charset, overrides)
    elif ending in CSV_ENDINGS:
        _add_csv(reading, path, charset, overrides)
    elif ending in DOCUMENT_ENDINGS:
        reading.data = read_document(path, reading.findings.notes, charset)
        start_paths_at(path.parent, reading.data)
        if isinstance(named := reading.data.get("classes"), str):
            _add_csv(reading, _named_csv(reading, path, named), charset, overrides)
    else:
        raise InstanceError(f"{path}: unknown kind of file; save it as .toml, .json, .xlsx, .ods, .xls or .csv")


def add_frames(reading: Reading) -> None:
    """Turn each data frame among the sections into a list of entries."""
    grids: dict[str, Grid] = {}
    for section, layout in LAYOUTS.items():
        if is_frame(reading.data.get(section)):
            grid = read_frame(reading.data[section], section, layout)
            reading.data[section] = []
            if len(grid.rows) > 1:
                grids[section] = grid
    if grids:
        add_sections(reading, grids, {})


def with_tables_read(data: Mapping[str, Any]) -> dict[str, Any]:
    """The data, with entries in place of each data frame and each source."""
    has_tables = any(is_frame(data.get(section)) for section in LAYOUTS)
    if not has_tables and not exports_named(data):
        return dict(data)
    reading = Reading(data=dict(data))
    add_frames(reading)
    add_sources(reading, {})
    reading.check_units()
    warn_caller(reading.notes)
    return reading.data


def _add_workbook(reading: Reading, path: Path, charset: str | None, overrides: Mapping[str, Any]) -> None:
    grids, others = choose_sheets(path, dict.fromkeys(_SHEETS, MAX_ROWS), "classes", reading.findings.notes, charset)
    present = [*grids, *map(header_word, others)]
    if "settings" in grids:
        add_settings(reading, grids.pop("settings"))
        start_paths_at(path.parent, reading.data)
    expected = (*_SHEETS, "deliveries") if will_have_horizon(reading.data, overrides) else _SHEETS
    check_misspelt_titles(reading, path, others, expected, present)
    if "classes" not in grids:
        among = f" among {first_few([repr(title) for title in others], 8)}" if others else ""
        cure = "add it, or give that title to the right one (`remanopt init plant.xlsx` shows how)"
        raise InstanceError(f"{path}: there is no sheet 'classes'{among}; {cure}")
    orders_are_exported = is_described("orders", reading.data, overrides)
    sections = [title for title in others if not (orders_are_exported and header_word(title) == "orders")]
    grids |= item_grids(reading, path, grids, sections, charset, overrides)
    others = [title for title in others if header_word(title) not in grids]
    ignored = adopt_own_sheets(reading, path, others, grids, charset, overrides)
    report_ignored_sheets(reading, path, ignored, expected, grids)
    add_sections(reading, grids, overrides)


def _add_csv(reading: Reading, path: Path, charset: str | None, overrides: Mapping[str, Any]) -> None:
    layout = layout_of("classes", will_have_items(reading.data, overrides))
    grid = read_csv(path, reading.findings.notes, charset, layout.is_header)
    add_sections(reading, {"classes": grid}, overrides)


def _named_csv(reading: Reading, document: Path, named: str) -> Path:
    path = document.parent / named.replace("\\", "/")
    if path.suffix.lower() not in CSV_ENDINGS or not os.path.isfile(path):
        raise InstanceError(f"{document}: classes: there is no CSV file {path}; give its path from this file's folder")
    reading.files.append(path)
    return path
