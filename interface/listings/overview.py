"""When a plan is too large to be shown whole, and which rows of its listings then fit in about two screens.

Only the size of the listings counts, so this knows no kind of plant.
"""

from __future__ import annotations

import itertools
import textwrap
from collections.abc import Iterable, Sequence

from ...instances.values.fields import printable
from ...instances.values.numbers import counted
from .listing import Listing

LINES = 100
COLUMNS = 120
SHORT_ROWS = 12
"""A listing that is not essential is shown only if it has no more rows than this."""
MOST_FACTS = 6
"""There may be a note on each of many resources."""

_MOST_ROWS = 40
"""Of one listing, however much room there is."""
_MOST_LINES_WHOLE = 100
_MOST_LINES_EXPLAINED = 150
"""Whoever asks for an explanation expects more to read."""
_FRAME_LINES = 4
"""A blank line, the title, the headers and their rule."""
_COLUMN_GAP = 2


def is_large(plan: Sequence[Listing], explanation: Sequence[Listing]) -> bool:
    def lines(listings: Sequence[Listing]) -> int:
        return sum(_FRAME_LINES + len(listing.rows) for listing in listings if listing.rows)

    return lines(plan) > _MOST_LINES_WHOLE or lines(plan) + lines(explanation) > _MOST_LINES_EXPLAINED


def rows_to_show(listings: Sequence[Listing], sentences: Iterable[str]) -> dict[str, int]:
    """By title. The essential listings share the room that the sentences leave, and short ones get what is over."""
    room = LINES - sum(map(_lines_of_text, sentences)) - 2  # a blank line, and the one on what is left out
    essential = [listing for listing in listings if listing.essential]
    shown = dict.fromkeys((listing.title for listing in listings), 0)
    # Each gets the same number of lines, the most that fits. Even if nothing fits, each keeps one row.
    for share in range(LINES, 0, -1):
        shown |= {listing.title: _rows_within(listing, share) for listing in essential}
        taken = sum(_height(listing.first_rows(shown[listing.title])) for listing in essential)
        if taken <= room:
            break

    for listing in listings:
        if not listing.essential and len(listing.rows) <= SHORT_ROWS and taken + _height(listing) <= room:
            shown[listing.title] = len(listing.rows)
            taken += _height(listing)
    return shown


def left_out_sentence(listings: Sequence[Listing], notes: int) -> str:
    """It names as many of the missing tables as fit in one line."""
    rows = sum(len(listing.rows) - listing.shown for listing in listings if listing.shown)
    parts = [f"{counted(rows, 'row')} of the tables above"] if rows else []
    if notes:
        parts.append(counted(notes, "note"))
    titles = [listing.title for listing in listings if listing.rows and not listing.shown]
    if not parts and not titles:
        return ""
    for named in range(len(titles), -1, -1):
        unnamed = [counted(len(titles) - named, "more table")] if named < len(titles) else []
        sentence = f"Left out: {'; '.join(parts + titles[:named] + unnamed)}. Add --full, or --output report.html."
        if len(sentence) <= COLUMNS:
            break
    return sentence


def _rows_within(listing: Listing, lines: int) -> int:
    """Rows that add up to a total are never cut. Those that start alike, as one day's do, stay together if they can."""
    if listing.total or not listing.rows:
        return len(listing.rows)
    heights = _row_heights(listing.first_rows(_MOST_ROWS))
    fitting = max(sum(end <= lines for end in itertools.accumulate(heights)), 1)
    if fitting == len(listing.rows):
        return fitting
    starts = [row[0] for row in listing.rows[: fitting + 1]]
    return next((n for n in range(fitting, 0, -1) if starts[n - 1] != starts[n]), fitting)


def _height(listing: Listing) -> int:
    if not listing.rows:
        return 0
    return _FRAME_LINES + sum(_row_heights(listing)) + bool(listing.total) + _lines_of_text(listing.note)


def _row_heights(listing: Listing) -> list[int]:
    """In lines. Where a table is too wide, its widest column of words gives way, as it does in the terminal."""
    widths = [
        max(len(printable(cell)) for cell in column) for column in zip(listing.headers, *listing.rows, strict=True)
    ]
    for _ in range(sum(widths) + _COLUMN_GAP * len(widths) - COLUMNS):
        widest = max(listing.words, key=lambda c: widths[c])
        widths[widest] = max(widths[widest] - 1, 1)
    return [max(1, *(_lines_of_text(row[c], widths[c]) for c in listing.words)) for row in listing.rows]


def _lines_of_text(text: str, width: int = COLUMNS) -> int:
    return len(textwrap.wrap(printable(text), width, break_on_hyphens=False))
