"""How much a reader takes in. Each limit lies above real use, and is met before the file is parsed whole."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass

from ..errors import InstanceError

MEGABYTE = 1_000_000
MAX_FILE_BYTES = 100 * MEGABYTE
MAX_SHEET_BYTES = 150 * MEGABYTE
"""One sheet in use, unpacked."""
MAX_EXPORT_BYTES = 400 * MEGABYTE
"""One sheet of which only some columns are read, unpacked."""
MAX_UNPACKED_BYTES = 1000 * MEGABYTE
"""All that is unpacked of one workbook, the ignored sheets and their text included."""

MAX_ROWS = 25_000
"""Room for the 10,000 classes of the largest instance, each with a subtotal."""
MAX_LINES = 1_100_000
"""Empty ones too. A spreadsheet program may save every row of a formatted sheet."""
MAX_COLUMNS = 16_384
MAX_CELLS = 2_000_000
"""That are read of one file."""


class OversizeError(InstanceError):
    """A file, sheet or data frame is beyond one of the limits."""

    def __init__(self, where: str, limit: int, what: str) -> None:
        super().__init__(where, limit, what)

    def __str__(self) -> str:
        where, limit, what = self.args
        return f"{where}: it is above the limit of {limit:,} {what}; remove what the plan does not need, or split it"


@dataclass
class Usage:
    """What all the sheets of one file have taken so far."""

    cells: int = 0
    unpacked_bytes: int = 0


def check_size(where: str, size: int, limit: int, what: str = "MB") -> None:
    """`size` and `limit` are in bytes."""
    if size > limit:
        raise OversizeError(where, limit // MEGABYTE, what)


@contextlib.contextmanager
def within_memory(where: str) -> Iterator[None]:
    """A file within the limits may still be too much for a small machine."""
    try:
        yield
    except MemoryError:
        raise InstanceError(f"{where}: there is not enough memory to read it; make it smaller, or split it") from None
