"""Which class an export's words stand for."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from ...errors import ContentError, InstanceError, first_few, nearest, suggestion
from ...sheets.cell_values import name_in
from ...sheets.grid import Cell
from ...sheets.layout import Layout, Names
from ...sheets.notes import Notes
from ...sheets.table import Table, report_title
from ...values.numbers import counted
from ..exports.export import Export
from ..exports.file import ExportFile
from ..exports.headers import CLASS, Wanted, class_cell, class_words
from ..exports.lines_to_paste import UnsaidError, Wording
from ..exports.source import Source, match_key, visible
from ..key_meanings import meanings_of

_TABLE = Wanted("names", Layout(meanings_of(CLASS), name_key=CLASS), essential=(CLASS,))
_MOST_OFFERED = 8


class ClassNames:
    def __init__(self, classes: Collection[str], source: Source, wording: Wording, notes: Notes) -> None:
        self.classes, self._names = classes, Names(classes)
        self._by_words: dict[str, str] = {}
        self._found: dict[str, str | None] = {}
        if isinstance(source.names, Mapping):
            for words, name in source.names.items():
                if fault := self._add(words, name):
                    raise ContentError(f"{wording.setting('names')}: {fault}")
        else:
            for words_cell, name_cell in self._pairs_in_table(source.names, source.charset, wording, notes):
                if fault := self._add(name_in(words_cell), name_in(name_cell)):
                    raise name_cell.error(fault)

    def find(self, words: str) -> str | None:
        if words not in self._found:
            self._found[words] = self._by_words.get(match_key(words)) or self._names.find(words)
        return self._found[words]

    def _add(self, words: str, name: str) -> str | None:
        """Returns the fault, if there is one."""
        known = self._names.find(name)
        if known is None:
            return f"{name!r}, for {words!r}, is no class; {suggestion(name, self.classes)}"
        earlier = self._by_words.setdefault(match_key(words), known)
        return None if earlier == known else f"{words!r} is given for both {earlier!r} and {known!r}; keep one"

    def _pairs_in_table(self, file: Any, charset: str | None, wording: Wording, notes: Notes) -> list[list[Cell]]:
        """The two columns may stand in either order, and need no headers."""
        source = Source(file=file, charset=charset)
        opened = ExportFile(source, _TABLE, notes)
        try:
            grid = opened.whole(opened.sheet(source, wording), frozenset())
        except UnsaidError:
            raise InstanceError(f"{file}: it has several sheets; call that of the names 'names'") from None
        pairs = []
        for row in grid.rows:
            if len(row.cells) > 2:
                raise row.first.error("a table of names has two columns, the export's words and the class; keep those")
            if len(row.cells) == 2:
                pairs.append(list(row.cells.values()))
            else:
                report_title(row, notes)
        on_left, on_right = (sum(bool(self._names.find(name_in(pair[side]))) for pair in pairs) for side in (0, 1))
        if on_left > on_right:
            pairs = [pair[::-1] for pair in pairs]
        if not max(on_left, on_right):
            raise InstanceError(f"{grid.where}: it names no class; give the export's words, and the class beside them")
        first_name = name_in(pairs[0][1])
        is_header = not self._names.find(first_name) and not nearest(first_name, self.classes, 0.85)
        return pairs[1:] if is_header else pairs


def classes_of_rows(export: Export, table: Table, names: ClassNames) -> list[str]:
    """One for each record; empty where it names none. With skip_others, the rows of no class leave the table."""
    words = class_words(table)
    for record, own in zip(table.records, words, strict=True):
        cell = None if names.find(own) else class_cell(record)
        if cell and cell.fault:
            raise cell.error(cell.fault)
        if cell and not export.source.skip_others:
            raise _strangers_error(export, names, cell, words)
    if export.source.skip_others:
        report_skipped(export, [own for own in words if not names.find(own)])
        table.records = [record for record, own in zip(table.records, words, strict=True) if names.find(own)]
        words = list(filter(names.find, words))
    return [names.find(own) or "" for own in words]


def _strangers_error(export: Export, names: ClassNames, first: Cell, words: Sequence[str]) -> UnsaidError:
    """`words` are those of every row, and `first` is the first cell that names no class."""
    strangers = Counter(own for own in words if own and not names.find(own))
    stranger = next(iter(strangers))
    others = f", and {counted(len(strangers) - 1, 'other')}" if len(strangers) > 1 else ""
    setting = export.wording.setting
    cure = f"give its class under {setting('names')}, or leave such rows out with {setting('skip_others')}"
    text = f"{first.where}: the row has the unknown class {stranger!r}{others}; {cure}"
    text += f"; {suggestion(stranger, names.classes)}"

    offered = [own for own, _ in strangers.most_common(_MOST_OFFERED)]
    if not isinstance(export.source.names, Mapping):  # they have to go into that table
        return UnsaidError(text, {("skip_others",): True})
    guesses = {own: name for own in offered if (name := _class_within(own, names.classes))}
    is_placeholder = not guesses and strangers.total() == sum(map(bool, words))
    if is_placeholder:
        guesses = dict.fromkeys(offered, "CLASS")
    changes: dict[tuple[str, ...], Any] = {("names", visible(own)): name for own, name in guesses.items()}
    if len(guesses) < len(strangers) or len(guesses) > len(names.classes):
        changes["skip_others",] = True
    return UnsaidError(text, changes, is_placeholder=is_placeholder)


def report_skipped(export: Export, words: Sequence[str]) -> None:
    """`words` are those of the rows of no class."""
    export.account.left_out["of no class"] += len(words)
    if words:
        listed = first_few([repr(own[:40]) for own, _ in Counter(words).most_common()], 3)
        export.notes.add(export.where, f"left out, since they are of no class: {counted(len(words), 'row')} ({listed})")


def _class_within(words: str, classes: Collection[str]) -> str | None:
    """ "Good" for "Otter 12, good". A merely similar name would make Grade C a Grade B."""
    parts = f" {_spaced(words)} "
    found = [name for name in classes if len(name) > 1 and f" {_spaced(name)} " in parts]
    return found[0] if len(found) == 1 else None


def _spaced(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", text.casefold()))
