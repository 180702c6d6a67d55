"""What `roll` found, in words and rows."""

from __future__ import annotations

from ...instances.instance import required_calendar
from ...instances.values.numbers import counted
from ...studies.roll.roll import Rolled
from .listing import Listing, amount, money
from .summary import money_rows


def what_was_done(rolled: Rolled) -> str:
    made = sum(row.made for row in rolled.classes)
    planned = sum(row.planned for row in rolled.classes)
    done = f"So far {made:,} of {counted(planned, 'planned unit')} were made"
    return f"{rolled.instance.name}. {done}, and {money(rolled.earned)} was earned."


def what_is_left(rolled: Rolled) -> str:
    calendar = required_calendar(rolled.instance)
    in_stock = sum(row.stock for row in rolled.classes)
    returns = f"{in_stock:,} in stock, and {rolled.instance.total_returns - in_stock:,} to come"
    return f"The new instance has {calendar.numbering.words(1, calendar.periods)}, with {returns}."


def roll_listings(rolled: Rolled) -> list[Listing]:
    figures = [(row.planned, row.made, row.made - row.planned, row.salvaged, row.stock) for row in rolled.classes]
    rows = [[row.name, *map(amount, own)] for row, own in zip(rolled.classes, figures, strict=True)]
    total = ["Total", *(amount(sum(column)) for column in zip(*figures, strict=True))]
    headers = ("Class", "Planned", "Made", "Difference", "Salvaged", "In stock")
    steps = money_rows(rolled.breakdown)
    return [
        Listing("What was made, beside the plan", headers, rows, total=total),
        Listing("The money so far", ("Item", "Amount"), steps, total=("Earned", money(rolled.earned))),
    ]
