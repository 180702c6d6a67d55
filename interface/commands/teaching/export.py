"""`export`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from ....instances import InstanceError
from ....instances.writing import check_output
from ...terminal import print_json, say, warn
from ..common import AsJson, Charset, EncodingName, Extend, InstanceArgument, Sets, loaded
from ..user_code import find_encoding


def export_command(
    instance: InstanceArgument,
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="Ends in .lp or .mps.", show_default=False)
    ] = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help="The same as FILE.")] = None,
    encoding: EncodingName = "auto",
    minimise: Annotated[
        bool, typer.Option("--minimise", "--minimize", help="Minimise minus the profit, as CBC and GLPK need in MPS.")
    ] = False,
    sets: Sets = None,
    extend: Extend = None,
    charset: Charset = None,
    as_json: AsJson = False,
) -> None:
    """Write the whole, unpruned model as an LP or MPS file."""
    from ....formulation.export import export_model, relaxation_note_of

    path = file or output
    if path is None or (file and output):
        raise InstanceError("give one file to write, like: remanopt export plant.toml model.lp")
    with loaded(instance, sets, charset, extend) as given:
        check_output(path, given.files)
        warnings = export_model(given.instance, path, find_encoding(encoding), minimise)
    warn(warnings)
    relaxation = relaxation_note_of(given.instance) is not None
    if as_json:
        document = {"file": str(path), "encoding": encoding, "relaxation": relaxation, "minimise": minimise}
        print_json({**document, "warnings": warnings})
    else:
        say(f"Wrote {path}" + (", a relaxation of the problem." if relaxation else "."))
        if minimise:
            say("Its objective is minus the profit.")
