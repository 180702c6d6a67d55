"""A CSV file as a grid."""

from __future__ import annotations

import contextlib
import csv
import functools
import itertools
import re
import threading
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from ...errors import InstanceError
from ...values.numerals import is_numeral
from ..grid import BLANKS, WHOLE_SHEET, Cell, Extent, Grid, Origin, Row
from ..notes import Notes
from ..size_limits import MAX_COLUMNS, MAX_FILE_BYTES, MAX_LINES, MAX_ROWS, OversizeError
from .text import read_text

CSV_ENDINGS = (".csv", ".tsv", ".txt")
DELIMITERS = ",;\t|"
_SNIFFED_LINES, _SNIFFED_LENGTH = 50, 20_000
_RULE = re.compile(r"[-=+|]{5,}\s*")
"""A line that is drawn across a printed list."""
_field_limit_lock = threading.Lock()
_OPEN_QUOTE = 'a quote opens here and is not closed on this line; close it or remove it (within quotes, write it as "")'


class _Record(NamedTuple):
    values: list[str]
    first_line: int
    lines: list[str]
    unfinished: bool
    """Whether the file ends within one of its quotes."""


def read_csv(
    path: Path, notes: Notes, charset: str | None, is_header: Callable[[str], bool], extent: Extent = WHOLE_SHEET
) -> Grid:
    text = read_text(path, notes, charset)
    if text.count("\n") > MAX_LINES:
        raise OversizeError(str(path), MAX_LINES, "lines")
    with _long_fields():
        delimiter = _delimiter(text, is_header)
        grid = Grid(Origin(str(path)), extent, delimiter=delimiter)
        widest = 0
        records = _line_by_line(text) if delimiter == "\t" and _has_even_tabs(text) else _records(text, delimiter)
        for number, record in enumerate(records, 1):
            if _RULE.fullmatch(record.lines[0]):
                continue
            if len(record.lines) > 1 or record.unfinished or len(record.values) > widest:
                _check(record, delimiter, widest, grid.where, notes)
                widest = max(widest, len(record.values))
            grid.add(_row(grid, number, record))
            if grid.is_cut_short:
                break
    return grid


def _row(grid: Grid, number: int, record: _Record) -> Row:
    origin, values = grid.origin, record.values
    columns = _columns_to_read(len(values), grid.skipped_columns)
    cells = {
        column: Cell(origin, number, column, text) for column in columns if (text := values[column - 1].strip(BLANKS))
    }
    return Row(number, cells, line=record.first_line, fields=len(values))


@functools.lru_cache(maxsize=16)
def _columns_to_read(width: int, skipped: frozenset[int]) -> list[int]:
    return [column for column in range(1, width + 1) if column not in skipped]


@contextlib.contextmanager
def _long_fields() -> Iterator[None]:
    """A revenue table outgrows the csv module's limit on a field. That limit is the host's too, so it is put back."""
    with _field_limit_lock:
        before = csv.field_size_limit(max(csv.field_size_limit(), MAX_FILE_BYTES))
        try:
            yield
        finally:
            csv.field_size_limit(before)


def _lines(text: str) -> Iterator[str]:
    return (match[0] for match in re.finditer(r".*\n|.+", text))


def _delimiter(text: str, is_header: Callable[[str], bool]) -> str:
    """The one that splits some line into the most known headers, or else the most lines into equal parts."""
    lines = [line[:_SNIFFED_LENGTH] for line in itertools.islice(_lines(text), _SNIFFED_LINES)]

    def fitness(delimiter: str) -> tuple[int, int, int]:
        rows = [next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) for line in lines]
        known_headers = max((sum(map(is_header, set(row))) for row in rows), default=0)
        widths = Counter(len(row) for row in rows if len(row) > 1)
        usual_width, rows_of_that_width = widths.most_common(1)[0] if widths else (0, 0)
        return known_headers, rows_of_that_width, usual_width

    return max(DELIMITERS, key=fitness)


def _records(text: str, delimiter: str) -> Iterator[_Record]:
    taken: list[str] = []
    ran_out = False

    def feed() -> Iterator[str]:
        nonlocal ran_out
        for line in _lines(text):
            taken.append(line)
            yield line
            if len(taken) > MAX_ROWS:
                break
        ran_out = True

    first_line = 1
    for values in csv.reader(feed(), delimiter=delimiter, skipinitialspace=True):
        yield _Record(values, first_line, taken.copy(), unfinished=ran_out)
        first_line += len(taken)
        taken.clear()


def _has_even_tabs(text: str) -> bool:
    """Then no value holds a tab or a line end."""
    return len({line.count("\t") for line in _lines(text) if line.strip()}) == 1


def _line_by_line(text: str) -> Iterator[_Record]:
    """Marketplaces quote nothing between tabs, so a customer's remark may open a quote that is never closed."""
    for number, line in enumerate(_lines(text), 1):
        plain = line.removesuffix("\n").split("\t")
        unquoted = next(csv.reader([line.removesuffix("\n")], delimiter="\t", skipinitialspace=True))
        yield _Record(unquoted if len(unquoted) == len(plain) else plain, number, [line], unfinished=False)


def _check(record: _Record, delimiter: str, widest: int, path: str, notes: Notes) -> None:
    """`widest` is the most values in any record before this one."""
    where = f"{path}, line {record.first_line}"
    if len(record.values) > MAX_COLUMNS:
        raise OversizeError(where, MAX_COLUMNS, "columns")
    if record.unfinished:
        nothing_is_lost = len(record.values) >= widest and not "".join(record.lines[1:]).strip()
        if not nothing_is_lost:
            raise InstanceError(f"{where}: {_OPEN_QUOTE}")
        notes.add(where, _OPEN_QUOTE)
    elif len(record.lines) > 1 and _swallows_rows(record, delimiter, widest):
        raise InstanceError(f"{where}: {_OPEN_QUOTE}")


def _swallows_rows(record: _Record, delimiter: str, widest: int) -> bool:
    """Whether a value that spans lines comes from a stray quote, which a later row's quote happened to close."""
    tidy = (re.sub(rf'" +(?={re.escape(delimiter)}|$)', '"', line) for line in record.lines)
    try:
        list(csv.reader(tidy, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        return True
    # The end of one row and the start of the next would bring a delimiter along, or make the record too long.
    if len(record.values) <= widest and not any(delimiter in value for value in record.values if "\n" in value):
        return False
    split_lines = (line.replace('"', "").split(delimiter) for line in record.lines)
    fewest_values = max(widest - 1, len(record.values) - 1, 2)
    like_rows = [values for values in split_lines if len(values) >= fewest_values and any(map(is_numeral, values))]
    return len(like_rows) > 1


def guard_formula(text: str) -> str:
    """Text for a CSV cell: an apostrophe in front keeps a spreadsheet from running it as a formula."""
    return "'" + text if re.match(r"['\s]*[=+\-@]|[\t\r]", text) else text


def unguard_formula(text: str) -> str:
    return text[1:] if text.startswith("'") and guard_formula(text[1:]) == text else text
