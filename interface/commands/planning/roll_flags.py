"""Which of `roll`'s --set flags made the instance that was solved, and which name exports for the weeks to come."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ....instances import InstanceError
from ....instances.loading import load_with_reading
from ....instances.overrides import apply_overrides, is_within_source
from ....instances.readers.exports.lines_to_paste import SetFlags, for_a_shell
from ....instances.readers.exports.source import Source
from ....studies.roll.followed_plan import followed_plan
from ....studies.roll.fresh_exports import COMING
from ..common import overrides


class Flags(NamedTuple):
    solved: list[str]
    coming: dict[str, list[str]]
    """By the key of the source."""


def sorted_flags(name: str, sets: Sequence[str], plan: Path, charset: str | None) -> Flags:
    """The plan itself tells: it replays, at the profit that it states, on the instance that it was solved for."""
    choices = list(_choices(sets))
    if len(choices) == 1:
        return choices[0]
    loadable, replayed = [], []
    for flags in choices:
        try:
            instance, _ = load_with_reading(name, overrides(flags.solved), charset)
            loadable.append(flags)
            followed = followed_plan(instance, plan, charset) if instance.horizon else None
        except InstanceError:
            continue
        if followed and followed.has_its_profit:
            return flags
        replayed.append(flags)
    # Without a perfect match, the command goes on to warn of the nearest, or to report its fault.
    return replayed[-1] if replayed else next(iter(loadable), choices[-1])


def _choices(sets: Sequence[str]) -> Iterator[Flags]:
    """First that in which every export is for the weeks to come, and last that in which none is."""
    latest = {key: positions for key in COMING if (positions := _of_the_last_file(key, sets))}
    for size in reversed(range(len(latest) + 1)):
        for keys in itertools.combinations(latest, size):
            taken = {n for key in keys for n in latest[key]}
            solved = [text for n, text in enumerate(sets) if n not in taken]
            yield Flags(solved, {key: [sets[n] for n in latest[key]] for key in keys})


def _of_the_last_file(key: str, sets: Sequence[str]) -> list[int]:
    """The positions of the flags that name and lay out the source's file. Of two files, the first is last week's."""
    files, settings = [], []
    for n, text in enumerate(sets):
        ((path, value),) = overrides([text]).items()
        if path in (key, f"{key}.file") and isinstance(value, str | dict):
            files.append(n)
        elif path.partition(".")[0] == key and is_within_source(path):
            settings.append(n)
    return [*files[-1:], *(n for n in settings if len(files) == 1 or n > files[-1])] if files else []


def coming_export(key: str, sets: Sequence[str], own: Source | None) -> Any:
    """A new file is taken to be laid out as the instance's `own` is."""
    changes = {
        f"{key}.file" if path == key and isinstance(value, str) else path: value
        for path, value in overrides(list(sets)).items()
    }
    return apply_overrides({key: own.said() if own else {}}, changes)[key]


def if_overwritten(name: str, to: str, sources: Mapping[str, Source]) -> str:
    """The cure for a plan that no longer fits, where the instance names exports that may have changed."""
    files = {key: source.file for key, source in sources.items() if Path(source.file) != Path(name)}
    if not files:
        return ""
    flags = []
    for key, file in files.items():
        flags.append(SetFlags(key).in_a_line({("file",): f"OLD_{key.upper()}"}))
        flags.append(SetFlags(key).in_a_line({("file",): file}) if key in COMING else f"--on-hand {for_a_shell(file)}")
    anew = f"`remanopt solve {for_a_shell(name)} --set start_date={'DATE' if to.isdecimal() else for_a_shell(to)}`"
    return (
        f"if this week's exports have overwritten those that were solved, plan from them alone with {anew}; "
        f"or name a copy of each old one before the new, as in {' '.join(flags)}"
    )
