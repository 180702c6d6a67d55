"""`relax`."""

from __future__ import annotations

from typing import Annotated

import typer

from ....solvers.solve.options import TIME_LIMIT
from ....studies.relax.relaxation import PricedRow, Relaxation, headline, range_words, relax
from ...listings.listing import Listing, amount, without_empty_columns
from ...terminal import print_json, progress, say, show
from ..common import AsJson, Charset, Extend, InstanceArgument, Sets, finish, loaded

_NOT_UNIQUE = (
    "A price with a range is not unique. Raising the limit changes the bound at the range's lower end, and lowering "
    "it at the upper. Where an end is missing, that change makes the relaxation infeasible."
)


def relax_command(
    instance: InstanceArgument,
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="Stop after this long.")] = TIME_LIMIT,
    sets: Sets = None,
    extend: Extend = None,
    charset: Charset = None,
    as_json: AsJson = False,
) -> None:
    """Solve the LP relaxation: its bound, its fractional quantities, and the shadow price of each limit."""
    with loaded(instance, sets, charset, extend) as given, progress() as report:
        report("Solving the LP relaxation")
        found = relax(given.instance, time_limit=time_limit)
    if as_json:
        print_json(found.to_dict())
    else:
        _show_relaxation(found)
    finish(found.status == "optimal")


def _show_relaxation(found: Relaxation) -> None:
    say(f"{found.name}: {headline(found)}", "bold")
    if found.bound is not None:
        say("No plan earns more. These quantities need not be a plan; `solve` finds one.")
    show(Listing("Quantities", ("Class", "Units"), [(name, amount(k)) for name, k in found.quantities.items()]))
    show(without_empty_columns(_resource_listing(found)))
    show(without_empty_columns(_row_listing(found)))

    ranges = [*found.price_ranges.values(), *((row.low, row.high) for row in found.rows)]
    notes = [_NOT_UNIQUE] if any(low != high for low, high in ranges) else []
    for note in [*notes, *found.notes]:
        say()
        say(note)


def _resource_listing(found: Relaxation) -> Listing:
    rows = [
        (name, _short(price), _range_cell(*found.price_ranges.get(name, (None, None))))
        for name, price in found.prices.items()
    ]
    note = "What the bound gains for one more unit; with limits by period, week or month, for one more in each."
    return Listing("Prices", ("Resource", "Price", "Range"), rows, words=(0, 2), note=note)


def _row_listing(found: Relaxation) -> Listing:
    headers = ("Row", "Used", "Limit", "Overtime", "Price", "Range")
    return Listing("Rows", headers, list(map(_row_cells, found.rows)), words=(0, 5))


def _row_cells(row: PricedRow) -> list[str]:
    sign = {"at most": "<=", "at least": ">=", "exactly": "="}[row.sense]
    return [
        ", ".join(filter(None, [row.rule, row.where])),
        _short(row.used),
        f"{sign} {amount(row.amount)}",
        _short(row.overtime) if row.overtime else "",
        _short(row.price),
        _range_cell(row.low, row.high),
    ]


def _short(value: float) -> str:
    """With the digits of a range's ends, so that a price never seems to lie outside its range."""
    return f"{value:,.8g}" if abs(value) < 1e7 else amount(round(value))


def _range_cell(low: float | None, high: float | None) -> str:
    if low is None or high is None:
        return "unknown"
    return "" if low == high else range_words(low, high)
