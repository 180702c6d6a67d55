"""The one exception that bad input raises, and the wording its messages share."""

from __future__ import annotations

import difflib
import signal
import traceback
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

Place = tuple[str | int, ...]
"""A position in an instance's data, such as ("classes", 2, "rate")."""
Faults = Iterator[tuple[Place, str]]
"""What a check finds: each fault's place, and its words."""

MOST_SUGGESTIONS = 10
"""Of one check. Each searches all the names, and no more faults than this are shown."""

_CALLERS = ("remanopt", "importlib", "_frozen_importlib", "_frozen_importlib_external")
"""The packages through which a user's code is reached."""


class InstanceError(ValueError):
    """Bad input. The message names the file, the place and the cure."""


class ContentError(InstanceError):
    """About what an instance holds, raised where its file is not known. Whoever knows the file adds its name."""


class DataError(ContentError):
    """Faults at known places, so that a file reader can add the cell each came from."""

    def __init__(self, faults: Sequence[tuple[Place, str]]) -> None:
        self.faults = list(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return listing([text for _, text in self.faults])


class PasteError(InstanceError):
    """Its message ends with lines to paste, which are indented."""

    def __init__(self, faults: str, cure: str) -> None:
        super().__init__(faults, cure)

    def __str__(self) -> str:
        return "\n".join(self.args)


class TooLargeError(ContentError):
    """The method asked for could not finish on an instance of this size."""


def from_signal_handler(error: Exception) -> bool:
    """Such an error is the host program's own. Code that catches whatever a library raises must let it pass."""
    handlers = [signal.getsignal(number) for number in signal.valid_signals()]
    handler_code = {getattr(handler, "__code__", None) for handler in handlers}
    return any(frame.f_code in handler_code for frame, _ in traceback.walk_tb(error.__traceback__))


def described(error: BaseException) -> str:
    """For an error in a user's own code, which is shown without its traceback."""
    return f"{origin_of(error)}: {error}" if str(error) else origin_of(error)


def origin_of(error: BaseException) -> str:
    """'KeyError at mine.py, line 3': the last line that ran in the user's file, even if a library then raised it."""
    places = [
        (frame.f_code.co_filename, line)
        for frame, line in traceback.walk_tb(error.__traceback__)
        if str(frame.f_globals.get("__name__")).partition(".")[0] not in _CALLERS
    ]
    if not places:
        return type(error).__name__
    users_file = places[0][0]
    last_line = [line for file, line in places if file == users_file][-1]
    return f"{type(error).__name__} at {Path(users_file).name}, line {last_line}"


def listing(lines: Sequence[str], most: int = 10) -> str:
    """One fault a line, cut short where a whole column is wrong."""
    rest = [f"and {len(lines) - most} more"] if len(lines) > most else []
    return "\n".join([*lines[:most], *rest])


def first_few(names: Sequence[str], most: int) -> str:
    """'A, B and 3 more'."""
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def nearest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known word that `word` most resembles, if any does."""
    by_case = {name.casefold(): name for name in known}
    found = difflib.get_close_matches(word.casefold(), by_case, n=1, cutoff=cutoff)
    return by_case[found[0]] if found else None


def suggestion(word: str, known: Iterable[str]) -> str:
    """The cure for an unknown word: the nearest known one, or else the choices."""
    names = list(known)
    if close := nearest(word, names):
        return f"did you mean {close!r}?"
    if not names:
        return "none is defined"
    return "the choices are " + ", ".join(names[:20]) + (", ..." if len(names) > 20 else "")
