"""An export's row of headers, and which of them is the column that we want."""

from __future__ import annotations

import functools
import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ...errors import first_few
from ...sheets.cell_values import name_in
from ...sheets.grid import Cell, Grid, Row, column_letters
from ...sheets.layout import Header, Key, Layout, header_word
from ...sheets.table import HEADER_SEARCH, Record, Table
from ...values.fields import name_key
from .contents import DATES, Content, content_of, usual_content
from .source import Source, match_key, visible

DATE, PERIOD, CLASS, COUNT, PRICE = "date", "period", "class", "count", "price"
MISSPELT = 0.85
"""How like a header or a title a word must be, to be taken for it. "In Qty" is not "Out Qty"."""

_MOST_LISTED = 40
_CELLS_JUDGED = 200
"""Of each row that may be the header."""


@dataclass(frozen=True)
class Wanted:
    """One kind of table."""

    title: str
    """That of its sheet, where a workbook has several."""
    layout: Layout
    """Its keys are those of a source's `columns`."""
    essential: tuple[str, ...]
    """The keys by which its sheet is known among others."""


class Headers:
    """Found in the first rows of a sheet, which also show what each column holds."""

    def __init__(self, sample: Grid, source: Source, layout: Layout) -> None:
        self.sample, self._source, self._layout = sample, source, layout
        if source.no_header and not sample.is_frame:
            self.row = _lettered(sample)
        else:
            candidates = sample.rows[: 1 if sample.is_frame else HEADER_SEARCH]
            self.row = max(candidates, key=self._likeness, default=Row(0, {}))
        self.body = [row for row in sample.rows if row.number > self.row.number]
        self.ignored = [header for text in self.listed(source.ignore) for header in self.called(text)]
        self.cells = [header for header in self.row.cells.values() if header not in self.ignored]

    def unnamed(self, beside: Sequence[Cell] = ()) -> list[Cell]:
        """Those that the source does not speak of, other than those `beside` them."""
        named = {header.column for text in self._source.named_headers for header in self.called(text)}
        return [header for header in self.cells if header.column not in named and header not in beside]

    def _likeness(self, row: Row) -> tuple[int, int, int]:
        """The header is the row with the most known words, or else with the most words of any kind.

        One known word may stand in a title too, and two like "Order" and "Item" among the figures of a row of data.
        """
        cells = list(row.cells.values())[:_CELLS_JUDGED]
        known = sum(self._source.may_be_header(cell.text, self._layout) for cell in cells)
        contents = [content_of(cell) for cell in cells]
        dates = sum(content in DATES for content in contents)
        heads_columns_by_date = dates > 1 and Content.NUMBERS not in contents
        words = contents.count(Content.WORDS) + heads_columns_by_date * dates
        figures = len(cells) - words
        return known if known > max(figures, 1) else 0, known + words, 0 if figures else len(cells)

    def under(self, header: Cell) -> list[Cell]:
        return self._columns[header.column]

    def first_values(self, header: Cell) -> str:
        """For a message."""
        return first_few([repr(text[:40]) for text in dict.fromkeys(cell.text for cell in self.under(header))], 3)

    @functools.cached_property
    def _columns(self) -> dict[int, list[Cell]]:
        columns: dict[int, list[Cell]] = defaultdict(list)
        for row in self.body:
            for column, cell in row.cells.items():
                columns[column].append(cell)
        return columns

    @functools.cached_property
    def _contents(self) -> dict[int, Content]:
        return {header.column: usual_content(self.under(header)) for header in self.row.cells.values()}

    def holding(self, *contents: Content, among: Sequence[Cell] | None = None) -> list[Cell]:
        return [
            header for header in (self.cells if among is None else among) if self._contents[header.column] in contents
        ]

    def called(self, text: str) -> list[Cell]:
        """The nearest spelling wins, so that "Price (USD)" can be chosen beside "Price (EUR)"."""
        cells = self.row.cells.values()
        for alike in (name_key, match_key):
            found = [cell for cell in cells if alike(text) in (alike(cell.text), alike(self.spelling(cell)))]
            if found:
                return found
        return [cell for cell in cells if header_word(text) and header_word(cell.text) == header_word(text)]

    def listed(self, texts: Sequence[str]) -> Sequence[str]:
        """In a cell or a flag, "Model, Grade" is a list, unless one column is called just that."""
        if len(texts) != 1 or self.called(texts[0]):
            return texts
        parts = re.split(r"\s*[,;]\s*", texts[0])
        return parts if any(map(self.called, parts)) else texts

    def spelling(self, header: Cell) -> str:
        """By which a user names it. Of two columns that are both headed Unit, the second is "Unit #2"."""
        return self._spellings[header.column]

    @functools.cached_property
    def _spellings(self) -> Mapping[int, str]:
        texts = {cell.column: visible(cell.text) for cell in self.row.cells.values()}
        in_all, so_far = Counter(texts.values()), Counter[str]()
        spellings = {}
        for column, text in texts.items():
            so_far[text] += 1
            spellings[column] = f"{text} #{so_far[text]}" if in_all[text] > 1 else text
        return spellings

    def usual(self, key: str) -> list[Cell]:
        """The columns that are headed by the best of the key's usual words. Several are equally likely."""
        taken = {cell.column for texts in self._source.columns.values() for text in texts for cell in self.called(text)}
        ranked = [(match.rank, cell) for match, cell in self._known if match.key == (key,) and cell.column not in taken]
        best = min((rank for rank, _ in ranked), default=0)
        return [cell for rank, cell in ranked if rank == best]

    @functools.cached_property
    def _known(self) -> list[tuple[Header, Cell]]:
        return [(match, cell) for cell in self.cells if (match := self._layout.header(cell.text))]

    def mentioning(self, words: Sequence[str], among: Sequence[Cell]) -> list[Cell]:
        """Those whose header has one of the words in it, in the order of the words."""
        parts = {header.column: f"_{header_word(header.text)}_" for header in among}
        found = {header.column: header for word in words for header in among if f"_{word}_" in parts[header.column]}
        return list(found.values())

    def has(self, key: str) -> bool:
        """Whether the key's column is there, or one that is headed much like it."""
        if texts := self._source.columns.get(self._source.word_for(key)):
            return bool(self.called(texts[0]))
        return bool(self.usual(key) or (key != DATE and self.mentioning([key], self.cells)))

    @property
    def are_data(self) -> bool:
        """Whether the sheet has no headers at all: no word is known, and a figure or a date heads others."""
        if self.sample.is_frame or self._known or any(map(self.called, self._source.named_headers)):
            return False
        like_data = (own for own in self.cells if content_of(own) in (Content.NUMBERS, Content.DAYS))
        return any(self._contents[own.column] is content_of(own) or not self.body for own in like_data)

    @property
    def among(self) -> str:
        """For a message."""
        return f" among {quoted(self.cells, _MOST_LISTED)}"


def quoted(headers: Sequence[Cell], most: int = 8) -> str:
    """For a message."""
    return first_few([repr(header.text[:60]) for header in headers], most)


def _lettered(sample: Grid) -> Row:
    """Headers for a sheet that has none, in a row above its first."""
    columns = sorted({column for row in sample.rows for column in row.cells})
    cells = {column: Cell(sample.origin, 0, column, f"Column {column_letters(column)}") for column in columns}
    return Row(0, cells, fields=max((row.fields for row in sample.rows), default=0))


def class_keys(headers: Sequence[Cell]) -> dict[Key, Cell]:
    """The first column of a class's name has the key ("class",), and the second ("class", "2")."""
    return {(CLASS, str(number)) if number > 1 else (CLASS,): header for number, header in enumerate(headers, 1)}


def class_headers(table: Table) -> list[Cell]:
    return [column.header for key, column in table.columns.items() if key[0] == CLASS]


def class_words(table: Table) -> list[str]:
    """For each record, what its cells for the class say together."""
    keys = [key for key in table.columns if key[0] == CLASS]
    return [", ".join([name_in(record.cells[key]) for key in keys if key in record.cells]) for record in table.records]


def class_cell(record: Record) -> Cell | None:
    """The first of its cells for the class. One that holds an error comes before the others."""
    first = None
    for key, cell in record.cells.items():
        if key[0] == CLASS and (first is None or (cell.fault and not first.fault)):
            first = cell
    return first
