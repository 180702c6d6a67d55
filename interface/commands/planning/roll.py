"""`roll`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from ....instances.readers.exports.lines_to_paste import SetFlags
from ....studies.roll.roll import roll_forward
from ...files.instance_files import INSTANCE_ENDINGS, write_instance
from ...files.outputs import check_outputs
from ...listings.roll import roll_listings, what_is_left, what_was_done
from ...terminal import print_json, say, show, warn
from ..common import AsJson, Charset, ExtendRefused, InstanceArgument, Sets, loaded
from ..exports import files_of, laid_out, sets_beside

_FLAGS = {"made": "made", "on_hand": "on-hand"}
"""In --set, each export goes by its flag, since on_hand with an underscore is the instance's own stock list."""


def roll_command(
    instance: InstanceArgument,
    to: Annotated[str, typer.Option(metavar="DATE", help="The first day of the new instance, or its period's number.")],
    plan: Annotated[Path, typer.Option(metavar="RESULT", help="The plan that was followed, saved as .json or .xlsx.")],
    output: Annotated[
        Path | None, typer.Option(metavar="NEXT", help="Save the new instance as .toml, .json or .xlsx.")
    ] = None,
    made: Annotated[
        Path | None, typer.Option(metavar="FILE", help="What was really made: date, class and count.")
    ] = None,
    on_hand: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The stock, before that day's deliveries: class and count.")
    ] = None,
    horizon: Annotated[
        str | None, typer.Option(metavar="DATE", help="A new last day, or the number of periods to plan from then on.")
    ] = None,
    sets: Sets = None,
    extend: ExtendRefused = None,
    charset: Charset = None,
    as_json: AsJson = False,
) -> None:
    """Plan again from a later day: the instance that is left, and what was earned until then."""
    exports = {key: laid_out(_FLAGS[key], path, sets) for key, path in (("made", made), ("on_hand", on_hand))}
    wordings = {key: SetFlags(flag) for key, flag in _FLAGS.items()}
    with loaded(instance, sets_beside(_FLAGS.values(), sets), charset, extend) as given:
        outputs = [output] if output else []
        check_outputs(outputs, INSTANCE_ENDINGS, [*given.files, *files_of({"file": str(plan)}, *exports.values())])
        rolled = roll_forward(given.instance, to, plan, exports, horizon, charset, wordings, flag="--")
    warn(rolled.warnings)
    if output:
        write_instance(output, rolled.instance, given.reading.data)
    if as_json:
        print_json(rolled.to_dict())
        return
    say(what_was_done(rolled), "bold")
    for listing in roll_listings(rolled):
        show(listing)
    say()
    say(what_is_left(rolled))
    say(f"Wrote {output}." if output else "Add --output NEXT.xlsx to save it.")
