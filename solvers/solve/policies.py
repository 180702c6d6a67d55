"""The two simple policies that a result is set against: salvage everything, and remanufacture everything."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ...instances.errors import TooLargeError
from ...instances.items import most_step_units
from ..backends.budget import Budget, OutOfTimeError
from ..model import Model
from ..verifier.audit import Audit, audit, breaks_shared_rules
from ..verifier.own_rules import OwnValues

NOT_VALUED = "the schedule for remanufacturing everything was too long to work out, so that policy has no profit here"
_NOT_THE_BEST_TRADE = (
    "the best sales and purchases for the simple policies were not found in time, "
    "so the gain over salvaging or remanufacturing everything may be overstated"
)


@dataclass(frozen=True)
class Policies:
    """Each is None where the rules do not allow it."""

    salvage_all: Audit | None
    remanufacture_all: Audit | None
    notes: tuple[str, ...] = ()

    @property
    def plans(self) -> list[Audit]:
        return [plan for plan in (self.salvage_all, self.remanufacture_all) if plan]

    @property
    def cautions(self) -> list[str]:
        is_unsettled = any(plan.stockroom and not plan.own.is_best for plan in self.plans)
        return [*self.notes, *[_NOT_THE_BEST_TRADE] * is_unsettled]


def simple_policies(model: Model, budget: Budget) -> Policies:
    available = list(model.instance.available)
    salvage_all = _made_simply(model, [0] * len(available), budget)
    if most_step_units(model.instance):  # with steps, "everything" does not say how far the work goes
        return Policies(salvage_all, None)
    try:
        # It is only for comparison, so the search keeps most of the time.
        return Policies(salvage_all, _made_simply(model, available, Budget(budget.left / 4)))
    except (TooLargeError, OutOfTimeError):
        return Policies(salvage_all, None, notes=(NOT_VALUED,))


def _made_simply(model: Model, k: list[int], budget: Budget) -> Audit | None:
    if breaks_shared_rules(model.instance, k):
        return None
    unknown = replace(OwnValues.within(budget), is_only_tried=True)
    checked = audit(model.instance, k, own_values=unknown)
    if not checked.broken and model.has_schedule:
        schedule = model.simple_plan(k, budget).schedule
        if sum(batch.units for batch in schedule or ()) < sum(k):
            return None
        checked = audit(model.instance, k, schedule, own_values=unknown)
    return None if checked.broken else checked
