"""`check-encoding`."""

from __future__ import annotations

from typing import Annotated

import typer

from ....studies.check_encoding.marking import check_encoding
from ...terminal import print_json, say, warn
from ..common import AsJson, SolverName, finish
from ..user_code import find_encoding


def check_encoding_command(
    encoding: Annotated[
        str, typer.Argument(metavar="FILE:NAME", help="Your class, like mine.py:PickOne, or a built-in one's name.")
    ],
    solver: SolverName = "highs",
    as_json: AsJson = False,
) -> None:
    """Try an encoding on small tables, and measure whether it is sharp and ideal."""
    found = check_encoding(find_encoding(encoding), solver=solver)
    warn(found.warnings)
    if as_json:
        print_json(found.to_dict())
    else:
        say(f"{found.encoding}: {found.verdict}", "bold")
        for fault in found.faults:
            say(f"- {fault}")
    finish(found.ok)
