"""From a source to a table: the columns that a reader asks for, in the rows that are kept."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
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
from .headers import CLASS, DATE, Headers, Wanted
from .lines_to_paste import UnsaidError, Wording
from .selection import Condition
from .source import Changes, Source
from .unread_columns import worth_watching

_HEADER = "HEADER"
"""A placeholder."""
_MOST_CANDIDATES = 12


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
        self.notes = findings.notes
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
        path = ("columns", key)
        texts = self.source.columns.get(key)
        if texts is None:
            usual = self.headers.usual(key)
            if len(usual) > 1:
                raise self._ask(f"the {key} could be any of {self._spelt(usual)}", path, {path: self._first(usual)})
            return usual
        if len(texts) == 1 and key == CLASS and not self.headers.called(texts[0]):
            parts = re.split(r"\s*[,;]\s*", texts[0])  # a cell or a flag may list them so
            texts = tuple(parts) if all(map(self.headers.called, parts)) else texts
        if len(texts) > 1 and key != CLASS:
            raise InstanceError(f"{self.where}: {self.wording.setting(*path)} takes one column; keep one")

        def corrected(text: str) -> Callable[[str], Changes]:
            return lambda spelling: {path: [spelling if own == text else own for own in texts]}

        return [self.named(text, path, corrected(text) if len(texts) > 1 else None) for text in texts]

    def named(self, text: str, path: tuple[str, ...], correction: Callable[[str], Changes] | None = None) -> Cell:
        """The column that the setting at `path` names. `correction` puts another header there."""
        found = self.headers.called(text)
        if len(found) == 1:
            return found[0]
        fault = f"{text!r} could be any of {self._spelt(found)}" if found else f"there is no column {text!r}"
        close = self._first(found) if found else nearest(text, map(self.headers.spelling, self.headers.cells))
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
            return InstanceError(f"{self.where}: it has no row of headers; add one, with a column {key!r}")
        path, fault = ("columns", key), f"there is no column {key!r}"
        more = f", or give {self.wording.setting(otherwise.setting)}" if otherwise else ""
        if len(evident) == 1:
            return self._ask(fault, path, {path: self.headers.spelling(evident[0])}, more)
        listed = list({header.column: header for header in (*evident, *candidates)}.values())
        if otherwise and not listed:
            return self._ask(fault, path, {(otherwise.setting,): otherwise.value}, more)

        describe = outcome or self.headers.first_values
        choices = [f"{self.headers.spelling(own)!r}: {describe(own)}" for own in listed[:_MOST_CANDIDATES]]
        if len(listed) > _MOST_CANDIDATES:
            choices.append(f"and {len(listed) - _MOST_CANDIDATES:,} more")
        if otherwise:
            setting = self.wording.in_a_line({(otherwise.setting,): otherwise.value})
            choices.append(f"no column, with {setting}: {otherwise.outcome}")
        if choices:
            more += "\n  ".join([". The candidates are:", *choices])
        return self._ask(fault, path, {path: _HEADER}, more, is_placeholder=True)

    def _ask(
        self, fault: str, path: tuple[str, ...], guess: Changes, more: str = "", *, is_placeholder: bool = False
    ) -> UnsaidError:
        cure = f"name the right one with {self.wording.setting(*path)}{more}"
        text = f"{self.where}: {fault}{self.headers.among}; {cure}"
        return UnsaidError(text, guess, is_placeholder=is_placeholder, among=self.headers.among)

    def _first(self, headers: Sequence[Cell]) -> str:
        return self.headers.spelling(headers[0])

    def _spelt(self, headers: Sequence[Cell]) -> str:
        return first_few([repr(self.headers.spelling(header)) for header in headers], 8)

    def date_column(self) -> Cell:
        if found := self.columns(DATE):
            return found[0]
        dated = self.headers.holding(*DATES)
        words = [part for word in self.layout.synonyms[DATE] for part in word.split("_") if part != DATE]
        raise self.missing(DATE, dated, evident=dated if len(dated) == 1 else self.headers.mentioning(words, dated))

    def table(self, columns: Mapping[Key, Cell], also: Sequence[Cell] = ()) -> Table:
        """The rows that `where` keeps. Of the other columns, only `also` and the likely rivals are sure to be read."""
        used = {header.column for header in columns.values()}
        if len(used) < len(columns):
            raise InstanceError(f"{self.where}: one column is named for two keys; give each its own")
        filters = [(self._filter_column(text), values) for text, values in self.source.where.items()]
        accounted_for = used | {header.column for header in (*also, *(header for header, _ in filters))}
        others = [header for header in self.headers.cells if header.column not in used]
        # A row of totals says so in the first column.
        watched = {header.column for header in (self.headers.cells[0], *worth_watching(self.headers, others))}
        grid = self._file.whole(self._sheet, frozenset(self.headers.row.cells.keys() - accounted_for - watched))

        conditions = [Condition(grid, header, values) for header, values in filters]

        def is_wanted(row: Row) -> bool:
            passes = all(condition.holds(row) for condition in conditions)
            self.account.left_out["by where"] += not passes
            return passes

        table = Table(grid, self.layout, {key: self._column(key, header) for key, header in columns.items()}, others)
        add_records(table, self.headers.row, self.notes, is_wanted if conditions else lambda _: True)
        drop_banners(table, self.notes)
        if (DATE,) in columns and len(columns) > 1:
            drop_titles(table, _is_remark, self.notes)
        for condition in conditions:
            condition.report_if_never_met(self.notes)
        self._mentioned |= accounted_for
        self._open_account(table)
        return table

    def _filter_column(self, text: str) -> Cell:
        def correction(spelling: str) -> Changes:
            return {("where", text): None, ("where", spelling): list(self.source.where[text])}

        return self.named(text, ("where",), correction)

    def _column(self, key: Key, header: Cell) -> Column:
        """In a header of the export's own, words in brackets that are no unit are just part of its name."""
        usual = self.layout.header(header.text)
        label = Label(usual.annotation if usual and usual.key == key else annotation_of(header.text), header)
        is_unit = parse_unit(label.text).says_something or is_date_pattern(label)
        is_by_usual_word = usual is not None and key[0] not in self.source.columns
        labels = [label] if label.text and (is_unit or is_by_usual_word) else []
        return Column(header, self.layout.keys[key[0]], labels)

    def warn_of_rival(self, header: Cell, text: str) -> None:
        self._mentioned.add(header.column)
        self.notes.add_first(header.where, text)

    def report_ignored(self, table: Table) -> None:
        """After the rivals, which have warnings of their own."""
        headers = [header for header in table.extra if header.column not in self._mentioned]
        if headers and not self.source.columns:
            listed = first_few([repr(header.text[:60]) for header in headers], 8)
            text = f"the column {listed} is ignored" if len(headers) == 1 else f"the columns {listed} are ignored"
            self.notes.add(self.where, text)

    def _open_account(self, table: Table) -> None:
        """The file goes by its name alone, since the report is passed on to others."""
        file = Path(self.source.file).name if isinstance(self.source.file, str) else "a data frame"
        self.account.origin = f"{file}, sheet {self._sheet!r}" if self._sheet else file
        self.account.columns = ", ".join(f"{key[0]} from {own.header.text!r}" for key, own in table.columns.items())
        self.account.rows = len(table.records) + self.account.left_out.total()


def _is_remark(record: Record) -> bool:
    """Words alone in their row, like "25 records downloaded", can be no row of data."""
    return len(record.row.cells) == 1 and content_of(record.row.first) is Content.WORDS
