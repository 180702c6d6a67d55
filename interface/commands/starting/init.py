"""`init`."""

from __future__ import annotations

import os
import shlex
from pathlib import Path
from typing import Annotated

import typer

from ....instances import InstanceError
from ....instances.errors import suggestion
from ....instances.examples import example_files
from ....instances.loading import load_with_reading
from ....instances.writing import write_text
from ...files.instance_files import INSTANCE_ENDINGS, write_instance
from ...files.outputs import check_outputs
from ...files.starters import CSV_SETTINGS, ENDINGS, write_starter
from ...terminal import print_json, say
from ..common import AsJson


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
        instance, reading = load_with_reading(example_files()[example], {}, None)
        write_instance(file, instance, reading.data)
    following = f"remanopt solve {shlex.quote(str(file))}" + (
        f" {CSV_SETTINGS}" if file.suffix.lower() == ".csv" else ""
    )
    if as_json:
        print_json({"file": str(file), "next": following})
    else:
        say(f"Wrote {file}. Edit it, then run: {following}")
