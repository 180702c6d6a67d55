"""One scenario, solved with the first stage fixed. That leaves an ordinary instance, so the usual search serves."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

from ...instances import Instance, QualityClass, Resource
from ...instances.two_stage.first_stage import OPEN, OVERTIME, REMANUFACTURE, Commitment, values_of
from ...instances.values.numbers import ROUNDING, exceeds
from ..backends.budget import Budget
from ..solve.methods import run_method
from ..solve.options import Options
from ..tables.table_model import TableModel
from ..verifier.commitment import Recourse, audit_recourse


@dataclass(frozen=True)
class Solved:
    plan: Recourse | None = None
    slack: float = math.inf
    """How much more the best plan may earn."""
    is_infeasible: bool = False
    """Proved so."""


def solve_recourse(instance: Instance, commitment: Commitment, options: Options) -> Solved:
    bought = values_of(OVERTIME, commitment)
    if any(exceeds(amount, instance.resources[r].overtime_limit) for r, amount in bought.items()):
        return Solved(is_infeasible=True)
    if instance.max_open_classes is not None and sum(values_of(OPEN, commitment).values()) > instance.max_open_classes:
        return Solved(is_infeasible=True)

    answer = run_method(TableModel(_fixed(instance, commitment)), options, Budget(options.time_limit), policies=())
    if answer.plan is None or answer.plan.profit is None:
        return Solved(is_infeasible=answer.proved)
    # The plan is checked against the scenario as it was given, so that no fault in `_fixed` can pass.
    plan = audit_recourse(instance, commitment, answer.plan.k)
    if isinstance(plan, str):
        return Solved()
    return Solved(plan, math.inf if answer.bound is None else max(answer.bound - answer.plan.profit, 0.0))


def _fixed(instance: Instance, commitment: Commitment) -> Instance:
    """What is left to decide. Its profit differs from the scenario's by what has been paid already."""
    quantities = values_of(REMANUFACTURE, commitment)
    is_open = values_of(OPEN, commitment)
    bought = values_of(OVERTIME, commitment)
    set_up = [instance.classes[i] for i, value in is_open.items() if value]

    classes = [_fixed_class(c, quantities.get(i), is_open.get(i)) for i, c in enumerate(instance.classes)]
    resources = [
        _fixed_resource(r, bought.get(j), math.fsum(c.setup_uses.get(r.name, 0.0) for c in set_up))
        for j, r in enumerate(instance.resources)
    ]
    if instance.max_open_classes is not None and set_up:
        # Those that are set up count whether or not they make anything, so the others share what is left.
        name = "open classes " + "".join(r.name for r in resources)  # longer than any other name
        resources.append(Resource(name=name, capacity=instance.max_open_classes - len(set_up)))
        classes = [
            c if is_open.get(i) else c.model_copy(update={"setup_uses": {**c.setup_uses, name: 1.0}})
            for i, c in enumerate(classes)
        ]
    changes: dict[str, Any] = {"classes": tuple(classes), "resources": tuple(resources)}
    if set_up:
        changes["max_open_classes"] = None
    # Not validated, since setups can leave a capacity below 0, for overtime or yields to make good.
    return Instance.model_construct(**{key: getattr(instance, key) for key in Instance.model_fields} | changes)


def _fixed_class(c: QualityClass, quantity: float | None, is_open: float | None) -> QualityClass:
    """Where the first stage contradicts the class's own rules, these allow no quantity at all."""
    changes: dict[str, Any] = {}
    ceilings = [c.max_quantity, quantity, 0 if is_open == 0 else None]
    if given := [int(ceiling) for ceiling in ceilings if ceiling is not None]:
        changes["max_quantity"] = min(given)
    if quantity is not None:
        changes["min_quantity"] = max(c.min_quantity, int(quantity))
    if is_open:
        changes |= {"setup_cost": 0.0, "setup_uses": {}}
    return c.model_copy(update=changes)


def _fixed_resource(r: Resource, bought: float | None, for_setups: float) -> Resource:
    changes: dict[str, Any] = {}
    rounding = ROUNDING * for_setups / 2  # 0.3 − 0.1 − 0.2 must not come out below 0
    if r.capacity is not None:
        changes["capacity"] = r.capacity + (bought or 0.0) - for_setups + rounding
    if r.minimum is not None:
        changes["minimum"] = r.minimum - for_setups - rounding
    if bought is not None:
        changes |= {"overtime_limit": 0.0, "overtime_cost": 0.0}
    return r.model_copy(update=changes)
