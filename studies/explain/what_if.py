"""What speed is worth, and what a wrong guess of the decay would cost. Each answer comes from solving again."""

from __future__ import annotations

from dataclasses import dataclass

from ...instances import Instance, Item, QualityClass
from ...instances.decay import DECAY_KEYS
from ...instances.errors import DataError
from ...instances.instance import deterioration_rate
from ...instances.items import item_decay
from ...solvers.backends.budget import Budget, Progress
from ...solvers.result import Result, turnover_of
from ...solvers.solve.choice import model_of
from ...solvers.solve.solve import solve
from ...solvers.verifier.audit import audit
from ..stated_plans import stated_by
from .fineness import Fineness
from .speed import speedups

DECAY_FACTORS = {0.5: "half as fast", 2.0: "twice as fast"}
_WIDEST_RANGE = 0.1
"""Of the plan's money. A gain that is proved only to lie between 0 and more than this is not settled."""


@dataclass(frozen=True, kw_only=True)
class SpeedWorth:
    kind: str
    """station, all_stations or shift."""
    station: str | None
    text: str
    gain: float
    """Before whatever the change itself would cost."""
    gain_at_least: float | None
    gain_at_most: float | None


@dataclass(frozen=True, kw_only=True)
class DecayCase:
    factor: float
    """Every deterioration rate, of prices and of salvage, is so many times the instance's."""
    profit: float
    """Of the plan, carried out unchanged."""
    change: float
    """That profit, less the one that was planned."""
    regret: float | None
    """What the best plan found for that decay earns more. None if the time ran out."""
    regret_at_most: float | None


class WhatIf:
    """Each solve gets an equal part of the time that is left."""

    def __init__(
        self, instance: Instance, result: Result, solver: str, fineness: Fineness, progress: Progress | None
    ) -> None:
        self._fineness = fineness
        self._instance = instance
        self._result = result
        self._solver = solver
        self._progress = progress
        # A finer gap than the plan's own would tell nothing more.
        is_coarse = model_of(instance).default_gap < (result.gap or 0.0) < 1
        self._gap = result.gap if is_coarse else fineness.gap
        self._speedups = list(speedups(instance, result))
        decays = any(c.price and deterioration_rate(instance, i) for i, c in enumerate(instance.classes))
        decays |= any(item_decay(instance, item) for item in instance.items)
        self._factors = DECAY_FACTORS if decays else {}
        self.open_questions = len(self._speedups) + len(self._factors)
        self.unsettled: list[str] = []

    def decay(self, budget: Budget) -> tuple[DecayCase, ...]:
        assert self._result.profit is not None
        cases = []
        for factor, words in self._factors.items():
            try:
                variant = _with_decay_times(self._instance, factor)
            except DataError:  # at such prices, buying an item to sell it would pay without limit
                self.open_questions -= 1
                continue
            # None of our rules and no time depends on the decay, so the plan can still be made.
            k, stated = list(self._result.quantities.values()), stated_by(variant, self._result)
            profit = audit(variant, k, self._result.schedule, own_values=stated).profit
            assert profit is not None
            best = self._solve(variant, f"Value falling {words}", budget)
            case = DecayCase(
                factor=factor,
                profit=profit,
                change=profit - self._result.profit,
                regret=_excess(best.profit, profit) if best else None,
                regret_at_most=self._fineness.at_most(_excess(best.bound, profit)) if best else None,
            )
            cases.append(case)
        return tuple(cases)

    def speed(self, base: Result, budget: Budget) -> tuple[SpeedWorth, ...]:
        """`base` is the instance's own result, with the best bound that is known."""
        worths = []
        for speedup in self._speedups:
            quicker = self._solve(speedup.applied_to(self._instance), speedup.text, budget)
            if quicker is None:
                continue
            worth = SpeedWorth(
                kind=speedup.kind,
                station=speedup.station,
                text=speedup.text,
                gain=_excess(quicker.profit, base.profit) or 0.0,
                gain_at_least=self._fineness.at_least(_excess(quicker.profit, base.bound)),
                gain_at_most=self._fineness.at_most(_excess(quicker.bound, base.profit)),
            )
            if worth.gain_at_least or (worth.gain_at_most or 0.0) <= _WIDEST_RANGE * turnover_of(base):
                worths.append(worth)
            else:
                self.unsettled.append(speedup.text)
        return tuple(worths)

    def _solve(self, variant: Instance, words: str, budget: Budget) -> Result | None:
        """None without a plan and a bound."""
        if self._progress:
            self._progress(words)
        seconds = budget.left / self.open_questions
        self.open_questions -= 1
        found = None if budget.spent else solve(variant, gap=self._gap, time_limit=seconds, solver=self._solver)
        if found is None or found.profit is None or found.bound is None:
            self.unsettled.append(words)
            return None
        return found


def _excess(more: float | None, less: float | None) -> float | None:
    """What is below 0, or only rounding, is 0: each change here leaves the old plan possible."""
    if more is None or less is None:
        return None
    return more - less if more - less > 1e-12 * abs(less) else 0.0


def _with_decay_times(instance: Instance, factor: float) -> Instance:
    def scaled(owner: Instance | QualityClass | Item) -> dict[str, float]:
        return {key: factor * rate for key in DECAY_KEYS if (rate := getattr(owner, key, None))}

    classes = [c.model_copy(update=scaled(c)) for c in instance.classes]
    items = [item.model_copy(update=scaled(item)) for item in instance.items]
    return instance.model_copy(update={**scaled(instance), "classes": classes, "items": items})
