"""A heuristic for classes that shared limits or returns link. The paper's greedy is in paper.py.

A step moves one class to its next allowed quantity. Steps that pay are taken in order of gain for their use of
scarce resources and returns, while they fit. If a limit is then unmet, the steps that lose least for what they do for
it follow. Where only returns are shared, that is simply the best step among a class's routes, while its returns last.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ...formulation.arrays import Flags, Floats, Ints
from ...formulation.families import Families
from ...formulation.limits import Limit
from ...formulation.profit_table import ProfitTable
from ..backends.budget import Budget
from ..limit_arrays import LimitArrays

_CHUNK = 4096
"""Steps are tried this many at a time."""
_LOOK_AHEAD = 256
"""And this many near a limit, where the work on those behind a refused step is lost."""

_MOST_PASSES = 4
"""A yield can make room for a step that was refused before it, so the steps are tried again."""


Greedy = Callable[[Sequence[ProfitTable], Sequence[Floats], Sequence[Limit], Families, Budget], list[int] | None]
"""`linked_greedy`, or another with its arguments."""


def linked_greedy(
    tables: Sequence[ProfitTable],
    gains: Sequence[Floats],
    limits: Sequence[Limit],
    families: Families,
    budget: Budget,
    spreads_openings: bool = False,
) -> list[int] | None:
    """`gains[i][j]` is earned by the step from entry j of table i. None if the heuristic cannot meet a rule.

    What opening a class uses counts against its first step, or with `spreads_openings` against several.
    """
    if not all(len(table) for table in tables):
        return None
    paying = np.array([_leading(gain > 0) for gain in gains])
    if not limits and not families:
        return _quantities(tables, paying)

    arrays = LimitArrays(limits, len(tables))
    passes = _MOST_PASSES if any(limit.has_yields for limit in limits) else 1
    walks = []
    # By its use of resources, a poor route that needs none would take all the returns. So both orders get a try.
    for weighs_limits in (True, False) if limits and families else (True,):
        walk = _Walk(tables, gains, arrays, families, budget, spreads_openings)
        walk.run(paying, weighs_limits, passes)
        walks.append(walk)
    best = max(filter(_Walk.meets_all_limits, walks), key=_Walk.gain, default=None)
    return _quantities(tables, best.positions) if best else None


def _quantities(tables: Sequence[ProfitTable], positions: Ints) -> list[int]:
    return [int(table.k[j]) for table, j in zip(tables, positions, strict=True)]


def _leading(flags: Flags) -> int:
    """How many are true before the first that is not."""
    return int(np.append(flags, False).argmin())


@dataclass(frozen=True)
class _Steps:
    """Arrays with an entry for each step."""

    owner: Ints
    """The class that moves."""
    units: Ints
    opens: Flags
    gain: Floats

    def __len__(self) -> int:
        return len(self.owner)

    def __getitem__(self, chosen: slice | Ints | Flags) -> _Steps:
        return _Steps(self.owner[chosen], self.units[chosen], self.opens[chosen], self.gain[chosen])


class _Walk:
    """Every class's position in its table, and what the classes use together. Each limit reads "at most"."""

    def __init__(
        self,
        tables: Sequence[ProfitTable],
        gains: Sequence[Floats],
        limits: LimitArrays,
        families: Families,
        budget: Budget,
        spreads_openings: bool,
    ) -> None:
        self.budget = budget
        self.spreads_openings = spreads_openings
        self.tables = tables
        self.gains = gains
        self.limits = limits
        self.families = families

        self.positions = np.zeros(len(tables), dtype=np.int64)
        k = np.array(_quantities(tables, self.positions))
        self.used = limits.used(k)
        self.returns_left = np.append(families.left_by(k), np.inf)
        """By family. The last is for the classes that are in none."""

    def run(self, paying: Ints, weighs_limits: bool, passes: int) -> None:
        """`paying` is where each class would stop if it stood alone. Without `weighs_limits`, units weigh alike."""
        unit_weights, open_weights = np.ones(len(paying)), np.zeros(len(paying))
        if weighs_limits:
            unit_weights, open_weights = self._scarcity(np.array(_quantities(self.tables, paying)))
        for _ in range(passes):
            before = self.positions.copy()
            self._climb(paying, unit_weights, open_weights, unmet=None)
            for r in range(len(self.limits)):
                self._meet_limit(r)
            if np.array_equal(self.positions, before):
                return

    def meets_all_limits(self) -> bool:
        return bool((self.used <= self.limits.ceiling).all() and (self.returns_left >= 0).all())

    def gain(self) -> float:
        of_steps = sum(float(own[:taken].sum()) for own, taken in zip(self.gains, self.positions, strict=True))
        return of_steps - float(self.limits.overtime_paid(self.used))

    def _scarcity(self, k: Ints) -> tuple[Floats, Floats]:
        """Weights for a unit and an opening of each class. What the quantities k would use up is scarce."""
        limits = self.limits
        yielded = k @ np.maximum(-limits.per_unit, 0)
        taken = limits.used(k) + yielded
        is_scarce = (taken > limits.amount) & (taken > 0)
        weights = np.where(is_scarce, 1 / np.maximum(limits.amount + yielded, 1e-9), 0.0)

        # All scarce returns count as one resource. Each by itself would outweigh every real one.
        is_short = self.families.left_by(k) < 0
        weight_of_returns = self.families.spread(is_short / max(self.families.returns[is_short].sum(), 1))
        # A yield earns no credit: it would rank a route first that wastes its returns.
        unit_weights = np.maximum(limits.per_unit, 0) @ weights + weight_of_returns
        return unit_weights, np.maximum(limits.per_open, 0) @ weights

    def _meet_limit(self, r: int) -> None:
        """Take steps that add to a minimum, or yield what a capacity lacks, until limit r is met, at any loss."""
        if self._is_met(r):
            return
        unit_relief = -self.limits.per_unit[:, r]
        open_relief = -self.limits.per_open[:, r]
        every_step = np.array([len(gain) for gain in self.gains])
        opening_step = np.minimum(open_relief > 0, every_step)
        self._climb(np.where(unit_relief > 0, every_step, opening_step), unit_relief, open_relief, unmet=r)

    def _is_met(self, r: int) -> bool:
        return bool(self.used[r] <= self.limits.ceiling[r])

    def _climb(self, ends: Ints, unit_weights: Floats, open_weights: Floats, unmet: int | None) -> None:
        """Move the classes towards the positions `ends`, best step first. A class stops at its first refused step."""
        has_returns = self.returns_left[self.families.of_class] > 0
        moving = np.flatnonzero((self.positions < ends) & has_returns).tolist()
        if not moving:
            return
        steps, order = self._ranked_steps(moving, ends, unit_weights, open_weights)
        stopped = np.zeros(len(self.tables), dtype=bool)

        def still_possible(some: _Steps) -> _Steps:
            is_used_up = self.returns_left[self.families.of_class[some.owner]] <= 0
            return some[~stopped[some.owner] & ~is_used_up]

        for first in range(0, len(order), _CHUNK):
            waiting = still_possible(steps[order[first : first + _CHUNK]])
            if unmet is None and self._take_all_if_safe(waiting):
                continue
            while len(waiting):
                self.budget.check_with_grace()
                ahead = min(len(waiting), _LOOK_AHEAD)
                taken = self._take_until_refused(waiting[:ahead], unmet)
                if unmet is not None and self._is_met(unmet):
                    return
                refused = 0 if taken == ahead else max(self._refused_in_a_row(waiting[taken:ahead]), 1)
                stopped[waiting.owner[taken : taken + refused]] = True
                waiting = still_possible(waiting[taken + refused :])

    def _take_all_if_safe(self, steps: _Steps) -> bool:
        """If they all pay and, even without their yields, reach no limit. This is far quicker than one by one."""
        self.budget.check_with_grace()
        limits = self.limits
        classes = len(self.tables)
        units = np.bincount(steps.owner, steps.units, minlength=classes)
        openings = np.bincount(steps.owner, steps.opens, minlength=classes)
        most_used = units @ np.maximum(limits.per_unit, 0) + openings @ np.maximum(limits.per_open, 0)
        returns_taken = np.append(self.families.totals(units), 0)
        reaches_limit = (most_used > 0) & (self.used + most_used > limits.amount)
        if reaches_limit.any() or (returns_taken > self.returns_left).any() or (steps.gain <= 0).any():
            return False
        self.positions += np.bincount(steps.owner, minlength=classes)
        self.returns_left -= returns_taken
        self.used = self.used + units @ limits.per_unit + openings @ limits.per_open
        return True

    def _ranked_steps(
        self, moving: list[int], ends: Ints, unit_weights: Floats, open_weights: Floats
    ) -> tuple[_Steps, Ints]:
        """Those of the moving classes up to `ends`, and their order by falling gain for their weighted use."""
        of_class = []
        scores = []
        for i in moving:
            self.budget.check_with_grace()
            start, end = self.positions[i], ends[i]
            k = self.tables[i].k[start : end + 1]
            gain = self.gains[i][start:end]
            own = _Steps(owner=np.full(len(gain), i), units=np.diff(k), opens=k[:-1] == 0, gain=gain)
            weighted_use = unit_weights[i] * own.units + open_weights[i] * own.opens
            score = gain / np.maximum(weighted_use, 1e-100)
            if self.spreads_openings and own.opens[0]:
                pooled, pooled_score = _best_pool(gain, weighted_use)
                score[:pooled] = pooled_score
            of_class.append(own)
            scores.append(np.minimum.accumulate(score))  # no step may rank above one that must come before it
        steps = _Steps(
            owner=np.concatenate([own.owner for own in of_class]),
            units=np.concatenate([own.units for own in of_class]),
            opens=np.concatenate([own.opens for own in of_class]),
            gain=np.concatenate([own.gain for own in of_class]),
        )
        return steps, np.argsort(-np.concatenate(scores), kind="stable")

    def _take_until_refused(self, steps: _Steps, unmet: int | None) -> int:
        """Take the steps in turn, and return how many were taken."""
        limits = self.limits
        uses = limits.step_uses(steps.owner, steps.units, steps.opens)
        # Row n is what is used before step n, and the last row what is used after all.
        totals = self.used + np.cumsum(np.insert(uses, 0, 0, axis=0), axis=0)
        fits = self._fit(uses, totals[1:])
        family = self.families.of_class[steps.owner]
        if self.families:
            fits &= _running_totals(steps.units, family) <= self.returns_left[family]
        if unmet is None:
            wanted = steps.gain > np.diff(limits.overtime_paid(totals))
        else:
            wanted = totals[:-1, unmet] > limits.ceiling[unmet]

        taken = _leading(fits & wanted)
        np.add.at(self.positions, steps.owner[:taken], 1)
        self.returns_left -= np.bincount(family[:taken], steps.units[:taken], minlength=len(self.returns_left))
        self.used = totals[taken]
        return taken

    def _refused_in_a_row(self, steps: _Steps) -> int:
        """How many of the next steps do not fit now. Once a limit is full, that can be thousands."""
        uses = self.limits.step_uses(steps.owner, steps.units, steps.opens)
        return _leading(~self._fit(uses, self.used + uses))

    def _fit(self, uses: Floats, totals_after: Floats) -> Flags:
        """A limit that is not met yet refuses only the steps that would make it worse."""
        return np.asarray(((totals_after <= self.limits.ceiling) | (uses <= 0)).all(axis=1))


def _best_pool(gains: Floats, uses: Floats) -> tuple[int, float]:
    """How many of the first steps together gain most for their use, and what they gain for each unit of it."""
    scores = np.cumsum(gains) / np.maximum(np.cumsum(uses), 1e-100)
    best = float(scores.max())
    # Of equal ones the longest. Or rounding could rank the first steps of like classes above all their others.
    is_as_good = scores >= best - 1e-9 * abs(best)
    return int(np.flatnonzero(is_as_good)[-1]) + 1, best


def _running_totals(values: Ints, groups: Ints) -> Ints:
    """Each value, plus the earlier ones of its group."""
    order = np.argsort(groups, kind="stable")
    so_far = np.cumsum(values[order])
    first_of_group = groups[order].searchsorted(groups[order])
    totals = np.empty_like(values)
    totals[order] = so_far - (so_far - values[order])[first_of_group]
    return totals
