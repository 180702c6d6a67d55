"""Workbooks as grids: .xlsx, .ods and .xls, with what a person sees of each cell beside what it stores.

.xlsx and .ods are parsed here, as streams of XML, because no library gives all that the rules need. python-calamine
gives no formats, formulas or hidden rows, and fills a dense grid up to the farthest cell. openpyxl cannot open strict
OOXML or a style with an empty fill, so it only writes the workbooks. .xls goes through xlrd, whose private parts give
the formulas.
"""

from __future__ import annotations

import re
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

from ....errors import InstanceError, from_signal_handler
from ...grid import Extent
from ..text import opened
from .sheet import Request, Sheets

WORKBOOK_ENDINGS = (".xlsx", ".xlsm", ".xls", ".ods")
_XLS_START = re.compile(rb"\xd0\xcf\x11\xe0|\x09[\x00\x02\x04\x08][\x04-\x14]\x00")
"""A compound file; or the type and length of a first record, where the records stand bare as before Excel 5."""


def read_workbook(path: Path, extent: Callable[[str], Extent | None], charset: str | None) -> Sheets:
    """The sheets that hold anything, by title.

    `extent(title)` says how much of that sheet is read. Where it is None, so is the sheet's grid.
    """
    with opened(path) as file:
        try:
            return _read(file, Request(path, extent, charset))
        except (InstanceError, MemoryError):
            raise
        except Exception as error:  # a damaged file fails in a dozen ways
            if from_signal_handler(error):
                raise
            cure = "open it in a spreadsheet program, and save it as .xlsx without a password"
            raise InstanceError(f"{path}: not a readable workbook; {cure}") from error


def is_text_in_disguise(path: Path) -> bool:
    """Many systems save a list with tabs between its cells, and call it .xls."""
    with opened(path) as file:
        start = file.read(200)
    is_markup = start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \r\n").startswith((b"<", b"MIME"))
    is_workbook = start.startswith(b"PK") or _XLS_START.match(start)
    return path.suffix.lower() == ".xls" and not is_workbook and not is_markup


def _read(file: BinaryIO, request: Request) -> Sheets:
    """The content decides the format, since programs that export ".xls" often write something else."""
    if _XLS_START.match(file.read(4)):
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
