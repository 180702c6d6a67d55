"""The verifier's part for the user's own rules: their rows as they were written, summed at the plan's values.

A solver may propose values for the rules' variables, but only the sums here decide.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ...formulation.rules.own import own_rules
from ...formulation.rules.shape import GeneralRows, Made, Opened, Row, Term, Variable, indexed_name, subscript_text
from ...instances import Instance
from ...instances.instance import class_numbers, stations_of
from ...instances.values.fields import FrozenDict, is_real
from ...instances.values.numbers import ROUNDING, plain
from ..backends.budget import GRACE_SECONDS, Budget
from ..result import Batch
from .stockroom import Trade

_CONTINUOUS_ROUNDING = 1e-9
"""How far a row may be missed, as a part of its continuous terms. Such values come from solving equations."""
_SECONDS = 10.0

Values = Mapping[Variable, float]


@dataclass(frozen=True)
class OwnValues:
    """What is known of the variables before a plan is checked."""

    values: Values | None = None
    are_stated: bool = False
    """Whether they are part of the plan. If not, they are a solver's, and only the whole ones are taken as they are."""
    seconds: float = _SECONDS
    """For finding the best ones."""
    is_only_tried: bool = False
    """Whether it is enough to know that the plan breaks a rule, and not which."""
    trade: Trade | None = None
    """With items: what the plan itself says is sold, shipped and bought."""

    @classmethod
    def within(cls, budget: Budget, values: Values | None = None) -> OwnValues:
        """For one of a search's many plans. The rules may be hard by themselves, and must not take all its time."""
        return cls(values, seconds=max(budget.left / 10, GRACE_SECONDS))


UNKNOWN = OwnValues()


@dataclass(frozen=True)
class OwnAudit:
    values: Values = field(default_factory=dict)
    amounts: Sequence[float] = ()
    """They add up to what the rules add to the profit."""
    faults: Sequence[str] = ()
    broken_rows: Sequence[str] = ()
    """By name."""
    is_best: bool = True
    """Whether no other values could earn more with this plan, or mend it."""


def audit_own_rules(
    instance: Instance,
    k: Sequence[int],
    schedule: Sequence[Batch] | None,
    known: OwnValues = UNKNOWN,
    of_items: Values | None = None,
) -> OwnAudit:
    """`of_items` has the plan's stock and trade, which its rules may read."""
    rules = own_rules(instance)
    if not rules:
        return OwnAudit()
    general = rules.general
    if schedule is None and general.has_periods:
        general = general.on_totals()
    plan = terms_of(instance, k, schedule or ())
    plan.update((of_items or {}).items())
    values, is_best = chosen_values(general, plan, known)
    values = {variable: values.get(variable, _nearest_to_zero(variable)) for variable in rules.variables}
    every_term = dict(plan)
    every_term.update(values.items())

    faults = [fault for variable, value in values.items() for fault in _bound_faults(variable, value)]
    broken = {row.name: fault for row in general.rows for fault in _row_faults(row, every_term)}
    amounts = [coefficient * every_term.get(term, 0) for term, coefficient in general.profit.items()]
    return OwnAudit(values, [*amounts, general.fixed_profit], [*faults, *broken.values()], list(broken), is_best)


def terms_of(instance: Instance, k: Sequence[int], schedule: Sequence[Batch]) -> dict[Term, float]:
    """Those that are left out are 0."""
    terms: Counter[Term] = Counter()
    for i, units in enumerate(k):
        terms[Made(i)] = units
        terms[Opened(i)] = int(units > 0)
    stations = {station.name: s for s, station in enumerate(stations_of(instance))}
    for batch in schedule:
        # The replay of the stations reports any other batch.
        if batch.class_name in class_numbers(instance) and batch.station in stations:
            i = class_numbers(instance)[batch.class_name]
            terms[Made(i, batch.period - 1)] += batch.units
            terms[Made(i, batch.period - 1, stations[batch.station])] += batch.units
    return dict(terms)


def _nearest_to_zero(variable: Variable) -> float:
    return min(max(0.0, variable.lower), variable.upper)


def chosen_values(general: GeneralRows, plan: Mapping[Term, float], known: OwnValues) -> tuple[Values, bool]:
    """Of the variables that the plan leaves open. Returns too whether they are proved to be the best."""
    left_open = {variable for variable in general.variables if variable not in plan}
    if not left_open:
        return {}, True
    if known.are_stated and known.values is not None:
        return known.values, False
    from .own_values import best_values, least_breaking_values  # they import Pyomo

    left = general.given((term, plan.get(term, 0)) for term in general.terms if term not in left_open)
    budget = Budget(known.seconds)
    proposed = {own: _tidy(own, value) for own, value in (known.values or {}).items() if own not in plan}
    decided = {variable: value for variable, value in proposed.items() if variable.is_whole}
    found, is_best = best_values(left, decided, budget)
    if found is None and decided:  # a solver's whole numbers may have fitted only within its tolerances
        found, is_best = best_values(left, {}, budget)
    if found is None and not budget.spent and not known.is_only_tried:
        found, is_best = least_breaking_values(left, budget), True
    tidied = {variable: _tidy(variable, value) for variable, value in (found or proposed).items()}
    return tidied, is_best and not decided


def _tidy(variable: Variable, value: float) -> float:
    """Without the last digits, which are a solver's rounding."""
    tidy = round(value) if variable.is_whole else float(f"{value:.13g}")
    return min(max(tidy, variable.lower), variable.upper) + 0.0  # adding 0 turns −0 into 0


def _bound_faults(variable: Variable, value: float) -> Iterator[str]:
    has = f"own variable {indexed_name(variable.name, variable.subscript)} is {plain(value)}"
    if not variable.lower <= value <= variable.upper:
        yield f"{has}, outside its bounds {plain(variable.lower)} to {plain(variable.upper)}"
    elif variable.is_whole and value != round(value):
        yield f"{has}, which is not whole"


def _row_faults(row: Row, values: Mapping[Term, float]) -> Iterator[str]:
    amounts = {term: coefficient * values.get(term, 0) for term, coefficient in row.terms.items()}
    continuous = [term for term in amounts if isinstance(term, Variable) and not term.is_whole]
    rounding = ROUNDING * math.fsum(map(abs, [*amounts.values(), row.amount]))
    rounding += _CONTINUOUS_ROUNDING * math.fsum(max(abs(amounts[term]), abs(row.terms[term])) for term in continuous)
    excess = row.sign * math.fsum([*amounts.values(), -row.amount])
    if excess > rounding:
        yield f"own rule {row.name}: the plan {'exceeds it' if row.at_most else 'falls short of it'} by {excess:.10g}"


# Between the variables and a result


def by_name(values: Values) -> Mapping[str, Any]:
    """As `Result.variables` holds them."""
    named: dict[str, Any] = {}
    for variable, value in values.items():
        number = int(value) if variable.is_whole and value == round(value) else value
        if variable.subscript is None:
            named[variable.name] = number
        else:
            named.setdefault(variable.name, {})[variable.subscript] = number
    frozen: dict[str, Any] = {name: FrozenDict(own) for name, own in named.items() if isinstance(own, dict)}
    return FrozenDict(named | frozen)


def stated_values(instance: Instance, named: Mapping[str, Any]) -> OwnValues:
    """From a result, or its JSON. Unless that has a number for every variable, it has none."""
    by_text = {
        name: {subscript_text(subscript): value for subscript, value in own.items()}
        for name, own in named.items()
        if isinstance(own, Mapping)
    }
    values = {}
    for variable in own_rules(instance).variables:
        value: Any = named.get(variable.name)
        if variable.subscript is not None:
            value = by_text.get(variable.name, {}).get(subscript_text(variable.subscript))
        if not is_real(value) or not abs(value) < 1e300:
            return UNKNOWN
        values[variable] = float(value)
    return OwnValues(values, are_stated=True)
