"""The variables and rows that every model shares. They never know how profit is encoded."""

from __future__ import annotations

import contextlib
import logging
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from ..instances import Instance
from ..instances.routes import family_of, supply
from .domains import Domain
from .exact_rows import add_exact_row
from .families import Families
from .limits import Limit
from .rules.shape import GeneralRows, Made, Opened, Row, Term, Terms, Variable


def add_quantities(model: Any, bounds: Sequence[tuple[int, int]], integer: bool = True) -> None:
    """A block `model.classes[i]` with k and open for each class, also reached as `model.k[i]` and `model.open[i]`."""

    def variables(block: Any, i: int) -> None:
        block.k = pyo.Var(domain=pyo.Integers if integer else pyo.Reals, bounds=bounds[i])
        block.open = pyo.Var(domain=pyo.Binary)

    model.classes = pyo.Block(range(len(bounds)), rule=variables)
    model.k = pyo.Reference(model.classes[:].k)
    model.open = pyo.Reference(model.classes[:].open)


def add_allowed_quantities(model: Any, allowed: Sequence[Domain]) -> None:
    """Quantities under each class's own rules, for models that have no table to enforce them."""
    add_quantities(model, [(0, d.most) for d in allowed])
    for block, d in zip(model.classes.values(), allowed, strict=True):
        block.open.bounds = (int(not d.may_close), int(d.may_open))
        low, high = (d.low, d.high) if d.may_open else (0, 0)
        block.at_least = pyo.Constraint(expr=block.k >= low * block.open)
        block.at_most = pyo.Constraint(expr=block.k <= high * block.open)
        if d.lot > 1 and d.may_open:
            block.lots = pyo.Var(domain=pyo.NonNegativeIntegers)
            block.whole_lots = pyo.Constraint(expr=block.k == d.lot * block.lots)


def add_availability(model: Any, instance: Instance) -> None:
    """For the classes without routes. The bounds of k imply it, so only a model that someone will read needs it."""
    alone = [i for i in range(len(instance.classes)) if len(family_of(instance, i)) == 1]
    model.availability = pyo.Constraint(alone, rule=lambda m, i: m.classes[i].k <= supply(instance, i))  # (13)


def add_shared_availability(model: Any, families: Families) -> None:
    """A row `model.shared_availability[source]` for each class with routes. It follows `add_limits`."""
    rows = {
        source: (members, returns)
        for source, members, returns in zip(
            families.sources.tolist(), families.members, families.returns.tolist(), strict=True
        )
        if members or returns < 0  # a model of some classes may hold none of a family
    }

    def row(_: Any, source: int) -> Any:
        members, returns = rows[source]
        taken = pyo.quicksum(model.classes[i].k for i in members) if members else model.nothing
        return taken <= returns  # (13)

    model.shared_availability = pyo.Constraint(list(rows), rule=row)


def use(model: Any, limit: Limit) -> Any:
    blocks = list(model.classes.values())
    terms = [a * block.k for a, block in zip(limit.per_unit.tolist(), blocks, strict=True) if a]
    terms += [b * block.open for b, block in zip(limit.per_open.tolist(), blocks, strict=True) if b]
    return pyo.quicksum(terms)


def add_limits(model: Any, limits: Sequence[Limit], uses: Sequence[Any] | None = None) -> Any:
    """Add a row `model.limit[r]` for each shared limit, and return the cost of overtime."""
    flexible = [r for r, limit in enumerate(limits) if limit.overtime_limit]
    model.overtime = pyo.Var(flexible, bounds=lambda _, r: overtime_bounds(limits[r]))
    model.nothing = pyo.Var(bounds=(0, 0))  # Pyomo refuses a row without a variable

    def row(_: Any, r: int) -> Any:
        limit = limits[r]
        used = use(model, limit) if uses is None else uses[r]
        return limit_row(model, limit, used, model.overtime[r] if limit.overtime_limit else None)

    model.limit = pyo.Constraint(range(len(limits)), rule=row)
    return sum(limits[r].overtime_price * model.overtime[r] for r in flexible)


def add_general_rows(model: Any, general: GeneralRows, by_period: Callable[[Made], Any] | None = None) -> Any:
    """Add `model.own`, with their variables, and `model.general`. Returns their profit. It follows `add_limits`.

    `by_period` gives the model's units of a term that names a period.
    """
    if not general:
        return 0
    variables = general.variables
    model.own = pyo.Var(
        range(len(variables)),
        domain=lambda _, n: pyo.Integers if variables[n].is_whole else pyo.Reals,
        bounds=lambda _, n: (variables[n].lower, variables[n].upper),
    )
    own = dict(zip(variables, model.own.values(), strict=True))

    def in_model(term: Term) -> Any:
        if isinstance(term, Variable):
            return own[term]
        if isinstance(term, Opened):
            return model.classes[term.class_number].open
        if term.period is None:
            return model.classes[term.class_number].k
        assert by_period is not None
        return by_period(term)

    def total(terms: Terms) -> Any:
        return pyo.quicksum(coefficient * in_model(term) for term, coefficient in terms.items())

    def row(_: Any, n: int) -> Any:
        return limit_row(model, general.rows[n], total(general.rows[n].terms), overtime=None)

    model.general = pyo.Constraint(range(len(general.rows)), rule=row)
    return total(general.profit) + general.fixed_profit


def own_values(model: Any, general: GeneralRows) -> dict[Variable, float]:
    """In a solved model that has these rows."""
    return {variable: model.own[n].value or 0.0 for n, variable in enumerate(general.variables)}


def set_own_values(model: Any, general: GeneralRows, values: Mapping[Variable, float]) -> None:
    """For a solver to start from."""
    for n, variable in enumerate(general.variables):
        model.own[n].set_value(values.get(variable), skip_validation=True)


def overtime_bounds(limit: Limit) -> tuple[float, float]:
    return 0, limit.overtime_limit / limit.overtime_unit


def limit_row(model: Any, limit: Limit | Row, used: Any, overtime: Any | None) -> Any:
    if limit.exact_to is not None and _add_exact_ceiling(model, limit, used):
        if overtime is None:
            return pyo.Constraint.Skip
        overtime.setub(None)  # the row below only counts its cost
    if not pyo.is_potentially_variable(used):
        used = used + model.nothing
    if overtime is not None and isinstance(limit, Limit):
        used = used - limit.overtime_unit * overtime
    if isinstance(limit, Row) and limit.is_equation:
        return used == limit.amount
    return used <= limit.amount if limit.at_most else used >= limit.amount


def _add_exact_ceiling(model: Any, limit: Limit | Row, used: Any) -> bool:
    """False in a model whose k is continuous, which has no need of it."""
    terms = generate_standard_repn(limit.sign * used)
    if not all(variable.is_integer() for variable in terms.linear_vars):
        return False
    ceiling = Fraction(limit.sign * limit.ceiling) + Fraction(limit.exact_to or 0) - Fraction(terms.constant)
    add_exact_row(model, terms.linear_coefs, terms.linear_vars, ceiling)
    return True


@contextlib.contextmanager
def minimising(model: Any, constant: float = 0.0) -> Iterator[None]:
    """Within the block, the model minimises `minus_profit` in place of maximising its own objective.

    The `constant` is added to that.
    """
    objective = next(model.component_data_objects(pyo.Objective, active=True))
    objective.deactivate()
    model.minus_profit = pyo.Objective(
        expr=constant - objective.expr if constant else -objective.expr, sense=pyo.minimize
    )
    try:
        yield
    finally:
        del model.minus_profit
        objective.activate()


@contextlib.contextmanager
def pyomo_silenced() -> Iterator[None]:
    """It logs each error to standard output before it raises it."""
    logger = logging.getLogger("pyomo")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)
