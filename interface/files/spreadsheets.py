"""Rows for a spreadsheet, and their CSV file, with users' text kept as text."""

from __future__ import annotations

import csv
import io
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ...instances.sheets.formats.delimited import guard_formula
from ...instances.values.fields import printable
from ...instances.writing import write_text

Rows = Sequence[Sequence[Any]]


def with_header(records: Sequence[Mapping[str, Any]]) -> list[list[Any]]:
    return [list(records[0]), *(list(record.values()) for record in records)] if records else []


def write_csv(path: Path, rows: Rows) -> None:
    """With a byte-order mark, without which Excel misreads accents."""
    text = io.StringIO()
    csv.writer(text).writerows(map(_as_text, row) for row in rows)
    write_text(path, text.getvalue(), "utf-8-sig")


def _as_text(cell: Any) -> Any:
    """A CSV file may be opened in a spreadsheet, or shown in a terminal."""
    return guard_formula(printable(cell)) if isinstance(cell, str) else cell
