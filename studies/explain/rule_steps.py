"""The rules that `explain` tries to loosen, and by what step."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from ...formulation.domains import domain
from ...instances import Instance
from ...instances.routes import supplies, supply
from ...instances.values.numbers import plain, round_step
from ...solvers.result import Result
from ...solvers.verifier.balance import Balance


@dataclass(frozen=True)
class Rule:
    key: str
    value: float
    step: float  # signed
    idle: float  # the value at which it restricts nothing

    def loosened(self, steps: int) -> float:
        value = float(plain(self.value + steps * self.step))
        return min(value, self.idle) if self.step > 0 else max(value, self.idle)


def shared_rules(instance: Instance) -> Iterator[Rule]:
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
            yield Rule(f"resources.{r.name}.capacity", r.capacity, round_step(max(r.capacity / 100, one_unit)), most)
        if r.minimum is not None and least < r.minimum:
            step = round_step(max(abs(r.minimum) / 100, one_unit))
            yield Rule(f"resources.{r.name}.minimum", r.minimum, -step, least)
    if instance.min_recovery_rate and instance.total_returns:
        step = round_step(max(0.01, 1 / instance.total_returns))
        yield Rule("min_recovery_rate", instance.min_recovery_rate, -step, 0)
    if instance.max_open_classes is not None and instance.max_open_classes < len(instance.classes):
        yield Rule("max_open_classes", instance.max_open_classes, 1, len(instance.classes))


def touched_class_rules(instance: Instance, result: Result) -> Iterator[Rule]:
    """Those that the plan touches. A lot size or minimum batch is lifted whole."""
    for i, (c, row) in enumerate(zip(instance.classes, result.classes, strict=True)):
        k = row.remanufacture
        allowed = domain(instance, i)
        path = f"classes.{c.name}"
        returns = supply(instance, i)
        most = min(returns, len(c.revenue_table) - 1) if c.revenue_table else returns
        step = c.lot_size * round_step(max(k / c.lot_size / 100, 1))
        if c.max_quantity is not None and c.max_quantity < most and (k >= allowed.high or not k):
            yield Rule(f"{path}.max_quantity", c.max_quantity, step, most)
        if c.min_quantity and k <= allowed.low:
            yield Rule(f"{path}.min_quantity", c.min_quantity, -step, 0)
        if c.min_batch > 1 and k <= allowed.low:
            yield Rule(f"{path}.min_batch", c.min_batch, -c.min_batch, 0)
    for c, row, returns in zip(instance.classes, result.classes, supplies(instance), strict=True):
        if c.lot_size > 1 and row.remanufacture < returns:
            yield Rule(f"classes.{c.name}.lot_size", c.lot_size, -c.lot_size, 1)
