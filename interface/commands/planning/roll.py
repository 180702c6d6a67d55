"""`roll`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from ....instances.readers.exports.lines_to_paste import SetFlags
from ....studies.roll.roll import Exports, roll_forward
from ...files.instance_files import INSTANCE_ENDINGS, write_instance
from ...files.outputs import check_outputs
from ...listings.roll import roll_listings, what_is_left, what_was_done
from ...terminal import print_json, say, show, warn
from ..common import AsJson, Charset, ExtendRefused, InstanceArgument, Sets, loaded
from ..exports import files_of, laid_out, sets_beside
from .roll_flags import coming_export, if_overwritten, sorted_flags

_FLAGS = {"made": "made", "on_hand": "on-hand"}
"""In --set, each export goes by its flag, since on_hand with an underscore is the instance's own stock list."""


def roll_command(
    instance: InstanceArgument,
    to: Annotated[str, typer.Option(metavar="DATE", help="The first day of the new instance, or its period's number.")],
    plan: Annotated[Path, typer.Option(metavar="RESULT", help="The plan that was followed, saved as .json or .xlsx.")],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="NEXT", help="Save the new instance as .toml, .json or .xlsx."),
    ] = None,
    made: Annotated[
        Path | None, typer.Option(metavar="FILE", help="What was really made: date, class and count.")
    ] = None,
    on_hand: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The stock, before that day's deliveries: class or item, and count."),
    ] = None,
    horizon: Annotated[
        str | None, typer.Option(metavar="DATE", help="A new last day, or the number of periods to plan from then on.")
    ] = None,
    sets: Sets = None,
    extend: ExtendRefused = None,
    charset: Charset = None,
    as_json: AsJson = False,
) -> None:
    """Plan again from a later day: the instance that is left, and what was earned until then.

    Name next week's exports with --set deliveries=FILE, and likewise prices and orders.
    """
    records = {key: laid_out(_FLAGS[key], path, sets) for key, path in (("made", made), ("on_hand", on_hand))}
    flags = sorted_flags(instance, sets_beside(_FLAGS.values(), sets), plan, charset)
    with loaded(instance, flags.solved, charset, extend) as given:
        own = given.reading.sources
        coming = {key: coming_export(key, texts, own.get(key)) for key, texts in flags.coming.items()}
        inputs = [*given.files, *files_of({"file": str(plan)}, *records.values(), *coming.values())]
        check_outputs([output] if output else [], INSTANCE_ENDINGS, inputs)
        exports = Exports(
            records=records,
            coming=coming,
            wordings={key: SetFlags(_FLAGS.get(key, key)) for key in (*records, *coming)},
            stock_layout=own.get("on_hand"),
            if_overwritten=if_overwritten(instance, to, own),
        )
        rolled = roll_forward(given.instance, to, plan, exports, horizon, charset, flag="--")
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
