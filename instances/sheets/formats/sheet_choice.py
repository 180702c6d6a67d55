"""Which sheets of a workbook are read, and as what."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from ...errors import InstanceError
from ...values.units import parse_unit
from ..grid import Grid
from ..layout import annotation_of, header_word
from ..notes import Notes
from ..size_limits import OversizeError
from .workbooks import read_workbook


def choose_sheets(
    path: Path, most_rows: Mapping[str, int], main: str, notes: Notes, charset: str | None
) -> tuple[dict[str, Grid], list[str]]:
    """The grids of the sheets that `most_rows` names, and the titles of the others.

    A workbook's only sheet is the `main` one, whatever its title.
    """
    sheets = read_workbook(path, lambda title: most_rows.get(header_word(title), 0), charset)
    grids: dict[str, Grid] = {}
    for title, grid in sheets.items():
        if grid is None:
            continue
        if header_word(title) in grids:
            raise InstanceError(f"{grid.where}: there are two sheets for {header_word(title)}; rename or remove one")
        grids[header_word(title)] = grid
        _check_title(title, grid, notes)
    others = [title for title, grid in sheets.items() if grid is None]
    if grids or not others:
        return grids, others

    # A sheet that holds only spaces is empty, but it takes reading to know that.
    try:
        sheets = read_workbook(path, lambda _: most_rows[main], charset)
    except OversizeError:
        if len(others) == 1:
            raise
    match list(sheets.items()):
        case [(title, Grid() as only)]:
            _check_title(title, only, notes)
            return {main: only}, []
    return {}, others


def one_more_sheet(path: Path, title: str, most_rows: int, notes: Notes, charset: str | None) -> Grid | None:
    """One that `choose_sheets` left out. None if it holds only spaces."""
    grid = read_workbook(path, lambda own: most_rows if own == title else 0, charset).get(title)
    if grid:
        _check_title(title, grid, notes)
    return grid


def _check_title(title: str, grid: Grid, notes: Notes) -> None:
    annotation = annotation_of(title)
    unit = parse_unit(annotation)
    if unit.multiplier and unit.is_known:
        raise InstanceError(f"{grid.where}: its title suggests a multiplier; enter the amounts in full, and rename it")
    if annotation:
        notes.add(grid.where, f"{annotation!r} in its title is ignored, and its numbers are read as they stand")
