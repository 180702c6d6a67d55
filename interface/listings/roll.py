"""What `roll` found, in words and rows."""

from __future__ import annotations

from ...instances.instance import required_calendar
from ...instances.values.numbers import counted
from ...studies.roll.roll import Rolled
from .listing import Listing, amount, item_amount, money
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
    if rolled.items:
        returns = f"{counted(len(rolled.instance.orders), 'open order')}. Of the returns it has {returns}"
    return f"The new instance has {calendar.numbering.words(1, calendar.periods)}, with {returns}."


def roll_listings(rolled: Rolled) -> list[Listing]:
    figures = [(row.planned, row.made, row.made - row.planned, row.salvaged, row.stock) for row in rolled.classes]
    rows = [[row.name, *map(amount, own)] for row, own in zip(rolled.classes, figures, strict=True)]
    total = ["Total", *(amount(sum(column)) for column in zip(*figures, strict=True))]
    headers = ("Class", "Planned", "Made", "Difference", "Salvaged", "In stock")
    steps = money_rows(rolled.breakdown)
    of_money = ("For" if rolled.items else "Item", "Amount")  # with items, that word is taken
    return [
        Listing("What was made, beside the plan", headers, rows, total=total),
        _item_listing(rolled),
        Listing("The money so far", of_money, steps, total=("Earned", money(rolled.earned))),
    ]


def _item_listing(rolled: Rolled) -> Listing:
    """Those of which there is anything to say."""
    figures = {row.name: (row.bought, row.sold, row.shipped, row.stock, row.on_its_way) for row in rolled.items}
    rows = [[name, *map(item_amount, own)] for name, own in figures.items() if any(own)]
    return Listing("Items so far", ("Item", "Bought", "Sold", "Shipped", "In stock", "On its way"), rows)
