"""Whether the rules can hold, as far as an LP can tell. That is mostly enough, and takes a moment.

Each class takes a mean of three corners: closed, and open at its least and at its most. The LP may break limits at a
high cost. Neither answer rests on its tolerances: a plan is checked by the caller, and a proof is checked here.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...formulation.arrays import Ints
from ...formulation.domains import Domain, corners
from ...formulation.families import Families
from ...formulation.limits import Limit
from ..backends.budget import Budget
from ..backends.highs.linear_program import LinearProgram
from ..backends.highs.worker import own_scheduler
from ..limit_arrays import LimitArrays

_COST_OF_BREAKING = 1e6


@dataclass(frozen=True)
class Relaxed:
    impossible: Sequence[Limit] = ()
    """Limits that cannot hold together, given what each class allows."""
    near_plans: Sequence[Ints] = ()
    """The LP's quantities, rounded in several ways to what each class allows."""


def relax_rules(allowed: Sequence[Domain], limits: Sequence[Limit], families: Families, budget: Budget) -> Relaxed:
    """The least that each class allows must fit within its family's returns."""
    arrays = LimitArrays(limits, len(allowed))
    owners, k = corners(allowed)
    uses = arrays.uses(owners, k)
    row_units = np.maximum(np.abs(uses).max(axis=0), 1e-300)
    uses /= row_units
    ceilings = np.clip(arrays.ceiling, -2 * len(k) * row_units, 2 * len(k) * row_units) / row_units
    returns = families.returns.astype(float)

    # Rows: the limits, the families, and the classes.
    first_class_row = len(limits) + len(families)
    ones = np.ones(len(allowed))
    lp = LinearProgram(np.append(np.full(first_class_row, -np.inf), ones), np.concatenate([ceilings, returns, ones]))
    in_family = (len(limits) + families.of_class[owners], (k * families.has_class[owners]).astype(float))
    in_class = (first_class_row + owners, np.ones(len(k)))
    # Using little of the capacities leads to a corner with room to spare, which is often whole.
    lp.add_columns(-np.maximum(uses, 0).sum(axis=1), np.full(len(k), 2.0), uses, in_family, in_class)
    lp.add_columns(np.full(len(limits), -_COST_OF_BREAKING), np.full(len(limits), np.inf), -np.eye(len(limits)))
    with own_scheduler():
        solution = lp.solve(budget)
    if solution is None:
        return Relaxed()

    # If even the cheapest corners cost more at some prices than the rows allow, no plan meets them all.
    y, family_prices = np.split(np.maximum(solution.duals[:first_class_row], 0), [len(limits)])
    costs = uses @ y + families.spread(family_prices)[owners] * k
    cheapest = np.minimum.reduceat(costs, owners.searchsorted(np.arange(len(allowed))))
    worth_of_returns = family_prices @ returns
    # A row's largest use is 1. It counts too, since yields can cancel all the rest.
    rounding = 1e-9 * (np.abs(cheapest).sum() + y @ (np.abs(ceilings) + 1) + worth_of_returns)
    if cheapest.sum() > y @ ceilings + worth_of_returns + rounding:
        return Relaxed(impossible=[limit for limit, price in zip(limits, y.tolist(), strict=True) if price])

    mean = np.bincount(owners, solution.values[: len(k)] * k)
    lots, lows, highs = np.array([(own.lot, own.low, own.most) for own in allowed]).T
    whole_lots = [np.ceil(mean / lots - 1e-7), np.floor(mean / lots + 1e-7)]
    quantities = [own.astype(np.int64) * lots for own in whole_lots]
    return Relaxed(near_plans=[np.where(own > 0, np.clip(own, lows, highs), 0) for own in quantities])
