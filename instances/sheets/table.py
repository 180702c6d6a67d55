"""A grid as a table: where its header stands, which key each column is, and which rows follow."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

from ..errors import InstanceError, first_few
from ..values.numerals import starts_with_figure
from ..values.units import parse_unit
from .grid import Cell, Grid, Row
from .labels import Label, refuse_scaling_remark
from .layout import Header, Key, Layout
from .meanings import Meaning, Quantity
from .notes import Notes

HEADER_SEARCH = 50
"""Rows, from the top."""


@dataclass
class Column:
    header: Cell
    meaning: Meaning
    labels: list[Label]


@dataclass(slots=True)
class Record:
    row: Row
    cells: dict[Key, Cell]
    """The filled cells under the table's keys."""


@dataclass
class Table:
    grid: Grid
    layout: Layout
    columns: dict[Key, Column]
    extra: list[Cell]
    """Headers that are no key."""
    records: list[Record] = field(default_factory=list)

    @property
    def name_column(self) -> int:
        """Its number; 0 where there is none."""
        column = self.columns.get((self.layout.name_key,))
        return column.header.column if column else 0

    def name_cell(self, record: Record) -> Cell | None:
        return record.cells.get((self.layout.name_key,))

    def meaning(self, key: Key) -> Meaning:
        return self.columns[key].meaning

    def cells_under(self, header: Cell) -> list[Cell]:
        return [record.row.cells[header.column] for record in self.records if header.column in record.row.cells]

    def rename(self, keys: dict[Key, Key]) -> None:
        """Give some columns other keys."""
        self.columns = {keys.get(key, key): column for key, column in self.columns.items()}
        for record in self.records:
            record.cells = {keys.get(key, key): cell for key, cell in record.cells.items()}


def read_table(grid: Grid, layout: Layout, notes: Notes) -> Table:
    top, headers = _find_header(grid, layout)
    table = _columns(grid, layout, grid.rows[top], headers)
    add_records(table, grid.rows[top], notes)
    return table


def add_records(table: Table, titles: Row, notes: Notes, is_wanted: Callable[[Row], bool] = lambda _: True) -> None:
    """Every row under the header that has something under a key, apart from units, comments and repeated headers."""
    grid = table.grid
    for row in (row for row in grid.rows if row.number < titles.number):
        if not _take_units(table, row, above_header=True):
            report_title(row, notes)

    headers = {column: cell.text for column, cell in titles.cells.items() if column not in grid.extent.skipped_columns}
    body = [row for row in grid.rows if row.number > titles.number]
    name_column = table.name_column
    body = [row for row in body if not _repeats(row, headers) and not _is_comment(row, name_column, table)]
    while body and _take_units(table, body[0], above_header=False):
        del body[0]
    if grid.delimiter:
        _check_lengths(grid, titles, body, notes)
    body = list(filter(is_wanted, body))
    _report_unheaded(titles, body, notes)

    keys = {column.header.column: key for key, column in table.columns.items()}
    for row in body:
        cells = {keys[column]: cell for column, cell in row.cells.items() if column in keys}
        if cells:
            table.records.append(Record(row, cells))
        elif row.cells.keys() & titles.cells.keys():
            report_title(row, notes)


def drop_titles(table: Table, is_title: Callable[[Record], bool], notes: Notes) -> None:
    """Take such records out of the table, each with a warning."""
    kept = []
    for record in table.records:
        if is_title(record):
            report_title(record.row, notes)
        else:
            kept.append(record)
    table.records = kept


def report_title(row: Row, notes: Notes) -> None:
    """A row that is no part of the data is said to be unread, unless it is a comment or Excel's "sep=;"."""
    texts = [cell.text for cell in row.cells.values()]
    for cell, text in zip(row.cells.values(), texts, strict=True):
        refuse_scaling_remark(cell, text)
    if not texts[0].startswith(("#", "sep=")):
        content = first_few([repr(text[:60]) for text in texts], 3)
        text = f"this row ({content}) is taken for a title or a note, and is ignored; start it with # if it is one"
        notes.add(row.first.where, text, "rows are taken for titles or notes")


def report_extra(header: Cell, notes: Notes, reason: str = "") -> None:
    notes.add(header.where, f"the column {header.text!r} is not a key, and is ignored{reason}")


def _find_header(grid: Grid, layout: Layout) -> tuple[int, dict[int, Header]]:
    """The position of the row that has a column of names and the most keys; and its keys by column."""
    candidates = []
    for position, row in enumerate(grid.rows[: 1 if grid.is_frame else HEADER_SEARCH]):
        texts = {column: cell.text for column, cell in row.cells.items() if isinstance(cell.value, str)}
        if any(map(layout.is_name_header, texts.values())):
            headers = {column: header for column, text in texts.items() if (header := layout.header(text))}
            candidates.append((position, headers))
    if not candidates:
        cure = "add one" if grid.is_frame else "add a row of keys above the data"
        raise InstanceError(f"{grid.where}: no header row has a column {layout.name_header!r}; {cure}")
    return max(candidates, key=lambda candidate: len(candidate[1]))


def _columns(grid: Grid, layout: Layout, titles: Row, headers: dict[int, Header]) -> Table:
    chosen: dict[Key, int] = {}
    for number, header in sorted(headers.items(), key=lambda item: item[1].rank):
        first = chosen.setdefault(header.key, number)
        if first != number and headers[first].rank == header.rank:
            repeated = titles.cells[number]
            raise repeated.error(f"{repeated.text!r} repeats the column {titles.cells[first].text!r}; remove one")

    table = Table(grid, layout, {}, [])
    for number, cell in titles.cells.items():
        if number in headers and chosen[headers[number].key] == number:
            key, annotation, _ = headers[number]
            table.columns[key] = Column(cell, layout.keys[key[0]], [Label(annotation, cell)] if annotation else [])
        elif cell.fault and cell.value is None:
            raise cell.error(cell.fault)
        else:
            table.extra.append(cell)
    return table


def _repeats(row: Row, headers: dict[int, str]) -> bool:
    for column, text in headers.items():  # noqa: SIM110 (a generator for each row is three times as slow)
        if column not in row.cells or row.cells[column].text != text:
            return False
    return True


def _is_comment(row: Row, name_column: int, table: Table) -> bool:
    """A name that starts with #, and nothing under the other keys."""
    name = row.cells.get(name_column)
    if name is None or not name.text.startswith("#"):
        return False
    if sum(column.header.column in row.cells for column in table.columns.values()) > 1:
        return False
    refuse_scaling_remark(name, name.text)
    return True


def _take_units(table: Table, row: Row, *, above_header: bool) -> bool:
    """If the row holds units where the figures would be, make them labels of their columns."""
    under_keys = [
        (column, row.cells[column.header.column])
        for column in table.columns.values()
        if column.meaning.quantity is not Quantity.TEXT and column.header.column in row.cells
    ]
    cells = [cell for _, cell in under_keys]
    if not cells or not all(isinstance(cell.value, str) and not cell.fault for cell in cells):
        return False
    # "1000" is a figure, but "'000" and "(1000)" can be units.
    figures = [
        cell for cell in cells if starts_with_figure(cell.text) and not cell.text.startswith(("'0", "(1", "000"))
    ]
    known = sum(parse_unit(cell.text).is_known for cell in cells)
    has_name = table.name_column in row.cells
    if figures or ((has_name or above_header) and 2 * known < len(cells)):
        return False
    for column, cell in under_keys:
        column.labels.append(Label(cell.text, cell))
    return True


def _check_lengths(grid: Grid, titles: Row, body: list[Row], notes: Notes) -> None:
    """In a CSV, one value too many or too few moves the rest of its row under other headers."""
    headed = max(titles.cells)
    all_alike = len({row.fields for row in body}) == 1
    for row in body:
        if row.fields == titles.fields:
            continue
        if beyond := [cell for column, cell in row.cells.items() if column > titles.fields]:
            cure = f"put quotes around values with {grid.delimiter!r}"
            raise beyond[0].error(f"the row is longer than the header; {cure}")
        if row.fields < headed or (row.fields > titles.fields and not all_alike):
            text = f"the row has {row.fields} values for {headed} headers, so some may stand under the wrong one"
            cure = f"give it one for each, with nothing between two {grid.delimiter!r} for an empty one"
            notes.add(f"{grid.where}, line {row.line}", f"{text}; {cure}", "rows differ in length from the header")


def _report_unheaded(titles: Row, body: list[Row], notes: Notes) -> None:
    seen = set(titles.cells)
    for row in body:
        for column in sorted(row.cells.keys() - seen):
            seen.add(column)
            cell = row.cells[column]
            refuse_scaling_remark(cell, cell.text)
            notes.add(cell.where, "the column has no header, and is ignored", "columns have no header")
