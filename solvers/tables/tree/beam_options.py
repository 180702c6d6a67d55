"""The entries of a leaf that a better plan could use, class by class, as the beam takes them."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ....formulation.arrays import Floats, Ints
from ...limit_arrays import LimitArrays
from ...search.state import Search
from .entries import Entries
from .leaves import Leaf, price_bound

MOST_RUNS = 100
"""The beam's work grows with the square of the runs that it chooses in."""


@dataclass(frozen=True)
class _Stretch:
    """Options within one run."""

    k: Floats
    profit: Floats
    falls: Floats
    """Minus the slopes, which rise."""


class Options:
    """One class's entries to choose from."""

    def __init__(
        self, entries: Entries, limits: LimitArrays, owner: int, positions: Ints, losses: Floats, y: Floats
    ) -> None:
        self.owner = owner
        self.positions = positions
        self.profit = entries.profit[positions]
        k = entries.k[positions]
        self.uses = limits.uses(np.full(len(k), owner), k)
        self.least_uses = self.uses.min(axis=0)
        self.step_price = float(np.abs(np.diff(self.uses, axis=0) @ y).max())
        self.give = float(k[-1] - k[0]) ** 2 / (2 * float(losses.max()) + 1e-3 * self.step_price or 1.0)
        """Roughly, how many units more it makes when the price of one falls by 1."""

        self._stretches = []
        for own in np.split(np.arange(len(k)), np.flatnonzero(np.diff(entries.run_at(positions))) + 1):
            falls = -np.diff(self.profit[own]) / np.diff(k[own])
            self._stretches.append(_Stretch(k[own].astype(float), self.profit[own], falls))

    @property
    def runs(self) -> int:
        return len(self._stretches)

    def best_at(self, unit_prices: Floats, opening_prices: Floats) -> tuple[Floats, Floats]:
        """For each pair of prices: the most that profit less price can be, and the k that gives it."""
        best_values = best_k = unit_prices[:0]
        for number, stretch in enumerate(self._stretches):
            best = stretch.falls.searchsorted(-unit_prices)
            k = stretch.k[best]
            values = stretch.profit[best] - unit_prices * k
            if stretch.k[0] > 0:  # where opening has a price, k = 0 is a run of its own
                values -= opening_prices
            if number:
                k = np.where(values > best_values, k, best_k)
                values = np.maximum(values, best_values)
            best_values = values
            best_k = k
        return best_values, best_k


@dataclass(frozen=True)
class Found:
    free: list[Options]
    """The classes with a choice. Those with the dearest steps come first, since they change the bound most."""
    positions: Ints
    """Every class's best entry."""
    target: float
    """Every plan that earns more is made of these options."""
    left_out_bound: float


def options_within(
    search: Search, entries: Entries, limits: LimitArrays, leaf: Leaf, target: float, most_entries: int
) -> Found | None:
    """The target rises until about `most_entries` are left. None if they lie in too many runs."""
    bound = price_bound(search, entries, leaf.box, leaf.y)
    owners = np.flatnonzero(leaf.box.low < leaf.box.high).tolist()
    losses = list(entries.losses_in(leaf.box, leaf.y, search.budget.paced(owners)))
    all_losses = np.concatenate([np.zeros(0), *losses])
    affordable = bound - target
    count = len(owners) + most_entries
    if count < len(all_losses):
        affordable = min(affordable, float(np.partition(all_losses, count)[count]))
    if np.count_nonzero(all_losses <= affordable) > 2 * count:  # level tables, whose entries all tie
        return None

    positions = leaf.box.low.copy()
    free = []
    for i, own in zip(owners, losses, strict=True):
        positions[i] += own.argmin()
        kept = np.flatnonzero(own <= affordable)
        if len(kept) > 1:
            free.append(Options(entries, limits, i, leaf.box.low[i] + kept, own[kept], leaf.y))
        if len(free) > MOST_RUNS:
            return None
    if sum(options.runs for options in free) > MOST_RUNS:
        return None
    free.sort(key=lambda options: -options.step_price)

    smallest_left_out = float(all_losses.min(where=all_losses > affordable, initial=math.inf))
    # The beam steers by a finite target. A plan may also lose by its slack, so one far below all entries will do.
    lowest_target = bound - 4 * (min(affordable, all_losses.max(initial=0.0)) + sum(o.step_price for o in free))
    return Found(free, positions, max(target, lowest_target), bound - smallest_left_out)
