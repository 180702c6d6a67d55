"""What the cells of a key hold. A reader hands this in, and it is all that this folder knows of any key."""

from __future__ import annotations

import enum
from dataclasses import dataclass
from typing import Literal


class Quantity(enum.Enum):
    MONEY_EACH = "money for one unit"
    MONEY = "money"
    OVERTIME_PRICE = "money for one unit of a resource"
    HOLDING = "money for one unit and one period"
    PERIODS = "a period's number or date"
    COUNT = "a number of units"
    RATE = "units per unit of time"
    DECAY = "a proportion per unit of time"
    DURATION = "a length of time"
    PROPORTION = "a proportion"
    RESOURCE = "an amount of a resource"
    NUMBER = "a plain number"
    TEXT = "text"


RATIOS = (Quantity.DECAY, Quantity.PROPORTION)
MEASURES = (Quantity.RATE, Quantity.DURATION, Quantity.RESOURCE)
"""These may be fractions like 1/3, but not percentages."""
MONEY = (Quantity.MONEY_EACH, Quantity.MONEY, Quantity.OVERTIME_PRICE, Quantity.HOLDING)


@dataclass(frozen=True)
class Meaning:
    key: str
    quantity: Quantity
    symbol: str = ""
    """A label of just this is no unit, as in "length (T)". Elsewhere T, p and k would be multipliers."""
    column_for_each: Literal["name", "period"] | None = None
    """For a key that holds a mapping, what its headers end in, as in "weight.steel"."""
    is_list: bool = False
    """Whether one cell holds several values."""
    is_once_a_batch: bool = False
    """Whether it falls due once for many units, so that "per batch" in its label says nothing new."""
    belongs_to_one_row: bool = False
    """As a stock does, which a cell that is merged over two rows would double."""
    may_be_per_period: bool = False
    """As a crew's hours may, so that "per day" in its label can be right."""
    adds_up_to_one: bool = False
