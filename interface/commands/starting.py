"""`examples`, `init`, `convert` and `schema`."""

from __future__ import annotations

import os
import shlex
from pathlib import Path
from typing import Annotated

import typer

from ...instances import InstanceError
from ...instances.errors import suggestion
from ...instances.examples import descriptions, example_files
from ...instances.loading import load_with_source
from ...instances.writing import write_text
from ..files.schema import json_schema
from ..instance_files import INSTANCE_ENDINGS, write_instance
from ..outputs import check_outputs
from ..starters import CSV_SETTINGS, ENDINGS, write_starter
from ..tables import Listing
from ..terminal import print_json, say, show
from .common import AsJson, Charset, Sets, loaded


def examples_command(as_json: AsJson = False) -> None:
    """List the bundled examples. Any command takes an example's name in place of a file."""
    if as_json:
        print_json({"examples": [{"name": name, "description": text} for name, text in descriptions().items()]})
    else:
        say("Try: remanopt solve NAME", "bold")
        show(Listing("Examples", ("Name", "Description"), list(descriptions().items()), (0, 1)))


def init_command(
    file: Annotated[Path, typer.Argument(metavar="[FILE]", help="Ends in .toml, .xlsx, .json or .csv.")] = Path(
        "plant.toml"
    ),
    example: Annotated[str | None, typer.Option(metavar="NAME", help="Start from a bundled example.")] = None,
    as_json: AsJson = False,
) -> None:
    """Write a commented starter file."""
    check_outputs([file], INSTANCE_ENDINGS if example else ENDINGS, ())
    if os.path.lexists(file):
        raise InstanceError(f"{file}: the file exists, and is left as it is; choose another name")
    if example is None:
        write_starter(file)
    elif example not in example_files():
        raise InstanceError(f"--example: {example!r} is unknown; {suggestion(example, example_files())}")
    elif file.suffix.lower() == ".toml":  # with its comments
        write_text(file, example_files()[example].read_text(encoding="utf-8"))
    else:
        instance, source = load_with_source(example_files()[example], {}, None)
        write_instance(file, instance, source.data)
    following = f"remanopt solve {shlex.quote(str(file))}" + (
        f" {CSV_SETTINGS}" if file.suffix.lower() == ".csv" else ""
    )
    if as_json:
        print_json({"file": str(file), "next": following})
    else:
        say(f"Wrote {file}. Edit it, then run: {following}")


def convert_command(
    source: Annotated[str, typer.Argument(metavar="SOURCE", help="Any instance file, or an example's name.")],
    target: Annotated[Path, typer.Argument(metavar="TARGET", help="Ends in .toml, .json or .xlsx.")],
    sets: Sets = None,
    charset: Charset = None,
    as_json: AsJson = False,
) -> None:
    """Save an instance in another format, with every key as it is."""
    with loaded(source, sets, charset) as found:
        check_outputs([target], INSTANCE_ENDINGS, found.files)
        write_instance(target, found.instance, found.read.data)
    if as_json:
        print_json({"file": str(target), "warnings": found.read.notes})
    else:
        say(f"Wrote {target}.")


def schema_command(as_json: AsJson = False) -> None:
    """Print the JSON Schema of an instance file, for editors."""
    print_json(json_schema())
