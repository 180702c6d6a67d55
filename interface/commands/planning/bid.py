"""`bid`."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from ....instances import Instance
from ....instances.readers.exports.lines_to_paste import SetFlags
from ....solvers.solve.options import TIME_LIMIT, check_options
from ....studies.bid.bid import Bid, value
from ....studies.bid.lots import given_lots
from ....studies.bid.offer import offer_of
from ...files.bid_files import write_bid
from ...files.outputs import RESULT_ENDINGS, check_outputs
from ...listings.bid import bid_facts, effect_listings, most_to_pay, outcome_listing, risk_listing, worth_listing
from ...terminal import complain, print_json, progress, say, show, warn
from ..common import AsJson, Charset, Extend, Gap, InstanceArgument, Jobs, ResultFiles, Sets, TimeLimit, finish, loaded
from ..exports import files_of, laid_out, sets_beside
from ..processes import processes

_LOT = "lot"
"""In --set, the table's layout goes by this word."""


def bid_command(
    instance: InstanceArgument,
    lot: Annotated[
        Path,
        typer.Argument(
            metavar="LOT",
            help="A table of class and count, or an example's name. With a column lot, several outcomes.",
            show_default=False,
        ),
    ],
    arrives: Annotated[
        str | None, typer.Option(metavar="DATE", help="The day of its delivery, or that period's number.")
    ] = None,
    units: Annotated[int | None, typer.Option(metavar="N", help="Scale each outcome to this many units.")] = None,
    price: Annotated[str | None, typer.Option(metavar="AMOUNT", help="What is asked for the whole lot.")] = None,
    gap: Gap = None,
    time_limit: TimeLimit = TIME_LIMIT,
    jobs: Jobs = 1,
    sets: Sets = None,
    extend: Extend = None,
    charset: Charset = None,
    output: ResultFiles = None,
    as_json: AsJson = False,
) -> None:
    """Find the most to pay for a lot of returns."""
    table = laid_out(_LOT, lot, sets)
    with loaded(instance, sets_beside([_LOT], sets), charset, extend) as given:
        check_outputs(output or (), RESULT_ENDINGS, [*given.files, *files_of(table)])
        check_options(given.instance, gap, time_limit)
        lots = given_lots(given.instance, table, SetFlags(_LOT), charset)
        offer = offer_of(given.instance, lots, arrives, units, price, flag="--")
        with processes(jobs) as executor, progress(counted=True) as report:
            bid = value(offer, gap, time_limit, executor, report)
    warn(bid.warnings)
    bid = replace(bid, warnings=(*given.reading.notes, *bid.warnings))
    try:
        for path in output or ():
            write_bid(path, given.instance, given.reading, lots.account, bid)
            complain("saved", str(path))
    finally:  # a file that cannot be written must not cost the answer
        if as_json:
            print_json(bid.to_dict())
        else:
            _show_bid(given.instance, bid)
    finish(bid.worth is not None, bid.interrupted)


def _show_bid(instance: Instance, bid: Bid) -> None:
    say(f"{instance.name}. {most_to_pay(bid)}", "bold")
    for line in bid_facts(instance, bid):
        say(line)
    for listing in (*effect_listings(bid), worth_listing(bid), risk_listing(bid), outcome_listing(bid)):
        show(listing)
