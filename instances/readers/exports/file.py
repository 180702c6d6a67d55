"""An export's file. Its first rows are read whole, to find the columns, and then only those columns of the rest."""

from __future__ import annotations

import functools
import os
from dataclasses import replace
from pathlib import Path

from ...errors import InstanceError, first_few, nearest
from ...sheets.appearance import clear_covered
from ...sheets.formats.delimited import CSV_ENDINGS, read_csv
from ...sheets.formats.frames import is_frame, read_frame, with_index_as_columns
from ...sheets.formats.sheet_choice import one_sheet, sheet_tops
from ...sheets.formats.workbooks import WORKBOOK_ENDINGS, is_text_in_disguise
from ...sheets.grid import Extent, Grid
from ...sheets.layout import header_word
from ...sheets.notes import Notes
from ...sheets.size_limits import MAX_EXPORT_BYTES
from .contents import DATES, content_of
from .headers import DATE, MISSPELT, Headers, Wanted
from .lines_to_paste import UnsaidError, Wording
from .source import Source, match_key

MAX_EXPORT_ROWS = 250_000
_WHOLE = Extent(MAX_EXPORT_ROWS + 1, MAX_EXPORT_BYTES)
_SAMPLE = replace(_WHOLE, sample_only=True)


class ExportFile:
    """It remembers what it has read, since a refusal tries the next guesses on the same cells."""

    def __init__(self, source: Source, wanted: Wanted, notes: Notes) -> None:
        self._file, self._charset, self._wanted, self._notes = source.file, source.charset, wanted, notes
        self._is_header = functools.partial(source.may_be_header, layout=wanted.layout)
        self._samples: dict[str | None, Grid] = {}
        self._wholes: dict[str | None, Grid] = {}
        self.reads_more_than_samples = True
        self._is_workbook = not is_frame(self._file) and _is_workbook(Path(self._file))

    def sample(self, sheet: str | None) -> Grid:
        """`sheet` is the exact title of a workbook's sheet."""
        if sheet not in self._samples:
            self._samples[sheet] = self._read(sheet, _SAMPLE)
        return self._samples[sheet]

    def whole(self, sheet: str | None, skipped_columns: frozenset[int]) -> Grid:
        if self.sample(sheet).is_cut_short and self.reads_more_than_samples:
            self._wholes[sheet] = self._read(sheet, replace(_WHOLE, skipped_columns=skipped_columns))
        grid = self._wholes.get(sheet)
        # A guess may need a column that was skipped, which would then seem empty.
        return grid if grid and grid.extent.skipped_columns <= skipped_columns else self.sample(sheet)

    def _read(self, sheet: str | None, extent: Extent) -> Grid:
        if is_frame(self._file):
            return read_frame(with_index_as_columns(self._file), self._wanted.title, None, extent)
        path = Path(self._file)
        if sheet is None:
            return read_csv(path, self._notes, self._charset, self._is_header, extent)
        grid = one_sheet(path, sheet, extent, self._notes, self._charset) or self._tops[sheet]
        clear_covered(grid)
        return grid

    @functools.cached_property
    def _tops(self) -> dict[str, Grid]:
        return sheet_tops(Path(self._file), self._charset)

    def sheet(self, source: Source, wording: Wording) -> str | None:
        """The title of the sheet to read; None unless the file is a workbook."""
        if not self._is_workbook:
            return None
        titles = list(self._tops)
        if not titles:
            raise InstanceError(f"{self._file}: the workbook is empty; export it again")
        asked = source.sheet or self._wanted.title
        for alike in (str, match_key, header_word):
            if len(found := [title for title in titles if alike(title) == alike(asked) != ""]) == 1:
                return found[0]
        listed = first_few([repr(title) for title in titles], 20)
        if source.sheet:
            close = nearest(source.sheet, titles, MISSPELT)
            fault = f"there is no sheet {source.sheet!r} among {listed}"
            raise self._which_sheet(fault, source, [close] if close else titles)
        if len(titles) == 1:
            return titles[0]

        fitting = [title for title in titles if self._has_the_columns(source, title)]
        if len(fitting) == 1:
            where = self._tops[fitting[0]].where
            self._notes.add(where, f"no other sheet has the columns of {self._wanted.title}, so this one is read")
            return fitting[0]
        if DATE in self._wanted.essential and not any(map(self._has_dates, titles)):
            raise InstanceError(f"{self._file}: no sheet has dates, among {listed}; add a column 'date'")
        fault = f"any of the sheets {listed} could hold the {self._wanted.title}"
        raise self._which_sheet(f"{fault}; name one with {wording.setting('sheet')}", source, fitting or titles)

    def _has_the_columns(self, source: Source, title: str) -> bool:
        headers = Headers(self._tops[title], source, self._wanted.layout)
        return bool(headers.body) and all(map(headers.has, self._wanted.essential))

    def _has_dates(self, title: str) -> bool:
        return any(content_of(cell) in DATES for row in self._tops[title].rows for cell in row.cells.values())

    def _which_sheet(self, fault: str, source: Source, titles: list[str]) -> UnsaidError:
        """One is offered if it alone has the columns, or else if it alone is a table."""
        fitting = [title for title in titles if self._has_the_columns(source, title)]
        tables = [title for title in titles if sum(len(row.cells) > 1 for row in self._tops[title].rows) > 1]
        if DATE in self._wanted.essential:
            tables = list(filter(self._has_dates, tables))
        likely = fitting or tables or titles
        guess = likely[0] if len(likely) == 1 else "SHEET"
        return UnsaidError(f"{self._file}: {fault}", {("sheet",): guess}, is_placeholder=len(likely) > 1)


def _is_workbook(path: Path) -> bool:
    ending = path.suffix.lower()
    if not os.path.exists(path):
        raise InstanceError(f"{path}: no such file; a path in a file starts at that file's folder, any other here")
    if ending not in (*CSV_ENDINGS, *WORKBOOK_ENDINGS):
        raise InstanceError(f"{path}: unknown kind of file; save it as .csv, .txt, .xlsx, .ods or .xls")
    return ending in WORKBOOK_ENDINGS and not is_text_in_disguise(path)
