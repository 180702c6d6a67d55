"""From a source to a table: the columns that a reader asks for, in the rows that are kept."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from pathlib import Path
from typing import Any, NamedTuple

from ...errors import InstanceError, first_few, nearest
from ...sheets.appearance import drop_banners
from ...sheets.grid import Cell, Row
from ...sheets.labels import Findings, Label
from ...sheets.layout import Key, annotation_of
from ...sheets.period_cells import is_date_pattern
from ...sheets.table import Column, Record, Table, add_records, drop_titles
from ...values.numbers import counted
from ...values.units import parse_unit
from .contents import DATES, Content, content_of
from .file import ExportFile
from .fill_down import fill_down, later_lines
from .header_words import says_price, says_selling_price
from .headers import CLASS, DATE, MISSPELT, PRICE, Headers, Wanted, quoted
from .lines_to_paste import UnsaidError, Wording, candidates_text
from .selection import Condition
from .source import Changes, Source
from .unread_columns import worth_watching

_HEADER = "HEADER"
"""A placeholder."""
_MOST_CANDIDATES = 12
_MOST_WORDED = 6
"""Columns that are read to their end, only to tell a document's lines from its totals."""


class Otherwise(NamedTuple):
    """A setting that does without a column."""

    setting: str
    value: Any
    outcome: str
    """A few words on what it would give."""


@dataclass
class Account:
    """What became of an export's rows, for the report."""

    origin: str = ""
    columns: str = ""
    rows: int = 0
    left_out: Counter[str] = field(default_factory=Counter)
    """By words like "before the start"."""

    def __str__(self) -> str:
        reasons = [f"{count:,} {reason}" for reason, count in self.left_out.items() if count]
        kept = f"{counted(self.rows, 'row')} read, {self.rows - self.left_out.total():,} kept"
        return f"{self.origin}: {self.columns}. {kept}." + (f" Left out: {', '.join(reasons)}." if reasons else "")


class Export:
    """One attempt to read it. A reader picks the columns among `headers`, and then asks for their `table`."""

    def __init__(self, file: ExportFile, source: Source, wanted: Wanted, wording: Wording, findings: Findings) -> None:
        self.source, self.layout, self.wording, self.findings = source, wanted.layout, wording, findings
        self.title, self.notes = wanted.title, findings.notes
        self._file, self._sheet = file, file.sheet(source, wording)
        self.headers = Headers(file.sample(self._sheet), source, wanted.layout)
        self.where = self.headers.sample.where
        self.account = Account()
        self._mentioned: set[int] = set()
        """The columns that the user has named, or has been warned of."""
        if not self.headers.cells:
            raise InstanceError(f"{self.where}: it is empty; export it again, with its headers")

    def columns(self, key: str) -> list[Cell]:
        """The headers that the user named for the key, or else its usual one, if that is there."""
        path = self.column_path(key)
        texts: Sequence[str] | None = self.source.columns.get(path[-1])
        if texts is None:
            usual = self.headers.usual(key)
            if len(usual) > 1:
                fault = f"the {path[-1]} could be any of {self._spelt(usual)}"
                raise self._ask(fault, path, {path: _HEADER}, self._choices(usual), is_placeholder=True)
            return usual
        if key == CLASS:
            texts = self.headers.listed(texts)
        if len(texts) > 1 and key != CLASS:
            raise InstanceError(f"{self.where}: {self.wording.setting(*path)} takes one column; keep one")

        def corrected(text: str) -> Callable[[str], Changes]:
            return lambda spelling: {path: [spelling if own == text else own for own in texts]}

        return [self.named(text, path, corrected(text) if len(texts) > 1 else None) for text in texts]

    def optional_columns(self, key: str) -> list[Cell]:
        """A user who has named the other columns, and not this one, does not want it."""
        return self.columns(key) if self.source.names_column(key) or not self.source.columns else []

    def column_path(self, key: str) -> tuple[str, ...]:
        """Of the setting that names the key's column."""
        return "columns", self.source.word_for(key)

    def named(self, text: str, path: tuple[str, ...], correction: Callable[[str], Changes] | None = None) -> Cell:
        """The column that the setting at `path` names. `correction` puts another header there."""
        found = self.headers.called(text)
        if len(found) == 1:
            return found[0]
        fault = f"{text!r} could be any of {self._spelt(found)}" if found else f"there is no column {text!r}"
        close = None if found else nearest(text, map(self.headers.spelling, self.headers.cells), MISSPELT)
        guess = correction(close or _HEADER) if correction else {path: close or _HEADER}
        raise self._ask(fault, path, guess, is_placeholder=close is None)

    def missing(
        self,
        key: str,
        candidates: Sequence[Cell],
        *,
        evident: Sequence[Cell] = (),
        outcome: Callable[[Cell], str] | None = None,
        otherwise: Otherwise | None = None,
    ) -> InstanceError:
        """The error for a column that was not found. People paste unread, so a guess is offered only on evidence.

        `evident` are the columns that say that they are the one. If there is just one, it is offered. Otherwise the
        user chooses among the `candidates`, each listed with its `outcome`: a few words on what choosing it would give,
        by default its first values. `otherwise` is listed after them, and is offered where there is no candidate.
        """
        if self.headers.are_data:
            return self.without_header()
        path = self.column_path(key)
        fault = f"there is no column {path[-1]!r}"
        more = f", or give {self.wording.setting(otherwise.setting)}" if otherwise else ""
        if len(evident) == 1:
            return self._ask(fault, path, {path: self.headers.spelling(evident[0])}, more)
        listed = list({header.column: header for header in (*evident, *candidates)}.values())
        if otherwise and not listed:
            return self._ask(fault, path, {(otherwise.setting,): otherwise.value}, more)
        more += self._choices(listed, outcome, otherwise)
        return self._ask(fault, path, {path: _HEADER}, more, is_placeholder=True)

    def missing_price(self, candidates: Sequence[Cell]) -> InstanceError:
        """A "Sale price" is not evident beside a "Regular price"."""
        priced = [header for header in self.headers.holding(Content.NUMBERS, among=candidates) if says_price(header)]
        is_evident = len({header.column for header in priced}) == 1 and says_selling_price(priced[0])
        return self.missing(PRICE, [*priced, *candidates], evident=priced[:1] if is_evident else [])

    def without_header(self) -> UnsaidError:
        fault = f"it has no row of headers, since that would be {self.headers.among.removeprefix(' among ')}"
        cure = f"add one, or say so with {self.wording.setting('no_header')}"
        return UnsaidError(f"{self.where}: {fault}; {cure}", {("no_header",): True})

    def _choices(
        self, headers: Sequence[Cell], outcome: Callable[[Cell], str] | None = None, otherwise: Otherwise | None = None
    ) -> str:
        describe = outcome or self.headers.first_values
        choices = [f"{self.headers.spelling(own)!r}: {describe(own)}" for own in headers[:_MOST_CANDIDATES]]
        if len(headers) > _MOST_CANDIDATES:
            choices.append(f"and {len(headers) - _MOST_CANDIDATES:,} more")
        if otherwise:
            setting = self.wording.in_a_line({(otherwise.setting,): otherwise.value})
            choices.append(f"no column, with {setting}: {otherwise.outcome}")
        return candidates_text(choices)

    def _ask(
        self, fault: str, path: tuple[str, ...], guess: Changes, more: str = "", is_placeholder: bool = False
    ) -> UnsaidError:
        cure = f"name the right one with {self.wording.setting(*path)}{more}"
        text = f"{self.where}: {fault}{self.headers.among}; {cure}"
        return UnsaidError(text, guess, is_placeholder=is_placeholder, among=self.headers.among)

    def _spelt(self, headers: Sequence[Cell]) -> str:
        return first_few([repr(self.headers.spelling(header)) for header in headers], 8)

    def date_column(self) -> Cell:
        if found := self.columns(DATE):
            return found[0]
        dated = self.headers.holding(*DATES)
        raise self.missing(DATE, dated, evident=dated)

    def table(self, columns: Mapping[Key, Cell], also: Sequence[Cell] = (), watch: Sequence[Cell] = ()) -> Table:
        """The rows that `where` keeps.

        Far down a large export, other columns are read only if they are `also` used, to `watch`, or `worth_watching`.
        """
        used = {header.column for header in columns.values()}
        if len(used) < len(columns):
            raise InstanceError(f"{self.where}: one column is named for two keys; give each its own")
        filters = [(self._filter_column(text), values) for text, values in self.source.where.items()]
        to_fill = [self.named(text, ("fill_down",)) for text in self.headers.listed(self.source.fill_down)]
        accounted_for = used | {header.column for header in (*also, *to_fill, *(header for header, _ in filters))}
        others = [header for header in self.headers.cells if header.column not in used]
        worded = self.headers.holding(Content.WORDS, among=others)[:_MOST_WORDED] if to_fill else []
        first = self.headers.row.first  # a row of totals says so there
        watched = {own.column for own in (first, *watch, *worded, *worth_watching(self.headers, others))}
        grid = self._file.whole(self._sheet, frozenset(self.headers.row.cells.keys() - accounted_for - watched))
        if to_fill:  # the file's own rows may be read again
            grid = replace(grid, rows=[replace(row, cells=dict(row.cells)) for row in grid.rows])
        table = Table(grid, self.layout, {key: self._column(key, header) for key, header in columns.items()}, others)
        for header in to_fill:
            self._fill_down(table, header)

        conditions = [Condition(grid, header, values) for header, values in filters]

        def is_wanted(row: Row) -> bool:
            passes = all(condition.holds(row) for condition in conditions)
            self.account.left_out["by where"] += not passes
            return passes

        add_records(table, self.headers.row, self.notes, is_wanted if conditions else lambda _: True)
        drop_banners(table, self.notes)
        if (DATE,) in columns and len(columns) > 1:
            drop_titles(table, _is_remark, self.notes)
        for condition in conditions:
            condition.report_if_never_met(self.notes)
        for header, values in filters:
            if "" not in values:
                self._warn_of_lost_lines(table, header)
        self._mentioned |= accounted_for
        self._open_account(table)
        return table

    def _fill_down(self, table: Table, header: Cell) -> None:
        lines = later_lines(table, table.grid.rows, header)
        fill_down(table, lines)
        if lines:
            self.notes.add(header.where, f"{header.text!r} is taken from the row above in {counted(len(lines), 'row')}")

    def _warn_of_lost_lines(self, table: Table, header: Cell) -> None:
        """A condition on a document's status keeps only its first line. The others then lack their date or name too."""
        if self.source.fill_down:
            return
        for row, first in later_lines(table, self.headers.body, header):
            lacked = (own.header for own in table.columns.values() if own.header.column not in row.cells)
            if any(own.column in first.cells for own in lacked):
                fault = f"rows like {row.number} are left out, since they are empty under {header.text!r}"
                paste = self.to_fill_down(header)
                self.warn_of_rival(header, f"{fault}; if they continue the row above, add {paste}")
                return

    def _filter_column(self, text: str) -> Cell:
        def correction(spelling: str) -> Changes:
            return {("where", text): None, ("where", spelling): list(self.source.where[text])}

        return self.named(text, ("where",), correction)

    def _column(self, key: Key, header: Cell) -> Column:
        """In a header of the export's own, words in brackets that are no unit are just part of its name."""
        usual = self.layout.header(header.text)
        label = Label(usual.annotation if usual and usual.key == key else annotation_of(header.text), header)
        is_unit = parse_unit(label.text).says_something or is_date_pattern(label)
        is_by_usual_word = usual is not None and not self.source.names_column(key[0])
        labels = [label] if label.text and (is_unit or is_by_usual_word) else []
        return Column(header, self.layout.keys[key[0]], labels)

    def warn_of_rival(self, header: Cell, text: str, others: Sequence[Cell] = ()) -> None:
        """`others` are further columns that the text names."""
        self._mentioned.update(own.column for own in (header, *others))
        self.notes.add_first(header.where, text)

    def unmentioned(self, table: Table) -> list[Cell]:
        """The unread columns that the user has neither named nor been warned of."""
        return [header for header in table.extra if header.column not in self._mentioned]

    def report_ignored(self, table: Table) -> None:
        """After the rivals, which have warnings of their own."""
        if (headers := self.unmentioned(table)) and not self.source.columns:
            listed = quoted(headers)
            text = f"the column {listed} is ignored" if len(headers) == 1 else f"the columns {listed} are ignored"
            self.notes.add(self.where, text)

    def keep_only(self, table: Table, is_kept: Sequence[bool], reason: str) -> list[Record]:
        """Returns the other records. The account counts them under the `reason`, like "of totals"."""
        left_out = [record for record, kept in zip(table.records, is_kept, strict=True) if not kept]
        table.records = list(compress(table.records, is_kept))
        self.account.left_out[reason] += len(left_out)
        return left_out

    def _open_account(self, table: Table) -> None:
        """The file goes by its name alone, since the report is passed on to others."""
        file = Path(self.source.file).name if isinstance(self.source.file, str) else "a data frame"
        self.account.origin = f"{file}, sheet {self._sheet!r}" if self._sheet else file
        origins = (f"{self.source.word_for(key[0])} from {own.header.text!r}" for key, own in table.columns.items())
        self.account.columns = ", ".join(origins)
        self.account.rows = len(table.records) + self.account.left_out.total()

    def filling_down(self, header: Cell) -> Changes:
        """The setting that fills this column too."""
        return {("fill_down",): [*self.headers.listed(self.source.fill_down), self.headers.spelling(header)]}

    # Settings for a warning, in the user's form.

    def to_fill_down(self, header: Cell) -> str:
        return self.wording.in_a_line(self.filling_down(header))

    def to_ignore(self, *headers: Cell) -> str:
        ignored = [*self.headers.listed(self.source.ignore), *map(self.headers.spelling, headers)]
        return self.wording.in_a_line({("ignore",): ignored})

    def to_keep(self, header: Cell, values: Sequence[str] = ("VALUE",)) -> str:
        return self.wording.in_a_line({("where", self.headers.spelling(header)): list(values)})

    def to_read(self, key: str, *headers: Cell) -> str:
        spelt = [self.headers.spelling(own) for own in sorted(headers, key=lambda own: own.column)] or [_HEADER]
        return self.wording.in_a_line({self.column_path(key): spelt if len(spelt) > 1 else spelt[0]})


def _is_remark(record: Record) -> bool:
    """Words alone in their row, like "25 records downloaded", can be no row of data."""
    return len(record.row.cells) == 1 and content_of(record.row.first) is Content.WORDS
