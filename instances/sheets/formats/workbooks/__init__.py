"""Workbooks as grids: .xlsx, .ods and .xls, with what a person sees of each cell beside what it stores."""

from __future__ import annotations

import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

from ....errors import InstanceError, from_signal_handler
from ..text import opened
from .sheet import Request, Sheets

WORKBOOK_ENDINGS = (".xlsx", ".xlsm", ".xls", ".ods")
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"


def read_workbook(path: Path, most_rows: Callable[[str], int], charset: str | None) -> Sheets:
    """The sheets that hold anything, by title.

    `most_rows(title)` is the limit on that sheet's rows. Where it is 0, the sheet is not read, and its grid is None.
    """
    with opened(path) as file:
        try:
            return _read(file, Request(path, most_rows, charset))
        except (InstanceError, MemoryError):
            raise
        except Exception as error:  # a damaged file fails in a dozen ways
            if from_signal_handler(error):
                raise
            cure = "open it in a spreadsheet program, and save it as .xlsx without a password"
            raise InstanceError(f"{path}: not a readable workbook; {cure}") from error


def _read(file: BinaryIO, request: Request) -> Sheets:
    """The content decides the format, since programs that export ".xls" often write something else."""
    if file.read(len(_COMPOUND_FILE)) == _COMPOUND_FILE:
        from .xls import read_xls

        file.seek(0)
        return read_xls(file.read(), request)
    if not zipfile.is_zipfile(file):
        cure = "if it is text, end its name in .csv; otherwise save it again as .xlsx"
        raise InstanceError(f"{request.path}: not a readable workbook; {cure}")
    with zipfile.ZipFile(file) as archive:
        if "content.xml" in archive.namelist():
            from .ods import read_ods

            return read_ods(archive, request)
        from .xlsx import read_xlsx

        return read_xlsx(archive, request)
