"""The LP relaxation of the whole model, with the rows as they were typed. docs/theory/relaxation.md explains it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from ...formulation.choice import formulation_of
from ...formulation.rules.quantities import domains
from ...formulation.scaling import typed_amount, unrounded_rules, unrounded_unit
from ...instances import Instance
from ...instances.errors import TooLargeError
from ...instances.notebook import html_summary, html_table
from ...instances.values.numbers import plain
from ...solvers.backends.base import SolverError
from ...solvers.backends.budget import Budget, OutOfTimeError
from ...solvers.result import as_plain
from ...solvers.solve.options import TIME_LIMIT, check_options
from .priced_rows import TypedRow, typed_rows

if TYPE_CHECKING:
    from .duals import Direction, RelaxedModel

Range = tuple[float, float]

_SAME_PRICE = 1e-7
"""Two slopes that differ by this part are one."""
_INFEASIBLE = "Not even fractions of units can meet the rules, so no plan can; `solve` names the conflict."
_TANGENTS = "Tangents overestimate any revenue that decays, so the bound and the prices are those of the tangents."
_NO_RANGES = "The time ended before every price had its range; raise the time limit."


@dataclass(frozen=True, kw_only=True)
class PricedRow:
    """One row of a rule, in the user's units."""

    rule: str
    """Its key, like "resources.labour.capacity"."""
    where: str
    """Its periods, or the name of a row of the user's own, a market or an order. Empty for a limit on the total."""
    sense: str
    """Which of "at most", "at least" and "exactly" comes before its amount."""
    amount: float
    used: float
    overtime: float
    price: float
    """What the bound gains for each unit by which the amount rises."""
    low: float | None
    high: float | None
    """The bound's slopes as the amount rises, and as it falls. None if the time ended first."""

    @property
    def unique(self) -> bool | None:
        return None if self.low is None else self.low == self.high

    def to_dict(self) -> dict[str, Any]:
        return as_plain(self) | {"low": _finite(self.low), "high": _finite(self.high), "unique": self.unique}


@dataclass(frozen=True, kw_only=True)
class Relaxation:
    name: str
    status: str
    """One of "optimal", "infeasible" and "no_solution". Only the first has figures."""
    bound: float | None = None
    quantities: dict[str, float] = field(default_factory=dict)
    prices: dict[str, float] = field(default_factory=dict)
    """By resource: the sum of its rows' prices, so that of one more unit in every period that has a limit."""
    price_ranges: dict[str, Range] = field(default_factory=dict)
    """By resource: the least and the most that its price could be. They are equal where it is unique."""
    rows: tuple[PricedRow, ...] = ()
    notes: tuple[str, ...] = ()

    def records(self) -> list[dict[str, Any]]:
        return [as_plain(row) | {"unique": row.unique} for row in self.rows]

    def to_dict(self) -> dict[str, Any]:
        ranges = {name: list(map(_finite, ends)) for name, ends in self.price_ranges.items()}
        return as_plain(self) | {"price_ranges": ranges}

    def __str__(self) -> str:
        lines = [f"{self.name}: {headline(self)}"]
        for name, price in self.prices.items():
            low, high = self.price_ranges.get(name, (price, price))
            caveat = "" if low == high else f", not unique: {range_words(low, high)}"
            lines.append(f"{name}: price {price:,.8g}{caveat}")
        return "\n".join([*lines, *self.notes])

    def _repr_html_(self) -> str:
        quantities = html_table([{"class": name, "units": units} for name, units in self.quantities.items()])
        return html_summary(self.name, headline(self), quantities, html_table(self.records()), notes=self.notes)


def headline(found: Relaxation) -> str:
    if found.bound is None:
        return "the LP relaxation is infeasible" if found.status == "infeasible" else "the LP relaxation was not solved"
    return f"LP bound {found.bound:,.12g}"


def range_words(low: float, high: float) -> str:
    """With digits enough to tell apart two slopes that are not the same."""
    if math.isinf(low) and math.isinf(high):
        return "any"
    if math.isinf(low):
        return f"{high:,.8g} or less"
    return f"{low:,.8g} or more" if math.isinf(high) else f"{low:,.8g} to {high:,.8g}"


def _finite(value: float | None) -> float | None:
    """JSON has no infinity."""
    return None if value is None or math.isinf(value) else value


def relax(instance: Instance, *, time_limit: float | None = TIME_LIMIT) -> Relaxation:
    """Solve the model of `build_model` with no variable held to whole numbers, and price its rows.

    A price is what the bound gains for one more unit of a row's amount, as typed. So a capacity's is 0 or more, and
    a minimum's is 0 or less. Where a price is not unique, its range says so; the prices given still form one solution
    of the dual. An infeasible relaxation has the status "infeasible", and no figures.
    """
    check_options(instance, time_limit=time_limit)
    try:
        return _relaxation(instance, Budget(time_limit))
    except OutOfTimeError:
        why = "The time ended before the LP was solved; raise the time limit."
    except SolverError as error:
        why = f"{error}."
    return Relaxation(name=instance.name, status="no_solution", notes=(why,))


def _relaxation(instance: Instance, budget: Budget) -> Relaxation:
    from ...formulation.export import relaxation_note_of
    from ...solvers.backends.highs.worker import own_scheduler
    from .duals import RelaxedModel

    infeasible = Relaxation(name=instance.name, status="infeasible", notes=(_INFEASIBLE,))
    if not all(allowed.size for allowed in domains(instance)):
        return infeasible
    formulation = formulation_of(instance)
    rules = unrounded_rules(instance)
    model = formulation.build_under(rules)
    if not formulation.is_whole:
        raise TooLargeError("relax needs the whole model, which is too large here; plan fewer periods or classes")
    rows = typed_rows(instance, rules, formulation.rows_in(model, rules))

    with own_scheduler():
        lp = RelaxedModel(model, budget)
        if not lp.solve():
            return infeasible
        pricing = _Pricing(lp)
        by_resource = _by_resource(instance, rows)
        ranges = {name: ends for name, own in by_resource.items() if (ends := pricing.range(own))}
        priced_rows = tuple(map(pricing.priced_row, rows))

    notes = [_TANGENTS] if relaxation_note_of(instance) else []
    if pricing.is_cut_short:
        notes.append(_NO_RANGES)
    return Relaxation(
        name=instance.name,
        status="optimal",
        bound=float(f"{lp.optimum:.14g}") + 0.0,
        quantities={c.name: _tidy(model.k[i].value) for i, c in enumerate(instance.classes)},
        prices={name: pricing.price(own) for name, own in by_resource.items()},
        price_ranges=ranges,
        rows=priced_rows,
        notes=tuple(notes),
    )


def _by_resource(instance: Instance, rows: Sequence[TypedRow]) -> dict[str, list[TypedRow]]:
    return {r.name: [own for own in rows if own.rule.resource == n] for n, r in enumerate(instance.resources)}


class _Pricing:
    """Of rows whose amounts rise together, by one of the user's units."""

    def __init__(self, lp: RelaxedModel) -> None:
        self._lp = lp
        self._slopes: dict[tuple[TypedRow, ...], Range] = {}
        """Most resources have one row, which is then asked for twice."""
        self.is_cut_short = False

    def price(self, rows: Sequence[TypedRow]) -> float:
        return _tidy(self._lp.price(self._direction(rows)))

    def range(self, rows: Sequence[TypedRow]) -> Range | None:
        """None once the time has ended."""
        if tuple(rows) not in self._slopes:
            try:
                self._slopes[tuple(rows)] = self._lp.slopes(self._direction(rows))
            except OutOfTimeError:
                self.is_cut_short = True
                return None
        price = self.price(rows)
        low, high = (
            price if math.isclose(slope, price, rel_tol=_SAME_PRICE) else _tidy(slope)
            for slope in self._slopes[tuple(rows)]
        )
        return min(low, price), max(high, price)

    def priced_row(self, typed: TypedRow) -> PricedRow:
        unit = unrounded_unit(typed.row)
        constraint, overtime = typed.in_model[0]
        bought = 0.0 if overtime is None else overtime.value
        low, high = self.range([typed]) or (None, None)
        return PricedRow(
            rule=typed.rule.key,
            where=typed.where,
            sense=typed.sense,
            amount=float(typed_amount(typed.row)),
            used=_tidy(constraint() + bought, unit),
            overtime=_tidy(bought, unit),
            price=self.price([typed]),
            low=low,
            high=high,
        )

    def _direction(self, rows: Sequence[TypedRow]) -> Direction:
        return {
            self._lp.row_number(side.constraint): 1 / unrounded_unit(typed.row)
            for typed in rows
            for side in typed.in_model
        }


def _tidy(value: float, unit: float = 1.0) -> float:
    """Without the digits that are only the solver's rounding, so that 6 is not 5.999999999999999."""
    return float(plain(value * unit)) + 0.0
