"""Prices for the families' returns that leave as few entries tied as can be.

A core that earns 90 by its best route and 60 by its next may be priced anywhere from 60 to 90, for the same bound. An
LP picks one end, where a route ties with doing without it, and pruning could then drop neither. At 75, both lose 15.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ....formulation.arrays import Flags, Floats
from .entries import Box, Entries

_HALVINGS = 50


def centred(entries: Entries, box: Box, y: Floats) -> Floats:
    """The same prices for the limits. Each family's lies midway among those that are best beside them."""
    rows = entries.rows
    families = rows.families
    if not families:
        return y

    def left_at(prices: Floats) -> Floats:
        choice = entries.choose(rows.with_family_prices(y, prices), box)
        return families.left_by(entries.k[entries.best_positions(choice)])

    # At a price above all that a class could gain, it takes its least.
    for_free = rows.with_family_prices(y, np.zeros(len(families)))
    least_values = entries.choose(for_free, Box(box.low, box.low)).values
    gains = entries.choose(for_free, box).values - least_values
    too_dear = families.totals(gains)

    lowest = _least_price(lambda prices: left_at(prices) >= 0, too_dear)
    highest = _least_price(lambda prices: left_at(prices) > 0, too_dear)
    return rows.with_family_prices(y, (lowest + highest) / 2)


def _least_price(is_enough: Callable[[Floats], Flags], most: Floats) -> Floats:
    """By bisection, for all families at once."""
    low = np.zeros(len(most))
    high = np.where(is_enough(low), 0.0, most)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        enough = is_enough(middle)
        low = np.where(enough, low, middle)
        high = np.where(enough, middle, high)
    return high
