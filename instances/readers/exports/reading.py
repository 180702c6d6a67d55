"""Reading an export. Where the user has to say more, the error ends with all that is to be pasted."""

from __future__ import annotations

import contextlib
import gc
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from ...errors import ContentError, InstanceError, PasteError, suggestion
from ...sheets.labels import Findings
from ...sheets.totals import IS_TOTAL
from .export import Export
from .file import ExportFile
from .headers import DATE, PERIOD, Wanted
from .lines_to_paste import UnsaidError, Wording
from .source import Changes, Source

T = TypeVar("T")
_MOST_GUESSES = 10


@contextlib.contextmanager
def _collector_paused() -> Iterator[None]:
    """Cells form no cycles, yet looking for some among a million of them takes two fifths of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_collector_paused()
def read_export(source: Source, wanted: Wanted, wording: Wording, findings: Findings, read: Callable[[Export], T]) -> T:
    """What `read` makes of the source's export.

    Where the user has to say more, `read` raises an `UnsaidError` with its guess. It is then run again with the guess,
    to find what else is missing, so it must change nothing outside the export. Rows of an export may repeat, so each
    reader has its own rule for totals.
    """
    _check_column_keys(source, wanted, wording)
    file = ExportFile(source, wanted, findings.notes)
    try:
        return read(Export(file, source, wanted, wording, findings))
    except UnsaidError as error:
        first = error

    def attempt(guesses: Changes) -> None:
        read(Export(file, source.changed(guesses), wanted, wording, Findings()))

    file.reads_more_than_samples = False
    errors = _all_unsaid(first, attempt)
    action, lines = wording.to_paste(source, {path: value for error in errors for path, value in error.guess.items()})
    has_placeholder = any(error.is_placeholder for error in errors)
    ending = ", with your own words for those in capitals" if has_placeholder else ", if the guess is right"
    raise PasteError(_with_headers_once(errors), "\n  ".join([f"{action}{ending}:", *lines]))


def _check_column_keys(source: Source, wanted: Wanted, wording: Wording) -> None:
    keys = [source.word_for(key) for key in wanted.layout.keys if key != IS_TOTAL]
    for key in source.columns:
        if key not in keys and not (key == PERIOD and DATE in keys):
            raise ContentError(f"{wording.setting('columns', key)}: unknown key; {suggestion(key, keys)}")


def _all_unsaid(first: UnsaidError, attempt: Callable[[Changes], None]) -> list[UnsaidError]:
    """Each guess is tried, to find what would be missing next. Then one paste settles it all."""
    errors = [first]
    tried: Changes = {}
    while not errors[-1].is_placeholder and len(errors) < _MOST_GUESSES:
        tried = {**tried, **errors[-1].guess}
        try:
            attempt(tried)
        except UnsaidError as further:
            if any(tried.get(path) != value for path, value in further.guess.items()):
                errors.append(further)
                continue
        except InstanceError:  # it may be no more than a wrong guess's doing
            pass
        break
    return errors


def _with_headers_once(errors: Sequence[UnsaidError]) -> str:
    lines, listed = [], set[str]()
    for error in errors:
        lines.append(str(error).replace(error.among, "") if error.among in listed else str(error))
        listed.add(error.among)
    return "\n".join(lines)
