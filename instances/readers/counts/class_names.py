"""Which class an export's words stand for."""

from __future__ import annotations

import functools
import itertools
import re
from collections import Counter, defaultdict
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
from ..exports.headers import CLASS, COUNT, MISSPELT, Wanted, class_cell, class_headers, class_words
from ..exports.lines_to_paste import UnsaidError, Wording
from ..exports.source import Source, match_key, visible
from ..key_meanings import meanings_of
from .quantities import added_up, figures_under

_TABLE = Wanted("names", Layout(meanings_of(CLASS), name_key=CLASS), essential=(CLASS,))
_MOST_OFFERED = 8
_MOST_COMPARED = 200
"""Unknown words that are searched for slips of spelling, which is slow."""
_CODE = re.compile(r"^\[[^\]]*\]|\(\d+\)$")


class ClassNames:
    def __init__(
        self, classes: Collection[str], source: Source, wording: Wording, notes: Notes, others: Collection[str] = ()
    ) -> None:
        """One table of names may serve several exports. So it may have `others`, which no row of this one can be."""
        self._others = Names(others)
        self.classes, self._names = classes, Names(classes)
        self._kind = source.class_key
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

    def spelt_like(self, words: str) -> str | None:
        """As `find`, but the words may have other marks between them, and a code beside them, like "[4711] Otter"."""
        return self.find(words) or self._by_spacing.get(_spaced(_CODE.sub("", words)))

    def is_part_of_one(self, words: str) -> bool:
        """As "Otter" is of the class "Otter, A"."""
        parts = set(_spaced(words).split())
        return bool(parts) and parts <= self._parts

    @functools.cached_property
    def _by_spacing(self) -> dict[str, str | None]:
        """None for words that two classes share."""
        found: dict[str, str | None] = {}
        for name in self.classes:
            found[_spaced(name)] = None if _spaced(name) in found else name
        return found | {"": None}

    @functools.cached_property
    def _parts(self) -> set[str]:
        return {part for words in self._by_spacing if " " in words for part in words.split()}

    def _add(self, words: str, name: str) -> str | None:
        """Returns the fault, if there is one."""
        known = self._names.find(name)
        if known is None and self._others.find(name):
            return None
        if known is None:
            return f"{name!r}, for {words!r}, is no {self._kind}; {suggestion(name, self.classes)}"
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
        is_header = not self._names.find(first_name) and not nearest(first_name, self.classes, MISSPELT)
        return pairs[1:] if is_header else pairs


def classes_of_rows(export: Export, table: Table, names: ClassNames, needs_class: bool = True) -> list[str]:
    """One for each record; empty where it names none. With skip_others, the rows of no class leave the table.

    Where no class is needed, a row that names nothing holds returns, and validation reports one that names no item.
    """
    words = class_words(table)
    if not needs_class and not names.classes:
        return words
    found = list(map(names.find, words))
    for record, name in zip(table.records, found, strict=True):
        cell = class_cell(record) if needs_class and not name else None
        if cell and cell.fault:
            raise cell.error(cell.fault)
        if cell and not export.source.skip_others:
            raise _unknown_words_error(export, table, names, cell, words)
    classes = [name or own for name, own in zip(found, words, strict=True)]
    if not export.source.skip_others:
        return classes
    is_kept = [bool(name) or not (own or needs_class) for name, own in zip(found, words, strict=True)]
    if export.keep_only(table, is_kept, f"of no {export.source.class_key}"):
        _report_skipped(export, table, [own for own, kept in zip(words, is_kept, strict=True) if not kept])
    return list(itertools.compress(classes, is_kept))


def _unknown_words_error(
    export: Export, table: Table, names: ClassNames, first: Cell, words: Sequence[str]
) -> UnsaidError:
    """`words` are those of every row, and `first` is the first cell that names no class."""
    unknown = [own for own in dict.fromkeys(words) if own and not names.find(own)]
    found = set(map(names.find, words)) - {None}
    others = f", and {counted(len(unknown) - 1, 'other')}" if len(unknown) > 1 else ""
    setting, kind = export.wording.setting, export.source.class_key
    cure = f"give its {kind} under {setting('names')}, or leave such rows out with {setting('skip_others')}"
    if not found:
        cure += f", or if the column is the wrong one, name another with {setting(*export.column_path(CLASS))}"
    text = f"{first.where}: the row has the unknown {kind} {unknown[0]!r}{others}; {cure}"
    text += f"; {suggestion(unknown[0], names.classes)}"
    if not isinstance(export.source.names, Mapping):  # they have to go into that table
        return UnsaidError(text, {("skip_others",): True})

    guesses, doubtful = _guessed_names(names, unknown, found)
    offered = guesses | dict.fromkeys(doubtful[:_MOST_OFFERED], kind.upper())
    changes: dict[tuple[str, ...], Any] = {("names", visible(own)): name for own, name in offered.items()}
    if len(guesses) + len(doubtful) < len(unknown):
        changes["skip_others",] = True
    if doubtful:
        sizes = _sizes(export, table, words, set(doubtful))
        text += f"\n  Say which {kind} each of these is, or drop its entry: {sizes}"
    return UnsaidError(text, changes, is_placeholder=bool(doubtful))


def _sizes(export: Export, table: Table, words: Sequence[str], asked: Collection[str]) -> str:
    """How much stands under each of the `asked` words."""
    column = table.columns.get((COUNT,))
    sizes = figures_under(export, table, column.header) if column else [1] * len(words)
    rows = [n for n, own in enumerate(words) if own in asked]
    labels = [f"{words[n][:60]!r}:" for n in rows]
    listed = added_up(labels, [sizes[n] for n in rows], _MOST_OFFERED, is_sample=table.grid.is_cut_short)
    return f"{'units' if column else 'rows'} of {listed}"


def _guessed_names(
    names: ClassNames, unknown: Sequence[str], found: Collection[str | None]
) -> tuple[dict[str, str], list[str]]:
    """The words that can only be one class; and those that the user has to judge. The rest are of no class.

    Where a class is `found` by its own name, "Otter case" is something else. Where it is not, that may be the class.
    "Oter" may be the class in either case.
    """
    lacking = {name: f" {_spaced(name)} " for name in names.classes if name not in found}
    mentions: dict[str, list[str]] = defaultdict(list)
    for words in unknown:
        spelt, spaced = names.spelt_like(words), f" {_spaced(words)} "
        for name in [spelt] if spelt else [name for name, own in lacking.items() if own in spaced]:
            if name in lacking:
                mentions[name].append(words)
    if not found and not mentions:
        return {}, list(unknown)
    guesses = {own[0]: name for name, own in mentions.items() if len(own) == 1 and names.spelt_like(own[0])}
    slips = [words for words in unknown[:_MOST_COMPARED] if _may_be_a_slip(words, names)]
    doubtful = dict.fromkeys(itertools.chain(*mentions.values(), slips))
    return guesses, [words for words in doubtful if words not in guesses]


def _may_be_a_slip(words: str, names: ClassNames) -> bool:
    """With other figures, as in "Otter 13" beside "Otter 12", it is another model."""
    close = nearest(words, names.classes, MISSPELT)
    return close is not None and re.findall(r"\d+", close) == re.findall(r"\d+", words)


def _report_skipped(export: Export, table: Table, words: Sequence[str]) -> None:
    """`words` are those of the rows of no class."""
    headers = class_headers(table)
    listed = first_few([repr(own[:40]) for own, _ in Counter(words).most_common()], 3)
    under = "".join(f" under {header.text!r}" for header in headers[:1])
    text = f"left out, since they are of no {export.source.class_key}{under}: {counted(len(words), 'row')} ({listed})"
    if "" in words and headers and not export.source.fill_down:
        text += f"; if the empty ones continue the row above, add {export.to_fill_down(headers[0])}"
    export.notes.add(export.where, text)


def _spaced(text: str) -> str:
    """Its words alone. A sign after one is kept, since A+ is not A."""
    return " ".join(re.findall(r"[^\W_]+(?:\++|-(?!\S))?", text.casefold()))
