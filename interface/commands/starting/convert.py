"""`convert`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from ...files.instance_files import INSTANCE_ENDINGS, write_instance
from ...files.outputs import check_outputs
from ...terminal import print_json, say
from ..common import AsJson, Charset, Sets, loaded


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
        write_instance(target, found.instance, found.reading.data)
    if as_json:
        print_json({"file": str(target), "warnings": found.reading.notes})
    else:
        say(f"Wrote {target}.")
