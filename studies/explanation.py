"""What each limit costs: the profit gained by loosening it a stated step, from a re-solve. A MILP has no duals."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ..formulation.domains import domain
from ..instances import Instance, InstanceError
from ..instances.errors import first_few
from ..instances.numbers import plain, round_step
from ..instances.routes import supplies, supply
from ..solvers.backends.budget import Budget, Progress
from ..solvers.backends.interrupts import deferred_interrupts, interrupted
from ..solvers.balance import Balance
from ..solvers.choice import model_of
from ..solvers.options import TIME_LIMIT, check_options
from ..solvers.result import Result, as_plain
from ..solvers.solve import solve
from .bottlenecks import Bottleneck, bottlenecks
from .limit_words import limit_name
from .stops import Stop, stops
from .what_if import DecayCase, SpeedWorth, WhatIf

PRECISION = 0.01
"""Both solves are tightened until the gain is known to this part of itself, if time allows."""
MAX_CLASS_RULES = 30
_LIMITS_SHARE = 2 / 3
"""Of the time, where speed and decay need some too."""


@dataclass(frozen=True, kw_only=True)
class Worth:
    key: str
    value: float
    loosened_to: float
    gain: float
    gain_at_least: float | None
    gain_at_most: float | None
    """The range that the two solves' bounds prove."""


@dataclass(frozen=True, kw_only=True)
class Explanation:
    limits: tuple[Worth, ...]
    """The limits that restrict the plan."""
    stops: tuple[Stop, ...]
    warnings: tuple[str, ...]
    interrupted: bool
    periods: tuple[Bottleneck, ...] | None = None
    """With a horizon: where a per-period resource binds."""
    speed: tuple[SpeedWorth, ...] = ()
    decay: tuple[DecayCase, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        return {key: value for key, value in as_plain(self).items() if value is not None}


@dataclass(frozen=True)
class _Rule:
    key: str
    value: float
    step: float  # signed
    idle: float  # the value at which it restricts nothing

    def loosened(self, steps: int) -> float:
        value = float(plain(self.value + steps * self.step))
        return min(value, self.idle) if self.step > 0 else max(value, self.idle)


def explain(
    instance: Instance,
    result: Result | None = None,
    *,
    time_limit: float | None = TIME_LIMIT,
    solver: str = "highs",
    progress: Progress | None = None,
) -> Explanation:
    """Explain the result of `solve(instance)`. The time limit is for all the re-solves together."""
    check_options(instance, None, time_limit)
    with deferred_interrupts():
        result = result or solve(instance, time_limit=time_limit, solver=solver)
        if result.profit is None:
            return Explanation(limits=(), stops=(), warnings=(), interrupted=interrupted())
        if list(result.quantities) != [c.name for c in instance.classes]:
            raise InstanceError("result: it belongs to another instance; pass the result of solve(instance)")
        budget = Budget(time_limit)
        what_if = WhatIf(instance, result, solver, progress)
        for_limits = Budget(budget.left * _LIMITS_SHARE) if what_if.open_questions else budget
        study = _Study(instance, result, for_limits, solver)
        periods = bottlenecks(instance, result, Budget(for_limits.left / 2))
        class_rules = list(_class_rules(instance, result))
        limits, unsettled = _limits(study, [*_shared_rules(instance), *class_rules[:MAX_CLASS_RULES]], progress)
        decay = what_if.decay(budget)
        speed = what_if.speed(study.base, budget)
        return Explanation(
            limits=tuple(limits),
            stops=stops(instance, result),
            warnings=tuple(_warnings(unsettled, class_rules[MAX_CLASS_RULES:], what_if.unsettled)),
            interrupted=interrupted(),
            periods=periods,
            speed=speed,
            decay=decay,
        )


def _limits(study: _Study, rules: list[_Rule], progress: Progress | None) -> tuple[list[Worth], list[_Rule]]:
    """Those that restrict the plan, and the rules of which that is not known."""
    limits = []
    unsettled = []
    for rule in rules:
        if progress:
            progress(f"Loosening {limit_name(rule.key)}")
        worth = None if study.budget.spent else study.worth(rule)
        if worth:
            limits.append(worth)
        elif study.budget.spent or study.unsure:
            unsettled.append(rule)
    return limits, unsettled


def _warnings(unsettled: list[_Rule], untried: list[_Rule], questions: list[str]) -> Iterator[str]:
    def names(rules: list[_Rule]) -> str:
        return first_few([limit_name(rule.key) for rule in rules], 3)

    if unsettled:
        yield f"not settled, for want of time: what {names(unsettled)} may cost; raise the time limit, or use `sweep`"
    if untried:
        yield f"only {MAX_CLASS_RULES} of the classes' own rules were loosened; `sweep` can try {names(untried)}"
    if questions:
        yield f"not settled, for want of time: {first_few([repr(text) for text in questions], 3)}; raise the time limit"


class _Study:
    def __init__(self, instance: Instance, base: Result, budget: Budget, solver: str) -> None:
        self.instance = instance
        self.budget = budget
        self.solver = solver
        self._finest_gap = model_of(instance).finest_quick_gap()
        self.unsure = False
        """Whether a solve for the latest rule ended unproved."""
        self.base = base if base.bound is not None else self._solve({}, None)

    def _solve(self, changes: dict[str, float], gap: float | None) -> Result:
        result = solve(self.instance.replace(changes), gap=gap, time_limit=self.budget.left / 3, solver=self.solver)
        self.unsure |= result.status != "optimal"
        return result

    def _gains(self, loosened: Result) -> bool:
        """Whether the loosened instance provably earns more."""
        if loosened.profit is None or self.base.bound is None:
            return False
        return loosened.profit > self.base.bound + 1e-9 * abs(self.base.bound)

    def _first_gain(self, rule: _Rule) -> tuple[float, Result] | None:
        """The rule's value after the fewest steps that gain, and its result. Lots and setups may need many steps."""
        value = rule.loosened(1)
        loosened = self._solve({rule.key: value}, None)
        if self._gains(loosened):
            return value, loosened
        if value == rule.idle:
            return None
        without_rule = self._solve({rule.key: rule.idle}, None)
        if not self._gains(without_rule):
            return None

        steps = 2
        while rule.loosened(steps) != rule.idle and not self.budget.spent:
            value = rule.loosened(steps)
            loosened = self._solve({rule.key: value}, None)
            if self._gains(loosened):
                return value, loosened
            steps *= 2
        return rule.idle, without_rule

    def worth(self, rule: _Rule) -> Worth | None:
        """None if the rule restricts nothing."""
        self.unsure = False
        found = self._first_gain(rule)
        if found is None:
            return None
        value, loosened = found
        assert loosened.profit is not None
        assert self.base.profit is not None
        # The two solves' gaps add up, so each gets under half of the precision.
        larger_profit = max(abs(loosened.profit), abs(self.base.profit))
        gap = 0.4 * PRECISION * (loosened.profit - self.base.profit) / larger_profit
        self.base = self._tightened(self.base, {}, gap)
        loosened = self._tightened(loosened, {rule.key: value}, gap)
        before = self.base.profit or 0.0
        after = loosened.profit or 0.0
        return Worth(
            key=rule.key,
            value=rule.value,
            loosened_to=value,
            gain=after - before,
            gain_at_least=None if self.base.bound is None else max(after - self.base.bound, 0.0),
            gain_at_most=None if loosened.bound is None else loosened.bound - before,
        )

    def _tightened(self, result: Result, changes: dict[str, float], gap: float) -> Result:
        gap = max(gap, self._finest_gap)
        if result.gap is not None and result.gap <= gap:
            return result
        return min(result, self._solve(changes, gap), key=lambda r: math.inf if r.gap is None else r.gap)


def _shared_rules(instance: Instance) -> Iterator[_Rule]:
    """A resource's step is about 1% of it, and at least what one unit takes."""
    returns = supplies(instance)
    for r in instance.resources:
        uses = [(c.uses.get(r.name, 0.0), c.setup_uses.get(r.name, 0.0)) for c in instance.classes]
        of_all_returns = [unit * n for (unit, _), n in zip(uses, returns, strict=True)]
        extremes = Balance.of([*of_all_returns, *(setup for _, setup in uses)])
        most = extremes.taken
        least = -extremes.yielded or 0
        one_unit = max(abs(unit) for unit, _ in uses) or max(setup for _, setup in uses)
        if r.capacity is not None and most > r.capacity:
            yield _Rule(f"resources.{r.name}.capacity", r.capacity, round_step(max(r.capacity / 100, one_unit)), most)
        if r.minimum is not None and least < r.minimum:
            step = round_step(max(abs(r.minimum) / 100, one_unit))
            yield _Rule(f"resources.{r.name}.minimum", r.minimum, -step, least)
    if instance.min_recovery_rate and instance.total_returns:
        step = round_step(max(0.01, 1 / instance.total_returns))
        yield _Rule("min_recovery_rate", instance.min_recovery_rate, -step, 0)
    if instance.max_open_classes is not None and instance.max_open_classes < len(instance.classes):
        yield _Rule("max_open_classes", instance.max_open_classes, 1, len(instance.classes))


def _class_rules(instance: Instance, result: Result) -> Iterator[_Rule]:
    """Those that the plan touches. A lot size or minimum batch is lifted whole."""
    for i, (c, row) in enumerate(zip(instance.classes, result.classes, strict=True)):
        k = row.remanufacture
        allowed = domain(instance, i)
        path = f"classes.{c.name}"
        returns = supply(instance, i)
        most = min(returns, len(c.revenue_table) - 1) if c.revenue_table else returns
        step = c.lot_size * round_step(max(k / c.lot_size / 100, 1))
        if c.max_quantity is not None and c.max_quantity < most and (k >= allowed.high or not k):
            yield _Rule(f"{path}.max_quantity", c.max_quantity, step, most)
        if c.min_quantity and k <= allowed.low:
            yield _Rule(f"{path}.min_quantity", c.min_quantity, -step, 0)
        if c.min_batch > 1 and k <= allowed.low:
            yield _Rule(f"{path}.min_batch", c.min_batch, -c.min_batch, 0)
    for c, row, returns in zip(instance.classes, result.classes, supplies(instance), strict=True):
        if c.lot_size > 1 and row.remanufacture < returns:
            yield _Rule(f"classes.{c.name}.lot_size", c.lot_size, -c.lot_size, 1)
