"""The warnings that reading gives rise to."""

from __future__ import annotations

import contextlib
import inspect
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator

from ..errors import InstanceError, PasteError, listing

MOST_OF_A_KIND = 10


class Notes:
    """Each warning once, and only the first few of a kind where a whole column gives the same one."""

    def __init__(self) -> None:
        self._shown: dict[str, None] = {}
        self._seen: dict[str, None] = {}
        self._kinds: Counter[str] = Counter()

    def add(self, where: str, text: str, kind: str = "") -> None:
        """`kind` ends the sentence "12 more ...", like "rows are taken for totals"."""
        line = f"{where}: {text}"
        if line in self._seen:
            return
        self._seen[line] = None
        if kind:
            self._kinds[kind] += 1
        if self._kinds[kind] <= MOST_OF_A_KIND:
            self._shown[line] = None

    def add_first(self, where: str, text: str) -> None:
        """For what may well change the plan, and must not be lost among the others."""
        line = {f"{where}: {text}": None}
        self._shown, self._seen = line | self._shown, line | self._seen

    def lines(self) -> list[str]:
        cut_short = {kind: count - MOST_OF_A_KIND for kind, count in self._kinds.items() if count > MOST_OF_A_KIND}
        return [*self._shown, *(f"{count:,} more {kind}" for kind, count in cut_short.items())]

    def every_line(self) -> list[str]:
        return list(self._seen)

    @contextlib.contextmanager
    def added_to_errors(self) -> Iterator[None]:
        """An error may follow from what was only worth a warning, such as a wrong code page or an ignored row."""
        try:
            yield
        except InstanceError as error:
            if not self._shown:
                raise
            noticed = listing([f"noticed before: {line}" for line in self._shown], most=3)
            if isinstance(error, PasteError):
                faults, cure = error.args
                raise PasteError(f"{faults}\n{noticed}", cure) from None
            raise InstanceError(f"{error}\n{noticed}") from None


def warn_caller(lines: Iterable[str]) -> None:
    """Issue each line as a UserWarning that points at the program which called the library."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").startswith(("remanopt.", "pydantic.")):
        level, frame = level + 1, frame.f_back
    for line in lines:
        warnings.warn(line, stacklevel=level)
