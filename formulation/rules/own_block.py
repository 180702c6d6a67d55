"""The Pyomo block that a user's function fills, and how it is read into rows.

The function is run once for an instance, and not for each model. Every model, and the verifier, then gets the same
rows, whichever windows or table entries it holds.
"""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr.relational_expr import RelationalExpression
from pyomo.repn import generate_standard_repn

from ...instances import Instance, InstanceError
from ...instances.errors import described, first_few, from_signal_handler
from ...instances.instance import Extension, calendar_of, class_numbers, stations_of
from ...instances.items import markets_of
from ...instances.routes import supplies
from ...instances.values.fields import is_real, shown
from ...instances.values.rounded_fractions import as_meant
from ..rows import pyomo_silenced
from .items import item_variables
from .shape import Made, Opened, Row, Term, Terms, Variable, indexed_name

_ALLOWED = (pyo.Var, pyo.Constraint, pyo.Block, pyo.Expression, pyo.Param, pyo.Set, pyo.RangeSet, pyo.SetOf, pyo.Suffix)
_LARGEST = 1e15
"""Of a coefficient. Solvers refuse a larger one."""


@dataclass(frozen=True, eq=False)
class Written:
    """What one function adds."""

    function: str
    variables: Sequence[Variable]
    constraints: Mapping[str, Sequence[Row]]
    """By the component's name. An equation or a range gives two rows."""
    profit: Terms
    fixed_profit: float

    @property
    def names(self) -> set[str]:
        return {*self.constraints, *(variable.name for variable in self.variables)}


class _FaultError(Exception):
    """In what a function wrote. Its words lack the function's name."""


class _Block(pyo.ConcreteModel):  # type: ignore[misc]
    """It refuses two slips that Pyomo lets pass, and that would each lose a constraint."""

    def __setattr__(self, name: str, value: Any) -> None:
        if isinstance(value, RelationalExpression):
            raise ValueError(f"{name} is a bare comparison; write pyo.Constraint(expr=...) around it")
        if isinstance(value, pyo.Component) and self.component(name) is not None:
            raise ValueError(f"the block has a {name} already; give this one another name")
        super().__setattr__(name, value)


def written_by(function: Extension, instance: Instance, taken: Collection[str]) -> Written:
    """`taken` are the names that earlier functions have used."""
    named = function.func if isinstance(function, functools.partial) else function
    name = getattr(named, "__name__", type(named).__name__)
    reader = _Reader(instance, taken)
    try:
        with pyomo_silenced():
            return reader.read(name, _returned_by(function, reader.block, instance))
    except _FaultError as fault:
        raise InstanceError(f"own rule {name}: {fault}") from fault.__cause__


def _returned_by(function: Extension, block: Any, instance: Instance) -> Any:
    try:
        return function(block, instance)
    except (Exception, SystemExit) as error:
        if isinstance(error, Exception) and from_signal_handler(error):
            raise
        words = " ".join(described(error).split())  # Pyomo's own messages take many lines
        is_about_a_name = isinstance(error, KeyError | AttributeError) and ("component" in words or "_Block" in words)
        raise _FaultError(
            f"it raised {words}" + (f"; {_what_is_given(instance)}" if is_about_a_name else "")
        ) from error


def _what_is_given(instance: Instance) -> str:
    classes = f"the names are {first_few([c.name for c in instance.classes], 8)}"
    calendar = calendar_of(instance)
    if calendar is None:
        return f"the block has k[name] and open[name], and made and units only with a horizon; {classes}"
    stations = first_few([station.name for station in stations_of(instance)], 8)
    given = (
        "the block has k[name], open[name], made[name, period] and units[station, name, period]; "
        f"{classes}, the periods 1 to {calendar.periods}, and the stations {stations}"
    )
    if instance.items:
        given += "; it also has stock[item, period], bought[item, period], sold[market, item, period] and "
        given += f"shipped[order, item, period], with the items {first_few([item.name for item in instance.items], 8)}"
        given += f" and the markets {first_few([market.name for market in markets_of(instance)], 8) or 'none'}"
    return given


class _Reader:
    def __init__(self, instance: Instance, taken: Collection[str]) -> None:
        self._instance = instance
        self._taken = taken
        self._most = dict(zip(class_numbers(instance), supplies(instance), strict=True))
        self._stations = {station.name: s for s, station in enumerate(stations_of(instance))}
        self._own: dict[int, Variable] = {}
        """By the id of Pyomo's variable."""
        self._of_items = _item_terms(instance)
        self.block = self._fresh_block()
        self._given = {given.name: given for given in self.block.component_objects(pyo.Var)}

    def _fresh_block(self) -> Any:
        most = self._most
        block = _Block()
        block.k = pyo.Var(list(most), domain=pyo.Integers, bounds=lambda _, name: (0, most[name]))
        block.open = pyo.Var(list(most), domain=pyo.Binary)
        calendar = calendar_of(self._instance)
        if calendar is None:
            return block

        def bounds(_: Any, *index: Any) -> tuple[int, int]:
            return 0, most[index[-2]]

        periods = range(1, calendar.periods + 1)
        block.made = pyo.Var(list(most), periods, domain=pyo.Integers, bounds=bounds)
        # Most stations serve few of the classes. The other entries come into being if they are asked for.
        block.units = pyo.Var(
            list(self._stations), list(most), periods, domain=pyo.Integers, bounds=bounds, dense=False
        )
        for station in stations_of(self._instance):
            for name, period in itertools.product(station.rates, periods):
                block.units.add((station.name, name, period))
        if self._instance.items:
            self._add_item_variables(block, periods)
        return block

    def _add_item_variables(self, block: Any, periods: range) -> None:
        items = [item.name for item in self._instance.items]
        markets = [market.name for market in markets_of(self._instance)]
        orders = [order.name for order in self._instance.orders]
        block.stock = pyo.Var(items, periods, domain=pyo.NonNegativeReals)
        block.bought = pyo.Var(items, periods, domain=pyo.NonNegativeIntegers)
        # As with `units`, the entries that are always 0 come into being if they are asked for.
        block.sold = pyo.Var(markets, items, periods, domain=pyo.NonNegativeIntegers, dense=False)
        block.shipped = pyo.Var(orders, items, periods, domain=pyo.NonNegativeIntegers, dense=False)
        for name in ("sold", "shipped"):
            for index in self._of_items[name]:
                block.component(name).add(index)

    def read(self, function: str, returned: Any) -> Written:
        self._refuse_other_components()
        for component in self.block.component_objects(pyo.Var):
            # A reference is only a second name for other variables.
            if self._given.get(component.name) is not component and not component.is_reference():
                self._own |= {id(own): self._variable(component, index, own) for index, own in component.items()}

        constraints: dict[str, list[Row]] = {}
        for component in self.block.component_objects(pyo.Constraint, active=True):
            name = self._unique(component.name)
            active = [(indexed_name(name, index), own) for index, own in component.items() if own.active]
            constraints[name] = [row for row_name, own in active for row in self._rows(row_name, own)]
        for name, given in self._given.items():
            constraints.setdefault(self._unique(name), []).extend(self._changed_bounds(name, given))

        profit, fixed_profit = self._profit(returned)
        with_rows = {name: rows for name, rows in constraints.items() if rows}
        return Written(function, list(self._own.values()), with_rows, profit, fixed_profit)

    def _refuse_other_components(self) -> None:
        for component in self.block.component_objects(active=True):
            if component.ctype is pyo.Objective:
                raise _FaultError(f"{component.name} is an objective; return what is to be added to the profit instead")
            if component.ctype not in _ALLOWED:
                kind = component.ctype.__name__
                raise _FaultError(f"{component.name} is a {kind}; write it with linear constraints and variables")

    def _unique(self, name: str) -> str:
        """The second function to use a name gets name_2."""
        if name not in self._taken:
            return name
        numbered = (f"{name}_{n}" for n in itertools.count(2))
        return next(own for own in numbered if own not in self._taken and self.block.component(own) is None)

    def _variable(self, component: Any, index: Hashable, variable: Any) -> Variable:
        name = self._unique(component.name)
        where = indexed_name(name, index)
        if not variable.is_continuous() and not variable.is_integer():
            raise _FaultError(f"{where} is neither continuous nor whole; use Reals, Integers or Binary, with bounds")
        lower, upper = _bounds(where, variable)
        if variable.is_integer():
            lower, upper = (
                (math.ceil(lower) if lower > -math.inf else lower),
                (upper // 1 if upper < math.inf else upper),
            )
        if not lower <= upper:
            raise _FaultError(f"the bounds of {where} leave it no value; correct them")
        return Variable(name, index, float(lower), float(upper), variable.is_integer())

    def _rows(self, name: str, constraint: Any) -> Iterator[Row]:
        try:
            lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
        except ValueError:
            raise _FaultError(f"a side of {name} is no finite number; give a range numbers at both ends") from None
        terms, constant = self._linear(name, body)
        for side, at_most in ((lower, False), (upper, True)):
            if side is not None:
                yield Row(name, terms, _number(name, side - constant), at_most)

    def _changed_bounds(self, given_name: str, given: Any) -> Iterator[Row]:
        """To fix one of the plan's variables, or to narrow its bounds, is to add a constraint."""
        for index, variable in given.items():
            most = self._upper_bound(given_name, index)
            if variable.fixed or variable.bounds != (0, None if most == math.inf else most):
                name = indexed_name(self._unique(given_name), index)
                lower, upper = _bounds(name, variable)
                terms = self._terms(name, variable)
                if lower > 0:
                    yield Row(name, terms, lower, at_most=False)
                if upper < most:
                    yield Row(name, terms, upper)

    def _upper_bound(self, given_name: str, index: Any) -> float:
        if given_name in self._of_items:
            return math.inf
        return 1 if given_name == "open" else self._most[index if given_name == "k" else index[-2]]

    def _profit(self, returned: Any) -> tuple[Terms, float]:
        if returned is None or returned is self.block:
            return {}, 0.0
        is_an_amount = is_real(returned) or (hasattr(returned, "is_numeric_type") and returned.is_numeric_type())
        if not is_an_amount or getattr(returned, "is_indexed", bool)():
            kind = (
                shown(returned)
                if isinstance(returned, str | bool)
                else f"something of the type {type(returned).__name__}"
            )
            raise _FaultError(f"it returns {kind}; return an amount that is added to the profit, or nothing")
        return self._linear("the profit that it returns", returned)

    def _linear(self, where: str, expression: Any) -> tuple[Terms, float]:
        try:
            parts = generate_standard_repn(expression, quadratic=False)
        except (ValueError, ArithmeticError, TypeError) as error:
            raise _FaultError(f"{where} cannot be worked out: {' '.join(str(error).split())}") from None
        if not parts.is_linear():
            cure = "multiply variables only by numbers, and use a binary variable for a choice"
            raise _FaultError(f"{where} is not linear; {cure}")
        terms = {
            term: factor * _number(where, value, _LARGEST)
            for variable, value in zip(parts.linear_vars, parts.linear_coefs, strict=True)
            if value
            for term, factor in self._terms(where, variable).items()
        }
        return terms, _number(where, parts.constant)

    def _terms(self, where: str, variable: Any) -> Terms:
        """What one of the block's variables stands for. One that is always 0 has no term."""
        if id(variable) in self._own:
            return {self._own[id(variable)]: 1.0}
        given = next((name for name, own in self._given.items() if own is variable.parent_component()), None)
        if given is None:
            raise _FaultError(f"{where} holds a variable that is not on the block; add it as model.NAME = pyo.Var()")
        if given in self._of_items:
            return self._of_items[given].get(variable.index(), {})
        return {self._term_of_a_class(given, variable.index()): 1.0}

    def _term_of_a_class(self, given: str, index: Any) -> Term:
        numbers = class_numbers(self._instance)
        if given == "k":
            return Made(numbers[index])
        if given == "open":
            return Opened(numbers[index])
        *station, name, period = index
        return Made(numbers[name], int(period) - 1, self._stations[station[0]] if station else None)


def _item_terms(instance: Instance) -> dict[str, dict[Any, Terms]]:
    """By the name on the block, and the index. An instance without items leaves these names to the user."""
    if not instance.items:
        return {}
    variables = item_variables(instance)
    lot_sizes = {item.name: float(item.lot_size) for item in instance.items}
    return {
        "stock": {index: {stock: 1.0} for index, stock in variables.stock.items()},
        "bought": {index: {lots: lot_sizes[index[0]]} for index, lots in variables.lots.items()},
        "sold": {index: {sold: 1.0} for index, sold in variables.sold.items()},
        "shipped": {index: {shipped: 1.0} for index, shipped in variables.shipped.items()},
    }


def _bounds(name: str, variable: Any) -> tuple[float, float]:
    if variable.fixed:
        return (_number(name, variable.value),) * 2
    try:
        lower, upper = variable.bounds
    except ValueError:
        raise _FaultError(f"a bound of {name} is no number; correct it") from None
    return -math.inf if lower is None else lower, math.inf if upper is None else upper


def _number(where: str, value: Any, largest: float = math.inf) -> float:
    """As in an instance file, 0.333333333 stands for a third."""
    if not is_real(value) or not abs(value) < largest:
        cure = "restate it in larger units" if is_real(value) and math.isfinite(value) else "give it a finite number"
        raise _FaultError(f"{where} holds {shown(value)}; {cure}")
    return as_meant(float(value))
