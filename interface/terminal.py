"""Writing to the terminal. Every string is printed as text: never as markup, and never as a control sequence."""

from __future__ import annotations

import contextlib
import json
import os
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from rich import box
from rich.console import Console
from rich.padding import Padding
from rich.progress import BarColumn, MofNCompleteColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from ..instances.values.fields import printable
from .listings.listing import Listing

QUIET_SECONDS = 2.0
"""Where standard error is a log, not a terminal, progress starts after this long, and is this far apart."""

SHORTENED_ROWS = 25
_INDENT = 2


def _console(stream: Any, columns: int | None = None) -> Console:
    console = Console(file=stream, width=None if stream.isatty() else 200, highlight=False, emoji=False, markup=False)
    if columns:
        console.width = min(console.width, columns)
    return console


def say(line: str = "", style: str = "", columns: int | None = None) -> None:
    """The line is broken only if it is given the most `columns`."""
    _console(sys.stdout, columns).print(Text(printable(line), style), soft_wrap=not columns)


def complain(label: str, message: str) -> None:
    style = "bold red" if label == "error" else "yellow"
    _console(sys.stderr).print(Text.assemble((label and f"{label}: ", style), printable(message)), soft_wrap=True)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        complain("warning", warning)


def print_json(document: Any) -> None:
    print(json.dumps(document, indent=2, allow_nan=False))


def show(listing: Listing, shorten: bool = False, columns: int | None = None) -> None:
    """`shorten` keeps a long table from scrolling the rest off a screen. A file or a pipe gets every row."""
    if not listing.rows:
        return
    if shorten and sys.stdout.isatty() and len(listing.rows) > 2 * SHORTENED_ROWS:
        listing = listing.first_rows(SHORTENED_ROWS, "shown by --verbose")
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1))
    for c, header in enumerate(listing.headers):
        table.add_column(Text(printable(header)), justify="left" if c in listing.words else "right", overflow="fold")
    for n, row in enumerate(listing.rows):
        first, *others = (Text(printable(cell)) for cell in row)
        table.add_row(Padding(first, (0, 0, 0, _INDENT)) if n in listing.indented else first, *others)
    if listing.total:
        table.add_row(*map(Text, listing.total), style="bold")
    # A number is never folded or cut: on a narrow terminal the words give way, and then the line runs over.
    rows = [*listing.rows, *filter(None, [listing.total])]
    least = 0
    for c, column in enumerate(table.columns):
        cells = [row[c] for row in rows] + listing.headers[c].split()
        widest = max(map(len, cells))
        column.min_width = min(widest, 14) if c in listing.words else widest
        least += column.min_width + 2
    console = _console(sys.stdout, columns)
    console.width = max(console.width, least)
    say()
    say(listing.title, "bold")
    console.print(table, crop=False)
    if listing.note:
        say(listing.note, "dim", columns)


@contextlib.contextmanager
def progress(counted: bool = False) -> Iterator[Callable[..., None]]:
    """A function that takes a line of text; or, if `counted`, the steps done and the steps in all."""
    with _own_stderr() as stream:
        if not stream.isatty():
            with _logged(stream) as log:
                yield (lambda done, total: log(f"{done:,} of {total:,} done")) if counted else log
            return
        middle = [BarColumn(), MofNCompleteColumn()] if counted else [TextColumn("{task.description}", markup=False)]
        columns = [SpinnerColumn(), *middle, TimeElapsedColumn()]
        with Progress(
            *columns, console=_console(stream), transient=True, redirect_stdout=False, redirect_stderr=False
        ) as bar:
            task = bar.add_task("Starting", total=None)
            if counted:
                yield lambda done, total: bar.update(task, completed=done, total=total)
            else:
                yield lambda line: bar.update(task, description=printable(line))


@contextlib.contextmanager
def _logged(stream: Any) -> Iterator[Callable[[str], None]]:
    latest = "Starting"
    finished = threading.Event()
    began = time.monotonic()

    def keep(line: str) -> None:
        nonlocal latest
        latest = line

    def tick() -> None:
        while not finished.wait(max(QUIET_SECONDS, (time.monotonic() - began) / 4)):
            print(f"[{time.monotonic() - began:.0f} s] {printable(latest)}", file=stream, flush=True)

    thread = threading.Thread(target=tick, daemon=True)
    thread.start()
    try:
        yield keep
    finally:
        finished.set()
        thread.join()


@contextlib.contextmanager
def _own_stderr() -> Iterator[Any]:
    """A second handle on standard error, since some of Pyomo's solver interfaces capture the first."""
    try:
        descriptor = os.dup(sys.stderr.fileno())
    except (OSError, ValueError):
        yield sys.stderr
        return
    with open(descriptor, "w", encoding=sys.stderr.encoding, errors="replace") as stream:
        yield stream
