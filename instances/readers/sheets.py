"""An instance's data from a CSV of classes or from a workbook."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..errors import InstanceError, Place, nearest, suggestion
from ..fields import name_key
from ..keys import WHOLE_KEYS, Draft, QualityClass, Resource, Station
from ..records import NESTED
from .columns import Table, cell_number, decimal_mark, header_key, header_word, read_table, report_extra
from .grids import Cell, Grid, read_csv, read_workbook

SECTION_KEYS = {
    "classes": tuple(QualityClass.model_fields),
    "resources": tuple(Resource.model_fields),
    "stations": tuple(Station.model_fields),
}
SETTING_KEYS = tuple(key for key in Draft.model_fields if key not in SECTION_KEYS)
_TEXT = ("name", "timing")
_RATIOS = ("share", "min_recovery_rate", "deterioration_rate")


@dataclass
class Source:
    """What was read from an instance's files."""

    data: dict[str, Any] = field(default_factory=dict)
    cells: dict[Place, str] = field(default_factory=dict)
    """Where each value, and each row, stands in its spreadsheet."""
    notes: list[str] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)


def add_csv(source: Source, path: Path) -> None:
    keys = SECTION_KEYS["classes"]
    grid = read_csv(path, source.notes, lambda text: header_key(text, keys) is not None)
    _add_section(source, "classes", grid)


def add_workbook(source: Source, path: Path) -> None:
    sheets: dict[str, Grid] = {}
    known = ("settings", *SECTION_KEYS)
    grids = {title: grid for title, grid in read_workbook(path).items() if grid.rows}
    for title, grid in grids.items():
        word = header_word(title)
        if word in sheets:
            raise InstanceError(f"{grid.where}: there are two sheets for {word}; rename or remove one")
        if word in known:
            sheets[word] = grid
        elif (close := nearest(word, known, 0.75)) and close not in map(header_word, grids):
            raise InstanceError(f"{grid.where}: unknown sheet; did you mean {close!r}? If not, rename it, like 'notes'")
        elif len(grids) == 1:
            sheets["classes"] = grid
        else:
            source.notes.append(f"{grid.where} is not one of {', '.join(known)}, and is ignored")
    if "classes" not in sheets:
        raise InstanceError(f"{path}: there is no sheet 'classes'; add it (`remanopt init plant.xlsx` shows how)")
    for word, grid in sheets.items():
        if word == "settings":
            _add_settings(source, grid)
        else:
            _add_section(source, word, grid)


class _Values:
    """Reads the cells of one grid, with the decimal mark that its numbers prove."""

    def __init__(self, grid: Grid, cells: Iterable[tuple[str, Cell]]) -> None:
        numeric = (cell for key, cell in cells if key not in (*_TEXT, "revenue_table"))
        self.decimal, self.point_is_usual = decimal_mark(grid, numeric)

    def read(self, key: str, cell: Cell, header: str = "") -> Any:
        if cell.fault:
            raise cell.error(cell.fault)
        if key in _TEXT or (key in _RATIOS and "/" in cell.text):
            return cell.text
        if key == "revenue_table":
            # Spaces or semicolons part the entries; a comma does only where nothing else can.
            text = cell.text.strip("[]() ")
            parts = re.split(r"\s*;\s*" if ";" in text else r",?\s+" if re.search(r"\s", text) else ",", text)
            entries = [Cell(part, cell.where) for part in parts if part]
            decimal = decimal_mark(Grid(cell.where, []), entries)[0] or self.decimal
            return [self._number(key, entry, decimal) for entry in entries]
        if "%" in cell.text and key not in _RATIOS:
            raise cell.error(f"{cell.text!r} is a percentage, but {key} is an amount; enter the amount")
        if re.search(r"[(\[].*(\b(k|m|mn|000s?|thousands?|millions?)\b|1[,.]?000|k[$€£])", header, re.IGNORECASE):
            raise cell.error(f"the header {header!r} suggests a multiplier; enter whole amounts under a plain header")
        if "%" in header and "%" not in cell.text and cell.value:
            raise cell.error(f"{cell.text} under {header!r} is ambiguous; write 25% or 0.25 under a plain header")
        return self._number(key, cell, self.decimal)

    def _number(self, key: str, cell: Cell, decimal: str | None) -> float:
        if decimal is None and self.point_is_usual and "," not in cell.text and key not in WHOLE_KEYS:
            decimal = "."
        return cell_number(cell, decimal, whole=key in WHOLE_KEYS)


def _add_section(source: Source, section: str, grid: Grid) -> None:
    keys = SECTION_KEYS[section]
    table = read_table(grid, keys, source.notes)
    _refuse_misplaced(table)
    report_extra(table, keys, source.notes)
    values = _Values(grid, ((key[0], cell) for row in table.rows for key, cell in row.items()))
    entries = source.data[section] = []
    for i, row in enumerate(table.rows):
        entry: dict[str, Any] = {}
        source.cells[section, i] = row["name",].where
        for key, cell in row.items():
            header = table.header[key].text if len(key) == 1 else ""
            owner = entry if len(key) == 1 else entry.setdefault(key[0], {})
            owner[key[-1]] = values.read(key[0], cell, header)
            source.cells[section, i, *key] = cell.where
        entries.append(entry)


def _refuse_misplaced(table: Table) -> None:
    """Columns that plainly mean something, but would be lost where they stand."""
    for head in NESTED:
        if cell := table.header.get((head,)):
            raise cell.error(f"{head} takes a column for each name; write the header as {head}.NAME")
    for cell in table.extra:
        if key := header_key(cell.text, [key for key in SETTING_KEYS if key not in ("name", "format")]):
            raise cell.error(f"{key[0]} is a setting of the whole instance; give it under settings or with --set")


def _add_settings(source: Source, grid: Grid) -> None:
    """A key in one column, and its value in the next or in the one headed "value". Others are free for notes."""
    keyed = [(r, c) for r, row in enumerate(grid.rows) for c, x in enumerate(row) if header_key(x.text, SETTING_KEYS)]
    column = min((c for _, c in keyed), default=0)
    top = min((r for r, c in keyed if c == column), default=0)
    headed = (c for row in grid.rows[:top] for c, x in enumerate(row) if header_word(x.text) == "value")
    beside = next(headed, column + 1)
    given: dict[str, Cell] = {}
    for r, row in enumerate(grid.rows):
        label, cell = row[column], [*row, Cell(None, grid.where)][beside]
        if cell.empty or header_word(cell.text) == "value" or (label.empty and r < top):
            continue
        found = header_key(label.text, SETTING_KEYS)
        if found is None and r < top and not nearest(header_word(label.text), SETTING_KEYS, 0.75):
            continue  # a title
        if label.empty:
            raise cell.error("the value has no key beside it; add one, or remove the value")
        if found is None or header_key(cell.text, SETTING_KEYS):
            cure = "put each key in a row of its own" if found else suggestion(header_word(label.text), SETTING_KEYS)
            raise label.error(f"unknown setting {label.text!r} = {cell.text!r}; {cure}")
        if found[0] in given:
            raise label.error(f"{found[0]} is given twice; remove one")
        given[found[0]] = cell
    values = _Values(grid, given.items())
    for key, cell in given.items():
        source.data[key] = values.read(key, cell)
        source.cells[key,] = cell.where


def match_names(source: Source) -> None:
    """Let a header such as `Uses.Labour` name the resource `labour`."""

    def loose(name: str) -> str:
        return re.sub(r"[\s_-]+", " ", name_key(name)).casefold()

    for section, heads, target in (("classes", NESTED[:2], "resources"), ("stations", NESTED[2:], "classes")):
        targets = source.data.get(target)
        if (section, 0) not in source.cells or not isinstance(targets, list):
            continue
        names = [str(entry.get("name")) for entry in targets if isinstance(entry, dict)]
        alike: dict[str, list[str]] = {}
        for name in names:
            alike.setdefault(loose(name), []).append(name)
        for i, entry in enumerate(source.data[section]):
            for head in heads:
                for name in list(entry.get(head) or {}):
                    found = alike.get(loose(name), [])
                    where = source.cells.get((section, i, head, name))
                    if where and len(found) == 1 and found[0] != name:
                        if found[0] in entry[head] and (section, i, head, found[0]) in source.cells:
                            raise InstanceError(f"{where}: there are two columns for {head}.{found[0]}; remove one")
                        entry[head].setdefault(found[0], entry[head].pop(name))
                        source.cells[section, i, head, found[0]] = where
