"""A table of scenarios. Its headers are keys as `--set` writes them, and its cells are read as the instance's are."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sized
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..errors import ContentError, InstanceError
from ..instance import Instance
from ..keys import LATE_KEYS, counted_per
from ..sheets.appearance import report_unseen, spread_merged
from ..sheets.cell_values import name_of
from ..sheets.entries import key_readers, open_table, table_notation
from ..sheets.formats.delimited import CSV_ENDINGS, read_csv
from ..sheets.formats.frames import read_frame, with_index_as_columns
from ..sheets.formats.sheet_choice import choose_sheets, one_sheet, sheet_tops
from ..sheets.formats.workbooks import WORKBOOK_ENDINGS, is_text_in_disguise
from ..sheets.grid import Cell, Extent, Grid
from ..sheets.labels import EVERY_RESOURCE, Findings
from ..sheets.layout import Header, Key, Layout, Names, annotation_of, header_word
from ..sheets.meanings import Meaning, Quantity
from ..sheets.notes import Notes
from ..sheets.size_limits import MAX_ROWS
from ..sheets.table import HEADER_SEARCH, Table, report_extra
from ..sheets.totals import mentions_total
from ..two_stage.scenarios import NAME, PROBABILITY, ScenarioRow, scenario_place
from ..values.numerals import starts_with_figure
from .key_meanings import MEANINGS
from .unit_agreement import check_agreement

TITLE = "scenarios"
_MEANINGS = MEANINGS | {PROBABILITY: Meaning(PROBABILITY, Quantity.PROPORTION, symbol="p", adds_up_to_one=True)}
_OWN_HEADERS = {NAME: NAME, "scenario": NAME, "scenario_name": NAME, PROBABILITY: PROBABILITY}
_USE = re.compile(r"(.+)\.(uses|setup[ _]uses)\.(.+)", re.IGNORECASE | re.DOTALL)


@dataclass(frozen=True)
class _PathLayout(Layout):
    """A column's key is (its meaning, the resource that it is an amount of, its path)."""

    instance: Instance = field(kw_only=True)
    names: dict[str, Names] = field(kw_only=True)

    def header(self, text: str) -> Header | None:
        if own := _OWN_HEADERS.get(header_word(text)):
            return Header((own,), annotation_of(text))
        try:
            return self.checked_header(text)
        except ContentError:
            return None

    def is_name_header(self, text: str) -> bool:
        """Names are optional, so any key marks the row of headers."""
        return self.is_header(text)

    def checked_header(self, text: str) -> Header:
        path, annotation = self._spelt_out(text)
        place = scenario_place(self.instance, path)
        if place[0] == "resources":
            return Header((str(place[2]), self.instance.resources[int(place[1])].name, path), annotation)
        word, resource = [*map(str, place[2:] or place), ""][:2]
        return Header((word, resource, path), annotation)

    def _spelt_out(self, text: str) -> tuple[str, str]:
        """The path and the annotation in a header like "Classes.A.Unit Cost (EUR)"."""
        section, dot, rest = text.partition(".")
        section = header_word(section)
        if not dot or section not in self.names:
            word = header_word(text)
            return (word, annotation_of(text)) if word in MEANINGS else (text, "")
        if use := _USE.fullmatch(rest):
            resource, annotation = self.names["resources"].resolve(use[3])
            name, key = use[1], f"{header_word(use[2])}.{resource}"
        else:
            name, _, ending = rest.rpartition(".")
            key, annotation = header_word(ending), annotation_of(ending)
        return (f"{section}.{self.names[section].find(name) or name}.{key}", annotation) if name else (text, "")


def _layout(instance: Instance) -> _PathLayout:
    names = {section: Names([own.name for own in getattr(instance, section)]) for section in ("classes", "resources")}
    return _PathLayout(_MEANINGS, NAME, instance=instance, names=names)


def file_rows(instance: Instance, path: Path, notes: Notes, charset: str | None) -> list[ScenarioRow]:
    layout = _layout(instance)
    ending = path.suffix.lower()
    if ending in WORKBOOK_ENDINGS and not is_text_in_disguise(path):
        grid = _sheet(path, layout, notes, charset)
    elif ending in (*CSV_ENDINGS, *WORKBOOK_ENDINGS):
        grid = read_csv(path, notes, charset, layout.is_header)
    else:
        raise InstanceError(f"{path}: unknown kind of file; save it as .csv, .xlsx, .ods, .xls, .json or .toml")
    table = _table(grid, layout, notes)
    _report_empty_rows(table, notes)
    return list(_rows(instance, table, notes).values())


def _sheet(path: Path, layout: Layout, notes: Notes, charset: str | None) -> Grid:
    """The one that is called scenarios, or the only one, or the only one that has their keys."""
    if grid := choose_sheets(path, {TITLE: MAX_ROWS}, TITLE, notes, charset)[0].get(TITLE):
        return grid

    def has_keys(top: Grid) -> bool:
        """A bare setting tells nothing, since an instance's own sheets have those too."""
        headers = filter(None, (layout.header(cell.text) for row in top.rows for cell in row.cells.values()))
        return any(header.key == (PROBABILITY,) or "." in header.key[-1] for header in headers)

    fitting = [title for title, top in sheet_tops(path, charset).items() if has_keys(top)]
    grid = one_sheet(path, fitting[0], Extent(MAX_ROWS), notes, charset) if len(fitting) == 1 else None
    if grid is None:
        raise InstanceError(f"{path}: there is no sheet {TITLE!r}; give that name to the sheet of scenarios")
    notes.add(grid.where, "no other sheet has the keys of scenarios, so this one is read")
    return grid


def frame_rows(instance: Instance, frame: Any, notes: Notes) -> list[ScenarioRow]:
    table = _table(read_frame(with_index_as_columns(frame), TITLE, None), _layout(instance), notes)
    rows = _rows(instance, table, notes)
    if _has_only_keys(table) and isinstance(frame, Sized):  # a row of empty cells is the instance as it stands
        filled = {row.number for row in table.grid.rows}
        empty = (number for number in range(1, len(frame) + 1) if number not in filled)
        rows |= {number: ScenarioRow(table.grid.where, f"row {number}", None, None, {}) for number in empty}
    return [rows[number] for number in sorted(rows)]


def _table(grid: Grid, layout: _PathLayout, notes: Notes) -> Table:
    """An unknown column is refused, since a misspelt key would leave every scenario as the instance is."""
    top = grid.rows[:HEADER_SEARCH]
    if not top:
        raise InstanceError(f"{grid.where}: it is empty; add a row of keys, and a row for each scenario")
    if not any(layout.is_header(cell.text) for row in top for cell in row.cells.values()):
        titles = next((row for row in top if not row.first.text.startswith("#")), top[0])
        raise _unknown_column(titles.first, layout)

    table = open_table(grid, layout, notes)
    extra = [cell for cell in table.extra if not cell.text.startswith("#")]
    if unknown := [cell for cell in extra if not _heads_remarks(table, cell)]:
        raise _unknown_column(unknown[0], layout)
    for cell in extra:
        report_extra(cell, notes)
    return table


def _unknown_column(header: Cell, layout: _PathLayout) -> InstanceError:
    fault = f"{header.text}: unknown key"
    try:
        layout.checked_header(header.text)
    except ContentError as error:
        fault = str(error)
    return header.error(f"{fault} (to have a column passed over, start its header with #)")


def _heads_remarks(table: Table, header: Cell) -> bool:
    """A column without any number cannot have been meant as a numeric key."""
    is_like_a_key = "." in header.text.rstrip(".") or header_word(header.text) in MEANINGS.keys() - LATE_KEYS
    return not is_like_a_key and not any(starts_with_figure(cell.text) for cell in table.cells_under(header))


def _rows(instance: Instance, table: Table, notes: Notes) -> dict[int, ScenarioRow]:
    """By their numbers in the sheet."""
    spread_merged(table, notes)
    used = ((name_of(table, record) or "no name", record.row, record.cells.values()) for record in table.records)
    report_unseen(table.grid, used, notes)
    _judge_last_row(table, notes)

    findings = Findings(notes)
    readers = key_readers(table, table_notation(table), findings)
    rows = {}
    for record in table.records:
        values = {key[-1]: readers[key].read(cell, _resource(key)) for key, cell in record.cells.items()}
        name, probability = values.pop(NAME, None), values.pop(PROBABILITY, None)
        number = record.row.number
        rows[number] = ScenarioRow(table.grid.where, f"row {number}", name, probability, values)
    spans = {r.name: counted_per(r) for r in instance.resources}
    check_agreement(findings.claims, instance.production_period, notes, instance.time_unit, spans)
    return rows


def _resource(key: Key) -> str:
    return key[1] if len(key) > 1 else EVERY_RESOURCE


def _judge_last_row(table: Table, notes: Notes) -> None:
    """A scenario may well be the mean of the others, and be called so. Only a probability tells it from a total."""
    if len(table.records) < 2 or not mentions_total(name := name_of(table, table.records[-1])):
        return
    last = table.records[-1]
    where = f"{table.grid.where}, row {last.row.number}"
    if (PROBABILITY,) not in table.columns:
        notes.add(where, f"{name!r} is read as a scenario; if it only sums up the others, remove it")
        return
    probability = last.cells.get((PROBABILITY,))
    if probability is None or re.fullmatch(r"(1|100)([.,]0*)? ?%?|0\.9{12}\d*|1\.0{12}\d*", probability.text):
        notes.add(where, f"{name!r} is taken to sum up the other rows, and is no scenario")
        table.records.pop()


def _has_only_keys(table: Table) -> bool:
    return not table.columns.keys() & {(NAME,), (PROBABILITY,)}


def _report_empty_rows(table: Table, notes: Notes) -> None:
    """Without names or probabilities, one may have been meant as a scenario that changes nothing."""
    if not _has_only_keys(table) or not table.records:
        return
    header_row = next(iter(table.columns.values())).header.row
    numbers = [row.number for row in table.grid.rows if row.number >= header_row]
    for above, below in itertools.pairwise(numbers):
        if below > above + 1:
            text = "it is empty, and is no scenario; to make it one that changes nothing, add a column 'name'"
            notes.add(f"{table.grid.where}, row {above + 1}", text, "empty rows are no scenarios")
