"""What keeps each class of a plan from one more unit, or lot."""

from __future__ import annotations

import math
from collections.abc import Container
from dataclasses import dataclass, replace

import numpy as np

from ...formulation.arrays import Floats, Ints
from ...formulation.domains import reach
from ...formulation.limits import Limit
from ...formulation.rules.catalogue import linking_rules
from ...formulation.rules.own import own_rules
from ...formulation.rules.quantities import class_rules, domains, restrictions_by_class
from ...formulation.timing import workable
from ...instances import Instance
from ...instances.errors import first_few
from ...instances.items import is_step
from ...instances.routes import family_of, holding_costs, is_priced, supply
from ...instances.salvage import salvage_falls, unit_charge
from ...instances.values.numbers import counted, plain
from ...solvers.result import Result
from ...solvers.solve.choice import model_of
from ...solvers.verifier.own_rules import audit_own_rules
from .free_periods import FreePeriods
from .item_stops import ItemStops
from .other_routes import made_way, rivals_of
from .reasons import Reason, refused_by


@dataclass(frozen=True, kw_only=True)
class Stop:
    name: str
    cause: str
    """returns, period, rule, salvage, setup_cost, resource, stations or route; and with items, market or item.

    In a plan that falls short of the best, a class that no rule stops has the cause plan.
    """
    text: str


_TOO_SLOW = Reason("period", "cannot finish one unit in a period")


def stops(
    instance: Instance, result: Result, only: Container[str] | None = None, falls_short: bool = False
) -> tuple[Stop, ...]:
    """Of every class, or `only` of those with these names. `falls_short` says that a better plan is known."""
    plan = _Plan(instance, result, falls_short)
    found = []
    for i, c in enumerate(instance.classes):
        if only is None or c.name in only:
            reason = plan.restriction(i) or plan.why_no_larger(i)
            found.append(Stop(name=c.name, cause=reason.cause, text=reason.text))
    return tuple(found)


class _Plan:
    def __init__(self, instance: Instance, result: Result, falls_short: bool) -> None:
        self.instance = instance
        self._falls_short = falls_short
        self.model = model_of(instance)
        self.allowed = domains(instance)
        self.k = np.array([row.remanufacture for row in result.classes])
        self.schedule = result.schedule or ()
        self._is_proved = result.status == "optimal"
        self._own_profit = getattr(result.breakdown, "own_rules", 0.0)
        self.free_periods = FreePeriods(instance, result)
        self.items = ItemStops(instance, result, self.free_periods) if instance.items else None
        self.holding_costs = holding_costs(instance)
        self.rule_of = {limit: rule for rule in linking_rules(instance) for limit in rule.limits}
        self.used = {limit: limit.used(self.k) for limit in self.rule_of}
        self.restrictions = restrictions_by_class(class_rules(instance), len(self.k))

    def restriction(self, i: int) -> Reason | None:
        """Why class i can have no larger quantity, whatever it would earn; None if it can."""
        c = self.instance.classes[i]
        returns = supply(self.instance, i)
        if not is_priced(self.instance, i):
            return Reason("route", "it has no price of its own, only routes")
        if is_step(self.instance, i):  # it has no returns, and its supply is only a bound
            return self._ceilings(i) if workable(self.instance, i) else _TOO_SLOW
        if self.k[i] == returns:
            return Reason("returns", "no more returns")
        if not reach(self.instance, i) and c.revenue_table is None:
            return _TOO_SLOW
        following = self._next_quantity(i)
        if following > returns:
            too_large = [own for own in self.restrictions[i] if own.if_any_at_least > returns]
            in_lots = [own for own in self.restrictions[i] if own.multiple_of > 1]
            return Reason("returns", f"too few returns left for {(too_large or in_lots)[0].says}")
        if following > reach(self.instance, i) and c.source:
            return Reason("rule", f"its revenue_table ends at {counted(reach(self.instance, i), 'unit')}")
        return self._ceilings(i)

    def _ceilings(self, i: int) -> Reason | None:
        following = self._next_quantity(i)
        ceilings = [own.says for own in self.restrictions[i] if own.at_most is not None and following > own.at_most]
        return Reason("rule", " and ".join(ceilings)) if ceilings else None

    def why_no_larger(self, i: int) -> Reason:
        """Why class i has none of the larger quantities that its own rules allow."""
        if self.items and self.items.concerns(i):
            found = self.items.why_no_larger(i)
            return found if isinstance(found, Reason) else self._despite_its_gain(i, found.amount)
        allowed = self.allowed[i]
        larger = np.arange(self._next_quantity(i), allowed.high + 1, allowed.lot)
        unit_gains = self.model.further_gains(i, int(self.k[i]), allowed.high, self.schedule)
        gains = np.cumsum(unit_gains)[larger - self.k[i] - 1]
        if gains.max() == -np.inf:
            return Reason("period", "its other returns arrive too late to be made within the horizon")
        if gains.max() <= 0:
            return self._fallen_to_salvage(i, unit_gains)
        setup = 0.0 if self.k[i] else self.instance.classes[i].setup_cost
        if gains.max() <= setup:
            text = f"its setup cost {setup:,.2f} is more than the {gains.max():,.2f} it could gain"
            return Reason("setup_cost", text + self._despite_its_help(i))

        nearest_paying = int(larger[np.argmax(gains > setup)])
        room = supply(self.instance, i) - sum(self.k[j] for j in family_of(self.instance, i) if j != i)
        if nearest_paying > room:
            best_mean_gain = float(((gains - setup) / (larger - self.k[i])).max())
            return self._taken_by_others(i, nearest_paying, room, best_mean_gain)
        gains = gains[larger <= room]

        # Some larger quantity pays on its own. See which shared limit the nearest such quantity, or the best, meets.
        # A plan that falls short may be far from the limit that the best quantity meets.
        best = nearest_paying if self._falls_short else larger[gains.argmax()]
        if blocked := self._shared_limit(self.k, i, nearest_paying) or self._shared_limit(self.k, i, best):
            given = f", given its setup cost {setup:,.2f}" if setup else ""
            return Reason(blocked.cause, blocked.text + given)
        if refusing := self.free_periods.refusing_in_every_one(i):
            return refused_by(self.instance, refusing)
        if blocked := self._own_rules(i, nearest_paying):
            return blocked
        if self._falls_short:
            or_time = ", or else station time" if self.model.has_schedule else ""
            return Reason("plan", f"the plan's own choice{or_time}: more of it would pay, and no rule forbids that")
        if self.model.has_schedule:
            return Reason("stations", "station time: more of it would end too late, or delay units worth more")
        return Reason("salvage", f"it could gain {gains.max() - setup:,.2f} more, which lies within the gap")

    def _despite_its_gain(self, i: int, gain: float) -> Reason:
        """For a class with items, of which one more unit would gain so much, and would fit into some period."""
        following = self._next_quantity(i)
        if blocked := self._shared_limit(self.k, i, following) or self._own_rules(i, following):
            return blocked
        could = f"one more unit could gain up to {gain:,.2f}"
        if not self._is_proved:
            return Reason("salvage", f"{could}; the plan is not proved to be the best")
        if not self.k[i] and (setup := self.instance.classes[i].setup_cost):
            return Reason("setup_cost", f"{could}, but no plan was found that repays its setup cost {setup:,.2f}")
        if following > self.k[i] + 1:
            return Reason("rule", f"{could}, but it would take {following - self.k[i]:,} to fill its lot or batch")
        return Reason("salvage", f"{could}, but not in whole sales and lots, or only within the gap")

    def _own_rules(self, i: int, quantity: int) -> Reason | None:
        """Those of the user that stand against this quantity of class i, or may."""
        rules = own_rules(self.instance)
        if not rules:
            return None
        larger = [quantity if j == i else units for j, units in enumerate(self.k.tolist())]
        after = audit_own_rules(self.instance, larger, schedule=None)
        if after.broken_rows:
            return Reason("rule", f"own rule {first_few(after.broken_rows, 3)}")
        if not rules.general.has_periods:
            loss = self._own_profit - math.fsum(after.amounts)
            return Reason("rule", f"more of it would cost {loss:,.2f} under the own rules") if loss >= 0.005 else None
        # Where and when it would be made is not known, so neither is whether these would refuse it.
        if names := [rule.says for rule in rules.rules if i in rule.holds_back]:
            return Reason("rule", f"{first_few(names, 3)}, or else station time")
        return None

    def _taken_by_others(self, i: int, wanted: int, room: int, mean_gain: float) -> Reason:
        """Class i would pay at the `wanted` quantity, but the rest of its family leaves it only `room`."""
        rivals = rivals_of(self.model, i, self.k, self.schedule)
        rival = rivals[0]
        returns = "its other returns" if self.k[i] else "its returns"
        if sum(own.spare for own in rivals) < wanted - room:
            bound = next(own for own in reversed(rivals) if self.instance.classes[own.number].min_quantity)
            return Reason("route", f"{returns} go to {bound.name}, which has a min_quantity")
        if mean_gain <= rival.last_gain:
            gains = f"a unit gains {rival.last_gain:,.2f} over salvage there, and {mean_gain:,.2f} here"
            return Reason("route", f"{returns} earn more as {rival.name}: {gains}")
        if blocked := self._shared_limit(made_way(self.k, rivals, wanted - room), i, wanted):
            return Reason(blocked.cause, f"{blocked.text}, if it took returns from {rival.name}")
        obstacles = "stations' time and the limits" if self.model.has_schedule else "lots, setups and prices"
        return Reason("route", f"{returns} go to {rival.name}; given the {obstacles}, no move was found to pay")

    def _despite_its_help(self, i: int) -> str:
        """For a class that loses money, but could have been worth that for what it yields."""
        yields = [name for name, amount in self.instance.classes[i].uses.items() if amount < 0]
        wanted = [r.name for r in self.instance.resources if r.name in yields and r.capacity is not None]
        return f"; within the limits, more {' and '.join(wanted)} would not repay that" if wanted else ""

    def _next_quantity(self, i: int) -> int:
        allowed = self.allowed[i]
        return max(int(self.k[i]) + allowed.lot, allowed.low)

    def _fallen_to_salvage(self, i: int, unit_gains: Floats) -> Reason:
        despite = self._despite_its_help(i)
        if unit_gains[0] > 0:
            return Reason("salvage", f"value falls to salvage within the next lot or batch{despite}")
        charge = unit_charge(self.instance, i)
        against = "salvage and unit cost" if self.instance.classes[i].unit_cost else "salvage"
        is_unused_route = self.instance.classes[i].source and not self.k[i]
        why = "worth less than salvage: its first" if is_unused_route else "value fallen to salvage: the next"
        if salvage_falls(self.instance, i):  # what it gives up then depends on its delivery
            return Reason("salvage", f"{why} unit earns {-unit_gains[0]:,.2f} less than its {against}{despite}")
        earns = f"{why} unit earns {unit_gains[0] + charge:,.2f}"
        if self.holding_costs[i]:
            earns += " after holding"
        return Reason("salvage", f"{earns}; {against} {charge:,.2f}{despite}")

    def _shared_limit(self, others: Ints, i: int, quantity: int) -> Reason | None:
        """The limits that class i would break at this quantity. Those beyond even overtime come first."""
        k = others.copy()
        k[i] = quantity
        worsened = [limit for limit, used in self.used.items() if limit.sign * (limit.used(k) - used) > 0]
        exceeded = [limit for limit in worsened if not replace(limit, overtime_limit=0.0).is_met_by(k)]
        if not exceeded:
            return None
        beyond_overtime = [limit for limit in exceeded if not limit.is_met_by(k)]
        named = beyond_overtime or exceeded
        text = " and ".join(self._words(limit, bool(beyond_overtime)) for limit in named)
        return Reason("rule" if self.rule_of[named[0]].resource is None else "resource", text)

    def _words(self, limit: Limit, beyond_overtime: bool) -> str:
        rule = self.rule_of[limit]
        if rule.resource is None:
            return rule.says
        r = self.instance.resources[rule.resource]
        if not limit.at_most:
            return f"{r.name} would fall below its minimum {plain(limit.amount)}"
        if beyond_overtime:
            return f"not enough {r.name}"
        return f"{r.name} overtime at {plain(r.overtime_cost)} costs more than it earns"
