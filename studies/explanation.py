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
from ..solvers.budget import Budget, Progress, deferred_interrupts, interrupted
from ..solvers.result import Result, as_plain
from ..solvers.solve import TIME_LIMIT, check_options, solve
from .stops import Stop, stops

PRECISION = 0.01
"""Both solves are tightened until the gain is known to this part of itself, if time allows."""
MAX_CLASS_RULES = 30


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

    def to_dict(self) -> dict[str, Any]:
        return as_plain(self)


@dataclass(frozen=True)
class _Rule:
    key: str
    value: float
    step: float  # signed
    idle: float  # the value at which it restricts nothing

    def loosened(self, steps: int) -> float:
        return (min if self.step > 0 else max)(float(plain(self.value + steps * self.step)), self.idle)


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
        study, own = _Study(instance, result, Budget(time_limit), solver), list(_class_rules(instance, result))
        limits: list[Worth] = []
        skipped = own[MAX_CLASS_RULES:]
        for rule in [*_shared_rules(instance), *own[:MAX_CLASS_RULES]]:
            if progress:
                progress(f"Loosening {rule.key}")
            worth = None if study.budget.spent else study.worth(rule)
            limits += filter(None, [worth])
            skipped += [rule] * (worth is None and (study.budget.spent or study.unsure))
        keys = first_few([rule.key for rule in skipped], 6)
        warnings = (f"not settled, for want of time: what {keys} may cost; try `sweep` on it",) if skipped else ()
        return Explanation(
            limits=tuple(limits), stops=stops(instance, result), warnings=warnings, interrupted=interrupted()
        )


class _Study:
    def __init__(self, instance: Instance, base: Result, budget: Budget, solver: str) -> None:
        self.instance, self.budget, self.solver, self.unsure = instance, budget, solver, False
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

    def worth(self, rule: _Rule) -> Worth | None:
        """None if the rule restricts nothing. The step doubles until it gains, as lots and setups may need."""
        self.unsure = False
        loosened = self._solve({rule.key: (value := rule.loosened(1))}, None)
        if not self._gains(loosened):
            if value == rule.idle or not self._gains(without := self._solve({rule.key: rule.idle}, None)):
                return None
            steps = 1
            while not self._gains(loosened):
                value = rule.idle if self.budget.spent else rule.loosened(steps := 2 * steps)
                loosened = without if value == rule.idle else self._solve({rule.key: value}, None)
        assert loosened.profit is not None
        assert self.base.profit is not None
        gap = 0.4 * PRECISION * (loosened.profit - self.base.profit) / max(abs(loosened.profit), abs(self.base.profit))
        self.base, loosened = self._tightened(self.base, {}, gap), self._tightened(loosened, {rule.key: value}, gap)
        before, after = self.base.profit or 0.0, loosened.profit or 0.0
        return Worth(
            key=rule.key,
            value=rule.value,
            loosened_to=value,
            gain=after - before,
            gain_at_least=None if self.base.bound is None else max(after - self.base.bound, 0.0),
            gain_at_most=None if loosened.bound is None else loosened.bound - before,
        )

    def _tightened(self, result: Result, changes: dict[str, float], gap: float) -> Result:
        if result.gap is not None and result.gap <= gap:
            return result
        return min(result, self._solve(changes, gap), key=lambda r: math.inf if r.gap is None else r.gap)


def _shared_rules(instance: Instance) -> Iterator[_Rule]:
    """A resource's step is about 1% of it, and at least what one unit takes."""
    for r in instance.resources:
        uses = [(c.uses.get(r.name, 0.0), c.setup_uses.get(r.name, 0.0)) for c in instance.classes]
        most = math.fsum(unit * n + setup for (unit, setup), n in zip(uses, instance.available, strict=True))
        one = max(unit for unit, _ in uses) or max(setup for _, setup in uses)
        if r.capacity is not None and most > r.capacity:
            yield _Rule(f"resources.{r.name}.capacity", r.capacity, round_step(max(r.capacity / 100, one)), most)
        if r.minimum:
            yield _Rule(f"resources.{r.name}.minimum", r.minimum, -round_step(max(r.minimum / 100, one)), 0)
    if instance.min_recovery_rate and instance.total_returns:
        yield _Rule(
            "min_recovery_rate", instance.min_recovery_rate, -round_step(max(0.01, 1 / instance.total_returns)), 0
        )
    if instance.max_open_classes is not None and instance.max_open_classes < len(instance.classes):
        yield _Rule("max_open_classes", instance.max_open_classes, 1, len(instance.classes))


def _class_rules(instance: Instance, result: Result) -> Iterator[_Rule]:
    """Those that the plan touches. A lot size or minimum batch is lifted whole."""
    for i, (c, row) in enumerate(zip(instance.classes, result.classes, strict=True)):
        k, allowed, path = row.remanufacture, domain(instance, i), f"classes.{c.name}"
        most = min(row.available, len(c.revenue_table) - 1) if c.revenue_table else row.available
        step = c.lot_size * round_step(max(k / c.lot_size / 100, 1))
        if c.max_quantity is not None and c.max_quantity < most and (k >= allowed.high or not k):
            yield _Rule(f"{path}.max_quantity", c.max_quantity, step, most)
        if c.min_quantity and k <= allowed.low:
            yield _Rule(f"{path}.min_quantity", c.min_quantity, -step, 0)
        if c.min_batch > 1 and k <= allowed.low:
            yield _Rule(f"{path}.min_batch", c.min_batch, -c.min_batch, 0)
    for c, row in zip(instance.classes, result.classes, strict=True):
        if c.lot_size > 1 and row.remanufacture < row.available:
            yield _Rule(f"classes.{c.name}.lot_size", c.lot_size, -c.lot_size, 1)
