"""A tighter bound and larger losses for families of few returns, from the whole ways in which they can share them.

The LP may give each of two routes half of a batch that pays only when it is whole. No plan can. So every plan loses
something within such a family: its entries' losses, and the price of the returns that it leaves. The least that each
family must lose comes off the bound. An entry's loss is then what its family must lose beyond that, if it is taken.
"""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ....formulation.arrays import Floats
from ....formulation.families import Families
from ....formulation.profit_table import ProfitTable

FEW_RETURNS = 20
"""The work grows with their square, and what it gains shrinks."""


def sharpen_losses(losses: list[Floats], tables: Sequence[ProfitTable], families: Families, prices: Floats) -> float:
    """Replace the losses of such families' classes, and return what comes off the bound.

    `prices` are those of the families' returns, at which the losses were worked out.
    """
    alike = defaultdict(list)
    for family, (members, returns) in enumerate(zip(families.members, families.returns.tolist(), strict=True)):
        if returns <= FEW_RETURNS:
            alike[len(members), returns].append(family)

    unavoidable = []
    for (size, returns), group in alike.items():
        # by_units[m, f, k] is what member m of family f loses with k units. One more member takes the returns left.
        by_units = np.full((size + 1, len(group), returns + 1), np.inf)
        by_units[size] = np.outer(prices[group], np.arange(returns + 1))
        places = [(m, f, i) for f, family in enumerate(group) for m, i in enumerate(families.members[family])]
        for m, f, i in places:
            by_units[m, f, tables[i].k] = losses[i]

        family_losses = _with_the_others_best(by_units)
        least = family_losses[0].min(axis=1)
        has_plan = np.isfinite(least)
        unavoidable += least[has_plan].tolist()
        # An entry that leaves the others no way is in no plan, so any loss is true of it.
        largest = family_losses.max(where=np.isfinite(family_losses), initial=0.0)
        family_losses = np.minimum(family_losses, largest)
        for m, f, i in places:
            if has_plan[f]:
                own = family_losses[m, f, tables[i].k]
                losses[i] = own - own.min()
    return math.fsum(unavoidable)


def _with_the_others_best(by_units: Floats) -> Floats:
    """Each member's losses, plus the least that the other members lose in taking all the remaining returns."""
    nobody = np.full(by_units.shape[1:], np.inf)
    nobody[:, 0] = 0
    before = list(itertools.accumulate(by_units, _together, initial=nobody))
    after = list(itertools.accumulate(by_units[::-1], _together, initial=nobody))[::-1]
    others = np.array([_together(before[m], after[m + 1]) for m in range(len(by_units))])
    totals: Floats = by_units + others[:, :, ::-1]
    return totals


def _together(first: Floats, second: Floats) -> Floats:
    """For each family and number of units, the least that two sets of members lose in sharing those."""
    least = np.full(first.shape, np.inf)
    counts = first.shape[1]
    for units in range(counts):
        least[:, units:] = np.minimum(least[:, units:], first[:, units, None] + second[:, : counts - units])
    return least
