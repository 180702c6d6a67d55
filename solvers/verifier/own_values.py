"""Small models over the rules' variables alone. Their rows hold no term of the plan."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo

from ...formulation.rows import add_general_rows, own_values
from ...formulation.rules.shape import GeneralRows, Row, Term, Terms, Variable
from ...formulation.scaling import scaled_row
from ..backends.budget import Budget
from ..backends.outcome import SPAN
from ..backends.solver import Solver

_Values = dict[Variable, float]
_NO_CLASSES = np.zeros(0, dtype=np.int64)
_NEARLY_WHOLE = 1e-7
"""As near as a solver can tell."""
_EQUATION_WEIGHT = 1e3
"""An equation is a balance, and is missed last: an order is reported as short before stock is made up to fill it."""


def best_values(general: GeneralRows, decided: Mapping[Variable, float], budget: Budget) -> tuple[_Values | None, bool]:
    """Those that earn most, beside the `decided` ones, or None. Returns too whether they are proved to."""
    found, is_proved = _solved(general.given(decided.items()), budget)
    if found is None:
        return None, False
    whole = {variable: float(round(value)) for variable, value in found.items() if variable.is_whole}
    if whole and len(whole) < len(found):
        # The continuous ones fit whole numbers that were whole only within the solver's tolerance.
        found = _solved(general.given({**decided, **whole}.items()), budget)[0] or found
    return {**found, **whole, **decided}, is_proved


def least_breaking_values(general: GeneralRows, budget: Budget) -> _Values | None:
    """Where none meet every row: those that miss the rows by least in all, and then earn most."""
    misses = {row: Variable("", n, 0.0, math.inf, is_whole=False) for n, row in enumerate(general.rows)}
    elastic = [replace(row, terms={**row.terms, miss: -row.sign}) for row, miss in misses.items()]
    costs: Terms = {miss: -_EQUATION_WEIGHT if row.is_equation else -1.0 for row, miss in misses.items()}
    found, _ = _solved(GeneralRows(elastic, costs), budget)
    if found is None:
        return None
    eased = [replace(row, amount=row.amount + row.sign * found[miss]) for row, miss in misses.items()]
    return best_values(replace(general, rows=eased), {}, budget)[0] or found


def _remainders(general: GeneralRows) -> Iterator[Row]:
    """Where 2.6 units come into a stock and only whole ones leave, 0.6 stay. So do 3 of a lot of 10, if 7 are used.

    A solver is very slow to find that out. So where an equation leaves a variable no values but a remainder plus the
    multiples of some step, that remainder becomes its lower bound.
    """
    steps: dict[Term, int] = {}
    remainders: dict[Term, float] = {}
    for row in general.rows:
        if not row.is_equation or any(coefficient % 1 for coefficient in row.terms.values()):
            continue
        unknown = [term for term in row.terms if isinstance(term, Variable) and not term.is_whole and term not in steps]
        if len(unknown) != 1 or row.terms[unknown[0]] != 1 or unknown[0].lower != 0:
            continue
        others = {term: int(coefficient) for term, coefficient in row.terms.items() if term != unknown[0]}
        step = math.gcd(*(coefficient * steps.get(term, 1) for term, coefficient in others.items()))
        rest = row.amount - math.fsum(coefficient * remainders.get(term, 0.0) for term, coefficient in others.items())
        remainder = rest - step * math.floor((rest + _NEARLY_WHOLE) / step) if step else rest
        steps[unknown[0]], remainders[unknown[0]] = step, remainder
        if remainder > _NEARLY_WHOLE:
            yield Row("", {unknown[0]: 1.0}, remainder, at_most=False)


def _solved(general: GeneralRows, budget: Budget) -> tuple[_Values | None, bool]:
    if not general.variables:
        return {}, True
    rows = [*general.rows, *_remainders(general)]
    general = replace(general, rows=[scaled_row(row, _NO_CLASSES) for row in rows])
    general = general.in_money(general.largest_profit / SPAN or 1.0)
    model = pyo.ConcreteModel()
    model.nothing = pyo.Var(bounds=(0, 0))
    model.profit = pyo.Objective(expr=add_general_rows(model, general) + model.nothing, sense=pyo.maximize)
    outcome = Solver().run(model, budget)
    return None if outcome.objective is None else own_values(model, general), outcome.status == "optimal"
