"""Which sheets of a workbook are read, and as what."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from ...errors import InstanceError
from ...values.units import parse_unit
from ..grid import Extent, Grid
from ..layout import annotation_of, header_word
from ..notes import Notes
from ..size_limits import MAX_UNPACKED_BYTES
from .workbooks import read_workbook

SHEET_TOP = Extent(most_bytes=MAX_UNPACKED_BYTES, sample_only=True, sample_rows=100)


def choose_sheets(
    path: Path, most_rows: Mapping[str, int], main: str, notes: Notes, charset: str | None
) -> tuple[dict[str, Grid], list[str]]:
    """The grids of the sheets that `most_rows` names, and the titles of the others.

    A workbook's only sheet is the `main` one, whatever its title.
    """
    extents = {word: Extent(rows) for word, rows in most_rows.items()}
    sheets = read_workbook(path, lambda title: extents.get(header_word(title)), charset)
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
    filled = others if len(others) == 1 else list(sheet_tops(path, charset))
    only = one_sheet(path, filled[0], extents[main], notes, charset) if len(filled) == 1 else None
    return ({main: only}, []) if only else ({}, others)


def sheet_tops(path: Path, charset: str | None) -> dict[str, Grid]:
    """The first rows of every sheet that has any, by title."""
    return {title: grid for title, grid in read_workbook(path, lambda _: SHEET_TOP, charset).items() if grid}


def one_sheet(path: Path, title: str, extent: Extent, notes: Notes, charset: str | None) -> Grid | None:
    """None if it holds only spaces."""
    grid = read_workbook(path, lambda own: extent if own == title else None, charset).get(title)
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
