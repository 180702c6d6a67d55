"""Settle a leaf class by class, with thousands of partial plans in step.

A partial plan has prices of its own for the limits. With them, the classes still to come give it a bound like the one
in relaxation.py. Any prices give a true bound; a few Newton-like steps look for better ones. Where more partial plans
could beat the best plan than the beam is wide, the worst are dropped, and their bound stays the leaf's.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ....formulation.arrays import Flags, Floats, Ints
from ...backends.budget import Budget
from ...limit_arrays import LimitArrays
from ...search.state import Search
from .beam_options import Options, options_within
from .entries import Entries
from .leaves import Leaf, offer_positions

_PAIRS_AT_A_TIME = 1_000_000
_PAIRS_FOR_WIDTH = 5
"""This many times as many partial plans get new prices as the beam is wide."""
_MOST_NUMBERS = 3_000_000
"""In the beam at once, so that memory stays modest and no step takes long."""
_ROUNDING = 1e-14
_PRICE_STEPS = 5
_OVERSHOOT = 1.5
"""Each step aims this many times as far as would bring the bound down to the target."""


@dataclass(frozen=True)
class _Partials:
    """Arrays with a row for each partial plan."""

    taken: Ints
    """The positions of the classes decided so far."""
    profit: Floats
    used: Floats
    y: Floats
    bound: Floats

    def __len__(self) -> int:
        return len(self.profit)

    def __getitem__(self, rows: Ints | Flags | slice) -> _Partials:
        return _Partials(self.taken[rows], self.profit[rows], self.used[rows], self.y[rows], self.bound[rows])


def run_beam(search: Search, entries: Entries, leaf: Leaf, width: int, target: float) -> bool:
    """Offer the best plan found, and tighten the leaf's bound. Plans that earn no more than `target` are passed over.

    False if the leaf has too many classes to decide, or too many families.
    """
    limits = entries.rows.dense
    if limits is None:
        return False
    found = options_within(search, entries, limits, leaf, target, most_entries=40 * math.isqrt(width))
    if found is None:
        return False
    width = min(width, _MOST_NUMBERS // (len(found.free) + len(limits) + 1))
    beam = _Beam(limits, width, found.target, search.budget)
    fixed_k = entries.k[found.positions]
    fixed_k[[options.owner for options in found.free]] = 0
    fixed_profit = np.delete(entries.profit[found.positions], [options.owner for options in found.free]).sum()
    partials = _Partials(
        taken=np.zeros((1, 0), dtype=np.int64),
        profit=np.array([search.constant + fixed_profit]),
        used=limits.used(fixed_k)[None, :],
        y=leaf.y[None, :],
        bound=np.array([leaf.bound]),
    )
    for depth, options in enumerate(found.free):
        partials = beam.extended(partials, options, found.free[depth + 1 :])
        partials = beam.repriced(partials, found.free[depth + 1 :])

    partials = beam.still_feasible(partials, [])
    profits = partials.profit - limits.overtime_paid(partials.used)
    if len(partials):
        positions = found.positions.copy()
        positions[[options.owner for options in found.free]] = partials.taken[profits.argmax()]
        offer_positions(search, entries, positions)
    leaf.tighten(max(found.left_out_bound, beam.dropped_bound, profits.max(initial=-math.inf)))
    return True


class _Beam:
    def __init__(self, limits: LimitArrays, width: int, target: float, budget: Budget) -> None:
        self._budget = budget
        self._limits = limits
        self._width = width
        self._target = target
        self._fingerprint = np.random.default_rng(0).random(len(limits))
        self.dropped_bound = -math.inf

    def extended(self, partials: _Partials, options: Options, later: Sequence[Options]) -> _Partials:
        """Each partial plan with each of the class's options that leaves it a hope."""
        parents, taken, bounds = self._hopeful_pairs(partials, options, later)
        children = _Partials(
            taken=np.column_stack([partials.taken[parents], options.positions[taken]]),
            profit=partials.profit[parents] + options.profit[taken],
            used=partials.used[parents] + options.uses[taken],
            y=partials.y[parents],
            bound=bounds,
        )
        return self._without_repeats(self.still_feasible(children, later))

    def _hopeful_pairs(
        self, partials: _Partials, options: Options, later: Sequence[Options]
    ) -> tuple[Ints, Ints, Floats]:
        """Rows of partial plans, options for them, and their bounds at the partial plans' prices."""
        choices = len(options.profit)
        pairs = np.zeros(0, dtype=np.int64)
        pair_bounds = np.zeros(0)
        rows_at_a_time = max(_PAIRS_AT_A_TIME // choices, 1)
        for first in self._budget.paced(range(0, len(partials), rows_at_a_time)):
            some = partials[first : first + rows_at_a_time]
            values = options.profit - some.y @ options.uses.T
            later_bounds, _ = self._bounds(some, some.y, later)
            bounds = np.minimum(later_bounds[:, None] + values, some.bound[:, None]).ravel()
            kept = self._best(bounds, len(bounds))
            pairs = np.append(pairs, first * choices + kept)
            pair_bounds = np.append(pair_bounds, bounds[kept])
            kept = self._best(pair_bounds, _PAIRS_FOR_WIDTH * self._width)
            pairs = pairs[kept]
            pair_bounds = pair_bounds[kept]
        return pairs // choices, pairs % choices, pair_bounds

    def still_feasible(self, partials: _Partials, later: Sequence[Options]) -> _Partials:
        least_used = partials.used + sum(options.least_uses for options in later)
        ceiling = self._limits.ceiling
        return partials[(least_used <= ceiling + 1e-9 * (np.abs(ceiling) + 1)).all(axis=1)]

    def _without_repeats(self, partials: _Partials) -> _Partials:
        """Of those that use exactly the same, only the most profitable matters."""
        partials = partials[np.lexsort((-partials.profit, partials.used @ self._fingerprint))]
        is_new = np.ones(len(partials), dtype=bool)
        is_new[1:] = (partials.used[1:] != partials.used[:-1]).any(axis=1) | (np.diff(partials.profit) > 0)
        return partials[is_new]

    def repriced(self, partials: _Partials, later: Sequence[Options]) -> _Partials:
        """With better prices and bounds, and no more of them than the beam is wide."""
        if not later:
            return partials
        inverse = self._inverse_response(later)
        y = partials.y
        for step in self._budget.paced(range(_PRICE_STEPS + 1)):
            bounds, slack = self._bounds(partials, y, later)
            is_better = (bounds < partials.bound)[:, None]
            partials = replace(partials, y=np.where(is_better, y, partials.y), bound=np.minimum(bounds, partials.bound))
            kept = self._best(partials.bound, self._width if step == _PRICE_STEPS else len(partials))
            partials = partials[kept]
            y = self._next_prices(y[kept], bounds[kept], slack[kept], inverse)
        return partials

    def _bounds(self, partials: _Partials, y: Floats, later: Sequence[Options]) -> tuple[Floats, Floats]:
        """At these prices; and what would be left of each limit if the later classes took their best options."""
        limits = self._limits
        slack = limits.amount - partials.used
        bounds = partials.profit + np.einsum("pr,pr->p", y, slack)
        if limits.overtime_limit.any():
            bounds += np.maximum(y - limits.overtime_cost, 0) @ limits.overtime_limit
            slack += (y > limits.overtime_cost) * limits.overtime_limit

        owners = np.array([options.owner for options in later], dtype=np.int64)
        unit_prices = limits.per_unit[owners] @ y.T
        opening_prices = limits.per_open[owners] @ y.T
        k = np.empty_like(unit_prices)
        for n, options in enumerate(later):
            values, k[n] = options.best_at(unit_prices[n], opening_prices[n])
            bounds += values
        later_used = k.T @ limits.per_unit[owners] + (k > 0).T @ limits.per_open[owners]
        # A long step can make prices so large that rounding would pass for a proof.
        sizes = np.abs(limits.amount) + np.abs(partials.used) + np.abs(later_used)
        bounds += _ROUNDING * np.einsum("pr,pr->p", y, sizes)
        return bounds, slack - later_used

    def _inverse_response(self, later: Sequence[Options]) -> Floats:
        """Roughly, the change of prices that makes the later classes use one unit less of each limit."""
        uses = self._limits.per_unit[[options.owner for options in later]]
        response = uses.T @ (uses * np.array([options.give for options in later])[:, None])
        own_responses = np.diag(response)
        response += np.diag(0.05 * own_responses + 1e-4 * (own_responses.max(initial=0.0) or 1.0))
        inverse: Floats = np.linalg.inv(response)
        return inverse

    def _next_prices(self, y: Floats, bounds: Floats, slack: Floats, inverse: Floats) -> Floats:
        """A step of Polyak's length. A free limit with room left stays free."""
        moving = (y > 0) | (slack < 0)
        direction = ((slack * moving) @ inverse) * moving
        descent = np.einsum("pr,pr->p", direction, slack)
        lengths = np.divide(bounds - self._target, descent, out=np.zeros(len(y)), where=descent > 0)
        moved: Floats = np.clip(y - _OVERSHOOT * lengths[:, None] * direction, 0, 1e100)  # so that none overflows
        return moved

    def _best(self, bounds: Floats, count: int) -> Ints:
        """Where the bounds above the target are; of too many, the highest."""
        hopeful = bounds > self._target
        self.dropped_bound = max(self.dropped_bound, bounds.max(where=~hopeful, initial=-math.inf))
        kept = np.flatnonzero(hopeful)
        if len(kept) <= count:
            return kept
        order = np.argpartition(-bounds[kept], count)
        self.dropped_bound = max(self.dropped_bound, float(bounds[kept[order[count]]]))
        return kept[order[:count]]
