"""An instance's data, from any kind of file or from data frames."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...checks.calendar import MAX_DELIVERIES
from ...errors import InstanceError, nearest
from ...overrides import will_have_horizon
from ...sheets.formats.delimited import CSV_ENDINGS, read_csv
from ...sheets.formats.frames import is_frame, read_frame
from ...sheets.formats.sheet_choice import choose_sheets, one_more_sheet
from ...sheets.formats.workbooks import WORKBOOK_ENDINGS
from ...sheets.grid import Grid
from ...sheets.layout import header_word
from ...sheets.notes import Notes, warn_caller
from ...sheets.size_limits import MAX_ROWS
from ..documents import DOCUMENT_ENDINGS, read_document
from .deliveries import DELIVERIES, add_deliveries, holds_deliveries
from .reading import Reading
from .sections import LAYOUTS, add_sections, names_in_data
from .settings import add_settings

_SHEETS = ("settings", *LAYOUTS)


def add_file(reading: Reading, path: Path, charset: str | None, overrides: Mapping[str, Any]) -> None:
    """The overrides are applied later, but they say which resources there will be, and whether there is a horizon."""
    reading.files.append(path)
    ending = path.suffix.lower()
    grids: dict[str, Grid] = {}
    other_sheets: list[str] = []
    if ending in WORKBOOK_ENDINGS:
        most_rows = dict.fromkeys(_SHEETS, MAX_ROWS)
        grids, other_sheets = choose_sheets(path, most_rows, "classes", reading.findings.notes, charset)
    elif ending in CSV_ENDINGS:
        grids["classes"] = _classes_grid(reading, path, charset)
    elif ending in DOCUMENT_ENDINGS:
        reading.data = read_document(path, reading.findings.notes, charset)
        if isinstance(named := reading.data.get("classes"), str):
            grids["classes"] = _classes_grid(reading, _named_csv(reading, path, "classes", named), charset)
    else:
        raise InstanceError(f"{path}: unknown kind of file; save it as .toml, .json, .xlsx, .ods, .xls or .csv")

    found_sheets = list(grids)
    if "settings" in grids:
        add_settings(reading, grids.pop("settings"))
    deliveries = None
    if ending in WORKBOOK_ENDINGS:
        has_horizon = will_have_horizon(reading.data, overrides)
        deliveries = _other_sheets(reading, path, charset, other_sheets, found_sheets, has_horizon)
    if grids:
        add_sections(reading, grids, overrides)

    if isinstance(named := reading.data.get("deliveries"), str) and "deliveries" not in overrides:
        deliveries = _deliveries_grid(reading, _named_csv(reading, path, "deliveries", named), charset)
    if deliveries and "deliveries" not in overrides:
        add_deliveries(reading, deliveries, names_in_data(reading.data.get("classes")))


def add_deliveries_file(reading: Reading, named: str, charset: str | None) -> None:
    """A CSV file that an override names, by its path from the working folder."""
    path = Path(named)
    if path.suffix.lower() not in CSV_ENDINGS or not os.path.isfile(path):
        raise InstanceError(f"deliveries: there is no CSV file {path}; give its path, or a list of deliveries")
    reading.files.append(path)
    add_deliveries(reading, _deliveries_grid(reading, path, charset), names_in_data(reading.data.get("classes")))


def with_frames_read(data: Mapping[str, Any]) -> dict[str, Any]:
    """The data, with each data frame among its lists turned into a list of entries."""
    reading = Reading(data=dict(data))
    grids = {}
    for section, layout in {**LAYOUTS, "deliveries": DELIVERIES}.items():
        if is_frame(data.get(section)):
            most_rows = MAX_DELIVERIES if layout is DELIVERIES else MAX_ROWS
            grid = read_frame(data[section], section, layout, most_rows)
            reading.data[section] = []
            if len(grid.rows) > 1:
                grids[section] = grid
    if grids:
        deliveries = grids.pop("deliveries", None)
        add_sections(reading, grids, {})
        if deliveries:
            add_deliveries(reading, deliveries, names_in_data(reading.data.get("classes")))
        reading.check_units()
        warn_caller(reading.notes)
    return reading.data


def _classes_grid(reading: Reading, path: Path, charset: str | None) -> Grid:
    return read_csv(path, reading.findings.notes, charset, LAYOUTS["classes"].is_header)


def _deliveries_grid(reading: Reading, path: Path, charset: str | None) -> Grid:
    return read_csv(path, reading.findings.notes, charset, DELIVERIES.is_header, MAX_DELIVERIES + 1)


def _named_csv(reading: Reading, document: Path, key: str, named: str) -> Path:
    path = document.parent / named.replace("\\", "/")
    if path.suffix.lower() not in CSV_ENDINGS or not os.path.isfile(path):
        raise InstanceError(f"{document}: {key}: there is no CSV file {path}; give its path from this file's folder")
    reading.files.append(path)
    return path


def _other_sheets(
    reading: Reading, path: Path, charset: str | None, titles: list[str], found: list[str], has_horizon: bool
) -> Grid | None:
    """Report the sheets that are not read, and return that of the deliveries."""
    deliveries = None
    expected = (*_SHEETS, "deliveries") if has_horizon else _SHEETS
    present = [*found, *map(header_word, titles)]
    for title in titles:
        where = f"{path}, sheet {title!r}"
        is_called_so = header_word(title) == "deliveries"
        if is_called_so and (grid := _deliveries_sheet(reading, path, charset, title, has_horizon)):
            if deliveries:
                raise InstanceError(f"{where}: there are two sheets for deliveries; rename or remove one")
            deliveries = grid
            continue
        close = nearest(header_word(title), expected, 0.75)
        if close and close not in present:
            raise InstanceError(f"{where}: unknown sheet; did you mean {close!r}? If not, rename it, like 'notes'")
        reading.findings.notes.add(where, f"it is not one of {', '.join(expected)}, and is ignored")
    if "classes" not in found:
        raise InstanceError(f"{path}: there is no sheet 'classes'; add it (`remanopt init plant.xlsx` shows how)")
    return deliveries


def _deliveries_sheet(reading: Reading, path: Path, charset: str | None, title: str, has_horizon: bool) -> Grid | None:
    """Without a horizon, a sheet of that title may be about anything. It counts only if it has the right columns."""
    if has_horizon:
        return one_more_sheet(path, title, MAX_DELIVERIES + 1, reading.findings.notes, charset)
    with contextlib.suppress(InstanceError):
        grid = one_more_sheet(path, title, MAX_DELIVERIES + 1, Notes(), charset)
        if grid and holds_deliveries(grid):
            return grid
    return None
