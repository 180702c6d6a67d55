"""`equations`."""

from __future__ import annotations

import io
import sys

from ...terminal import print_json, say
from ..common import AsJson, Charset, Extend, InstanceArgument, Sets, loaded


def equations_command(
    instance: InstanceArgument,
    sets: Sets = None,
    extend: Extend = None,
    charset: Charset = None,
    as_json: AsJson = False,
) -> None:
    """Print the model's sets, variables, objective and constraints."""
    from ....studies.equations.equations import equations

    with loaded(instance, sets, charset, extend) as given:
        model = equations(given.instance)
    if as_json:
        print_json({"name": model.name, "statements": model.records()})
        return
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8")  # Windows would write a file in a code page that has no Σ or ≤
    for line in str(model).split("\n"):
        say(line)
