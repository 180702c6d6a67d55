"""The options that commands share, and how a command reads its instance and ends."""

from __future__ import annotations

import contextlib
import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, NoReturn

import typer

from ...formulation.encodings import NAMES
from ...instances import Instance, InstanceError
from ...instances.errors import ContentError
from ...instances.loading import load_with_reading
from ...instances.overrides import is_within_source
from ...instances.readers.instance.reading import Reading
from ...instances.synthetic.generator import KINDS, check_kind
from ...solvers.solve.options import check_options
from ..terminal import warn
from .user_code import NamedRule

InstanceArgument = Annotated[
    str,
    typer.Argument(
        metavar="INSTANCE", help="A TOML, JSON, XLSX, ODS, XLS or CSV file, or an example's name.", show_default=False
    ),
]
Sets = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a key, like resources.labour.capacity=900. Repeatable."),
]
Extend = Annotated[
    list[str] | None,
    typer.Option(metavar="FILE:FUNCTION", help="Add a rule of your own, like mine.py:fair. Repeatable."),
]
ExtendRefused = Annotated[list[str] | None, typer.Option("--extend", hidden=True)]
"""For a command whose study takes no such rule, so that the study can say why."""
Charset = Annotated[
    str | None, typer.Option(metavar="NAME", help="The code page of text that is not UTF-8, like cp1251 or shift_jis.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document, and nothing else.")]
Method = Annotated[str, typer.Option(metavar="NAME", help="milp, greedy, hull or enumerate.")]
EncodingName = Annotated[str, typer.Option(metavar="NAME", help=", ".join(NAMES) + ", or your own as FILE:NAME.")]
Gap = Annotated[
    float | None,
    typer.Option(
        metavar="GAP",
        help="The relative gap to prove.",
        show_default="1e-6; 1e-5 with --extend; 1e-4 with stations; 1e-3 with a horizon",
    ),
]
TimeLimit = Annotated[float, typer.Option(metavar="SECONDS", help="Stop a solve after this long, with its best plan.")]
SolverName = Annotated[str, typer.Option(metavar="NAME", help="highs, scip, gurobi, or another Pyomo solver.")]
ResultFiles = Annotated[
    list[Path] | None,
    typer.Option("--output", "-o", metavar="FILE", help="Save as .json, .csv, .xlsx or .html. Repeatable."),
]
Jobs = Annotated[int, typer.Option(metavar="N", min=1, max=61, help="Solve in this many processes.")]
Seed = Annotated[int, typer.Option(metavar="N", help="The same seed gives the same output.")]
KINDS_HELP = f"Of synthetic instance: {', '.join(KINDS)}, or all. Repeatable."

DONE, FAILED, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130


@dataclass(frozen=True)
class Loaded:
    instance: Instance
    reading: Reading

    @property
    def files(self) -> list[Path]:
        return self.reading.files


@contextlib.contextmanager
def loaded(name: str, sets: list[str] | None, charset: str | None, extend: list[str] | None = None) -> Iterator[Loaded]:
    """The instance, with the reader's warnings printed. A later error about what it holds names its file."""
    instance, reading = load_with_reading(name, overrides(sets), charset)
    warn(reading.notes)
    for rule in extend or ():
        instance = instance.extend(NamedRule(rule))
    check_options(instance)  # a fault in a rule is reported before any work
    try:
        yield Loaded(instance, reading)
    except ContentError as error:
        raise InstanceError(f"{name}: {error}") from None


def unquoted(word: str) -> str:
    """cmd.exe passes single quotes on, where other shells take them off. No key starts with one."""
    return word[1:-1] if len(word) > 1 and word[0] == word[-1] == "'" else word


def split_assignment(option: str, text: str) -> tuple[str, str]:
    """A class's name may hold "=", so a path is split at the last one."""
    text = unquoted(text)
    is_path = "." in text.partition("=")[0]
    key, equals, value = text.rpartition("=") if is_path else text.partition("=")
    if not equals or not key.strip():
        raise InstanceError(f"{option} {text}: write it as KEY=VALUE, like {option} salvage_value=250")
    return key.strip(), value.strip()


def overrides(sets: list[str] | None) -> dict[str, Any]:
    return dict(map(_override, sets or ()))


def _override(text: str) -> tuple[str, Any]:
    """A value is a number, text, or a list or table in JSON. An empty one removes the key."""
    key, value = split_assignment("--set", text)
    is_a_name = key.endswith(("name", ".source")) and not is_within_source(key)
    if value.startswith(("[", "{", '"')) and not is_a_name:
        with contextlib.suppress(ValueError):
            return key, json.loads(value)
    return key, value or None


def kinds_named(names: Sequence[str]) -> list[str]:
    kinds = [kind for name in names for kind in (KINDS if name == "all" else [name])]
    for kind in kinds:
        check_kind(kind)
    return list(dict.fromkeys(kinds))


def finish(ok: bool, interrupted: bool = False) -> NoReturn:
    if interrupted:
        raise typer.Exit(INTERRUPTED)
    raise typer.Exit(DONE if ok else FAILED)
