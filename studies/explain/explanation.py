"""`explain`, and what each limit costs: the profit gained by loosening it, from a re-solve. A MILP has no duals."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from ...formulation.rules.catalogue import all_rules
from ...formulation.rules.quantities import class_rules
from ...formulation.rules.shape import Loosening, Rule
from ...instances import Instance
from ...instances.errors import first_few
from ...instances.notebook import html_summary, html_tables
from ...instances.values.numbers import counted
from ...solvers.backends.budget import Budget, Progress
from ...solvers.backends.interrupts import deferred_interrupts, interrupted
from ...solvers.result import Result, as_plain, table_records
from ...solvers.solve.choice import model_of
from ...solvers.solve.options import TIME_LIMIT, check_options
from ...solvers.solve.solve import solve
from ..verify import Plan
from .bottlenecks import Bottleneck, bottlenecks, tightest_first
from .estimates import Estimate, margins_of
from .fineness import Fineness
from .free_periods import units_by_period
from .given_plan import given_plan
from .stops import Stop, stops
from .what_if import DecayCase, SpeedWorth, WhatIf

PRECISION = 0.01
"""Both solves are tightened until the gain is known to this part of itself, if time allows."""
MAX_CLASS_RULES = 30
_LIMITS_SHARE = 2 / 3
"""Of the time, where speed and decay need some too."""
_MARGINS_SHARE = 1 / 2
"""Of the time, at most. One LP answers for all markets, which is far more than a few re-solves would."""
_TABLES = ("limits", "estimates", "stops", "periods", "speed", "decay")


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
    """With a calendar: where a resource binds in a period, week or month."""
    speed: tuple[SpeedWorth, ...] = ()
    decay: tuple[DecayCase, ...] = ()
    unsettled: tuple[str, ...] | None = None
    """The keys of the limits of which it is not known whether they restrict the plan, if there are any."""
    estimates: tuple[Estimate, ...] | None = None
    """With items: the limits that restrict the linear relaxation, where no re-solve has settled what they cost."""

    def records(self, table: str = "limits") -> list[dict[str, Any]]:
        """The rows of one of its tables, such as "limits", "stops" or "speed", for `pandas.DataFrame`."""
        return table_records(self, table, _TABLES)

    def to_dict(self) -> dict[str, Any]:
        return {key: value for key, value in as_plain(self).items() if value is not None}

    def _repr_html_(self) -> str:
        headline = f"{counted(len(self.limits), 'limit')} found to cost profit" if self.stops else "there is no plan"
        return html_summary("Explanation", headline, html_tables(self.records, _TABLES), notes=self.warnings)


def explain(
    instance: Instance,
    result: Plan | None = None,
    *,
    time_limit: float | None = TIME_LIMIT,
    solver: str = "highs",
    progress: Progress | None = None,
    charset: str | None = None,
) -> Explanation:
    """Explain a plan that meets every rule, given as `verify` takes it; by default the optimal one.

    The time limit is for all the re-solves together.
    """
    check_options(instance, None, time_limit)
    with deferred_interrupts():
        given = given_plan(instance, result, time_limit, solver, charset)
        result, best = given.result, given.best
        if result.profit is None:
            return Explanation(limits=(), stops=(), warnings=(), interrupted=interrupted())
        budget = Budget(time_limit)
        margins = margins_of(instance, best, Budget(budget.left * _MARGINS_SHARE))
        estimates = margins.estimates if margins else {}
        fineness = Fineness.of(instance, result)
        if margins:
            fineness = fineness.refined(instance, solver, budget)
        what_if = WhatIf(instance, result, solver, fineness, progress)
        for_limits = Budget(budget.left * _LIMITS_SHARE) if what_if.open_questions else budget
        study = _Study(instance, best, for_limits, solver, fineness)
        periods = bottlenecks(instance, result, Budget(for_limits.left / 2), margins)
        shared = loosenings_of(tightest_first(instance, best, periods or ()), instance, best)
        if margins:
            shared.sort(key=lambda rule: margins.rank(rule.key))
        on_classes = loosenings_of(class_rules(instance), instance, best)
        limits, unproved = _limits(study, [*shared, *on_classes[:MAX_CLASS_RULES]], estimates, progress)
        unsettled = [rule for rule in unproved if rule.key not in estimates]
        estimated = [own for rule in unproved if (own := estimates.get(rule.key)) and own.gain]
        decay = what_if.decay(budget)
        speed = what_if.speed(study.base, budget)
        untried = on_classes[MAX_CLASS_RULES:]
        return Explanation(
            limits=tuple(_in_the_instances_order(limits, instance, best)),
            stops=stops(instance, result, falls_short=given.falls_short),
            warnings=(*given.notes, *_warnings(unsettled, untried, what_if.unsettled, fineness, study.slack)),
            interrupted=interrupted(),
            periods=periods,
            speed=speed,
            decay=decay,
            unsettled=tuple(rule.key for rule in (*unsettled, *untried)) or None,
            estimates=tuple(estimated) if margins else None,
        )


def loosenings_of(rules: Iterable[Rule], instance: Instance, result: Result) -> list[Loosening]:
    """Those that are worth a try with this plan."""
    made = units_by_period(instance, result)
    return [loosening for rule in rules for loosening in rule.loosenings(made)]


def _in_the_instances_order(limits: list[Worth], instance: Instance, result: Result) -> list[Worth]:
    keys = [rule.key for rule in loosenings_of(all_rules(instance), instance, result)]
    return sorted(limits, key=lambda worth: keys.index(worth.key))


def _limits(
    study: _Study, rules: list[Loosening], estimates: Mapping[str, Estimate], progress: Progress | None
) -> tuple[list[Worth], list[Loosening]]:
    """Those that restrict the plan, and the rules of which that is not known."""
    limits = []
    unsettled = []
    for rule in rules:
        if rule.key in estimates and not study.could_prove(estimates[rule.key].gain):
            unsettled.append(rule)
            continue
        if progress:
            progress(f"Loosening {rule.name}")
        worth = None if study.budget.spent else study.worth(rule, has_estimate=rule.key in estimates)
        if worth:
            limits.append(worth)
        elif study.budget.spent or study.unsure:
            unsettled.append(rule)
    return limits, unsettled


def _warnings(
    unsettled: list[Loosening], untried: list[Loosening], questions: list[str], fineness: Fineness, slack: float
) -> Iterator[str]:
    def names(rules: list[Loosening]) -> str:
        return first_few([rule.name for rule in rules], 3)

    if unsettled:
        yield f"not settled, for want of time: what {names(unsettled)} may cost; raise the time limit, or use `sweep`"
    if untried:
        yield f"only {MAX_CLASS_RULES} of the classes' own rules were loosened; `sweep` can try {names(untried)}"
    if questions:
        yield f"not settled, for want of time: {first_few([repr(text) for text in questions], 3)}; raise the time limit"
    if fineness.is_coarse and 0.005 <= slack < math.inf:
        yield f"the plan is proved only to within {slack:,.2f}, so solving again cannot show a smaller gain"
    if fineness.unseen >= 1:
        yield f"one amount in the plan is so large that gains below {fineness.unseen:,.0f} cannot be told from rounding"


class _Study:
    def __init__(self, instance: Instance, base: Result, budget: Budget, solver: str, fineness: Fineness) -> None:
        self._fineness = fineness
        self.instance = instance
        self.budget = budget
        self.solver = solver
        self._finest_gap = 0.0 if fineness.gap else model_of(instance).finest_quick_gap()
        if fineness.is_coarse:
            self._finest_gap = fineness.gap or model_of(instance).default_gap
        self.unsure = False
        """Whether a solve for the latest rule ended unproved."""
        is_fine_enough = base.bound is not None and fineness.gap is None
        self.base = fineness.base or (base if is_fine_enough else self._solve(instance))

    @property
    def slack(self) -> float:
        """Between the best plan for the instance itself, and its bound."""
        return math.inf if self.base.bound is None or self.base.profit is None else self.base.bound - self.base.profit

    def could_prove(self, gain: float) -> bool:
        """Whether solving again may be expected to show a gain of about this size."""
        return not self._fineness.is_coarse or gain > self.slack

    def _solve(self, instance: Instance, gap: float | None = None) -> Result:
        gap = self._fineness.gap if gap is None else gap
        result = solve(instance, gap=gap, time_limit=self.budget.left / 3, solver=self.solver)
        self.unsure |= result.status != "optimal"
        return result

    def _gains(self, loosened: Result) -> bool:
        """Whether the loosened instance provably earns more."""
        if loosened.profit is None or self.base.bound is None:
            return False
        return loosened.profit > self.base.bound + 1e-9 * abs(self.base.bound)

    def _first_gain(self, rule: Loosening, has_estimate: bool) -> tuple[float, Result] | None:
        """The rule's value after the fewest steps that gain, and its result. Lots and setups may need many steps."""
        value = rule.after(1)
        loosened = self._solve(rule.applied_to(self.instance, value))
        if self._gains(loosened):
            return value, loosened
        if has_estimate and self._fineness.is_coarse:  # that says more than a leap of many steps would
            self.unsure = True
            return None
        if value == rule.idle:
            return None
        without_rule = self._solve(rule.applied_to(self.instance, rule.idle))
        if not self._gains(without_rule):
            return None

        steps = 2
        while rule.after(steps) != rule.idle and not self.budget.spent:
            value = rule.after(steps)
            loosened = self._solve(rule.applied_to(self.instance, value))
            if self._gains(loosened):
                return value, loosened
            steps *= 2
        return rule.idle, without_rule

    def worth(self, rule: Loosening, has_estimate: bool = False) -> Worth | None:
        """None if the rule restricts nothing."""
        self.unsure = False
        found = self._first_gain(rule, has_estimate)
        if found is None:
            return None
        value, loosened = found
        assert loosened.profit is not None
        assert self.base.profit is not None
        # The two solves' gaps add up, so each gets under half of the precision.
        larger_profit = max(abs(loosened.profit), abs(self.base.profit))
        gap = 0.4 * PRECISION * (loosened.profit - self.base.profit) / larger_profit
        self.base = self._tightened(self.base, self.instance, gap)
        loosened = self._tightened(loosened, rule.applied_to(self.instance, value), gap)
        before = self.base.profit or 0.0
        after = loosened.profit or 0.0
        return Worth(
            key=rule.key,
            value=rule.value,
            loosened_to=value,
            gain=after - before,
            gain_at_least=None if self.base.bound is None else self._fineness.at_least(after - self.base.bound),
            gain_at_most=None if loosened.bound is None else self._fineness.at_most(loosened.bound - before),
        )

    def _tightened(self, result: Result, instance: Instance, gap: float) -> Result:
        gap = max(gap, self._finest_gap)
        if result.gap is not None and result.gap <= gap:
            return result
        return min(result, self._solve(instance, gap), key=lambda r: math.inf if r.gap is None else r.gap)
