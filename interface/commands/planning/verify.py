"""`verify`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from ....instances import Instance
from ....solvers.result import Result
from ....solvers.solve.options import TIME_LIMIT
from ....studies.verify import ITEM_TABLES, Verification, verify
from ...listings.items import item_listing, market_listing
from ...listings.listing import Listing, money, plan_listings, resource_listing
from ...listings.orders import order_listing
from ...terminal import print_json, progress, say, show, warn
from ..common import AsJson, Charset, Extend, Gap, InstanceArgument, Sets, TimeLimit, finish, loaded


def verify_command(
    instance: InstanceArgument,
    plan: Annotated[Path, typer.Argument(metavar="PLAN", help="A saved result, or a file of classes and quantities.")],
    gap: Gap = None,
    time_limit: TimeLimit = TIME_LIMIT,
    sets: Sets = None,
    extend: Extend = None,
    charset: Charset = None,
    as_json: AsJson = False,
) -> None:
    """Judge anyone's plan: rules broken, profit, and distance from the optimum."""
    with loaded(instance, sets, charset, extend) as given, progress() as report:
        found = verify(given.instance, plan, gap=gap, time_limit=time_limit, progress=report, charset=charset)
    warn(found.warnings)
    if as_json:
        print_json(found.to_dict())
        finish(found.valid, found.interrupted)
    say("The plan meets every rule." if found.valid else "The plan is not valid.", "bold")
    show(Listing("Broken rules", ("Rule",), [[line] for line in found.broken]))
    for listing in plan_listings(given.instance, found.classes, found.resources, found.profit):
        show(listing)
    for listing in _trade_listings(given.instance, found):
        show(listing)
    show(resource_listing(found.resources))
    say()
    say(f"Profit: {'none, since the plan cannot be made' if found.profit is None else money(found.profit)}")
    best = "Optimum" if found.optimum_status == "optimal" else "Best known, not proved"
    say(f"{best}: {money(found.optimum)}" if found.optimum is not None else f"Optimum: none ({found.optimum_status})")
    if found.distance is not None and found.relative_distance is not None:
        side = "below" if found.distance >= 0 else "above"
        say(f"Distance: {money(abs(found.distance))} ({100 * abs(found.relative_distance):.3g}%) {side} it")
    finish(found.valid, found.interrupted)


def _trade_listings(instance: Instance, found: Verification) -> list[Listing]:
    """As `solve` shows them. They have no rows without items."""
    records = {table: getattr(found, table) for table in ITEM_TABLES}
    plan = Result(name=instance.name, status="feasible", method="", profit=found.profit, **records)
    return [order_listing(instance, plan), item_listing(instance, plan), market_listing(instance, plan)]
