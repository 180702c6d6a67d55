"""The rows that link a calendar's windows, and every column in them but the windows' own.

    for each class        the units kept add up to k,      low × open ≤ k ≤ high × open
    for each delivery     kept + carried in = made before the next delivery + carried on,      kept ≤ delivered × open
    for each limit        use ≤ amount + overtime,         over the horizon or in one span
    the general rows, with their variables taken as continuous

Stock needs a row only where a delivery changes it. In between, a unit pays for its wait where it is made.
A class and its routes share its deliveries, so the units kept say nothing of each one's k. There the units made do.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .....formulation.arrays import Floats, Ints
from .....formulation.limits import Limit, SpanLimit
from .....formulation.rules.shape import GeneralRows, Made, Opened, Term
from .....formulation.schedules.windows import unit_charges
from .....instances.routes import holding_costs, source_numbers
from .....instances.salvage import keeping_costs
from ....backends.highs.linear_program import Nonzeros
from .board import CalendarBoard
from .loads import Loads

_Terms = Sequence[tuple[int, float]]
"""A column's rows, each with its coefficient."""


class Linking:
    """Each row is `= amounts` or `≤ amounts`. Costs are in the instance's money."""

    def __init__(self, board: CalendarBoard) -> None:
        self._board = board
        self._instance = board.problem.search.instance
        self._in_family = board.problem.search.families.has_class
        self._amounts: list[float] = []
        self._is_equation: list[bool] = []
        self._columns: list[tuple[float, float, float, bool]] = []
        self._nonzeros: list[tuple[int, int, float]] = []
        self._load_parts: list[tuple[int, Ints, Floats]] = []
        general = board.problem.search.general
        charges = np.abs(unit_charges(self._instance)).tolist()
        dearest = max(*charges, *(c.price or 0.0 for c in self._instance.classes)) or 1.0
        # The LP may break a rule, so that it always has prices. But a breach by one unit costs more than all can earn.
        setups = sum(c.setup_cost for c in self._instance.classes)
        rewards = sum(map(abs, general.profit.values()))
        self._breach_cost = (dearest + rewards) * (self._instance.total_returns + 1_000) + setups

        total_rows = self._add_quantities()
        supply_rows, waits = self._add_deliveries(total_rows)
        self.span_rows = [self._add_span(span) for span in board.period_rules.spans]
        self.on_places_alone = {
            row: span.limit for row, span in zip(self.span_rows, board.period_rules.spans, strict=True)
        }
        """The rows that hold nothing but places and overtime."""
        place_rewards = self._add_general(general)
        self.loads = Loads(self._load_parts, self._board.has_class.size, len(self._amounts))

        self.amounts = np.array(self._amounts)
        self.is_equation = np.array(self._is_equation)
        self.costs, self.lower, self.upper, is_breach = np.array(self._columns).T
        self.is_breach = is_breach > 0
        """The columns that let a rule be broken."""
        self.nonzeros = Nonzeros.of(self._nonzeros)

        sources = np.array(source_numbers(self._instance))
        source_and_period = (sources[board.arrays.classes], board.period_of[:, None])
        holding = np.array(holding_costs(self._instance))
        self.place_costs: Floats = holding[board.arrays.classes] * waits[source_and_period] - place_rewards
        """For one unit in each place of each window."""
        self._supply_rows = supply_rows[source_and_period]
        self._total_rows = np.array(total_rows)[board.arrays.classes]
        self._counts_made = self._in_family[board.arrays.classes]
        """For each place, whether its units enter their class's total."""

    def column_gains(self, row_prices: Floats) -> Floats:
        """For one unit of each column, after paying for what it takes of the rows."""
        gains: Floats = -self.costs - self.nonzeros.paid_by_column(row_prices, len(self.costs))
        return gains

    def place_prices(self, row_prices: Floats) -> Floats:
        """What one unit pays in each place of each window."""
        for_loads = self.loads.nonzeros.paid_by_column(row_prices, self._board.has_class.size).reshape(
            self.place_costs.shape
        )
        prices: Floats = self.place_costs - row_prices[self._supply_rows] + for_loads
        prices += row_prices[self._total_rows] * self._counts_made
        return prices * self._board.has_class

    def nonzeros_of(self, windows: Ints, columns: Ints, places: Ints, units: Floats | Ints) -> Nonzeros:
        """Of a column for each of the windows, with a 1 in that window's row, after the rows here.

        The other arrays say which column has how many units in which place.
        """
        own = (windows[columns], places)
        loads = self.loads.of_places(np.ravel_multi_index(own, self.place_costs.shape))
        counted = self._counts_made[own]
        parts = [
            (columns[counted], self._total_rows[own][counted], units[counted]),
            (columns, self._supply_rows[own], -units),
            (columns[loads.columns], loads.rows, units[loads.columns] * loads.values),
            (np.arange(len(windows)), len(self.amounts) + windows, np.ones(len(windows))),
        ]
        return Nonzeros(*map(np.concatenate, zip(*parts, strict=True)))

    def _row(self, amount: float, is_equation: bool = False) -> int:
        self._amounts.append(amount)
        self._is_equation.append(is_equation)
        return len(self._amounts) - 1

    def _column(self, cost: float, upper: float, terms: _Terms, lower: float = 0.0, is_breach: bool = False) -> int:
        number = len(self._columns)
        self._columns.append((cost, lower, upper, is_breach))
        self._nonzeros += [(number, row, value) for row, value in terms if value]
        return number

    def _limit_row(self, limit: Limit) -> int:
        row = self._row(limit.sign * limit.amount)
        if limit.overtime_limit:
            self._column(limit.overtime_cost, limit.overtime_limit, [(row, -1)])
        uses = np.abs(np.concatenate([limit.per_unit, limit.per_open]))
        smallest_use = uses[uses > 0].min() if uses.any() else 1.0
        self._column(self._breach_cost / smallest_use, np.inf, [(row, -1)], is_breach=True)
        return row

    def _add_quantities(self) -> list[int]:
        """Returns each class's row for its total."""
        problem = self._board.problem
        limits = [(self._limit_row(limit), limit) for limit in problem.search.limits]
        charges = unit_charges(self._instance).tolist()
        rewards = problem.search.general.profit
        total_rows = []
        columns = []
        for i, (c, allowed) in enumerate(zip(self._instance.classes, problem.allowed, strict=True)):
            total, at_least, at_most = self._row(0, is_equation=True), self._row(0), self._row(0)
            unit_uses = [(row, limit.sign * limit.per_unit[i]) for row, limit in limits]
            open_uses = [(row, limit.sign * limit.per_open[i]) for row, limit in limits]
            unit_cost = charges[i] - rewards.get(Made(i), 0.0)
            setup_cost = c.setup_cost - rewards.get(Opened(i), 0.0)
            k = self._column(unit_cost, allowed.most, [(total, -1), (at_least, -1), (at_most, 1), *unit_uses])
            open_terms = [(at_least, allowed.low), (at_most, -allowed.most), *open_uses]
            is_open = self._column(setup_cost, allowed.may_open, open_terms, lower=not allowed.may_close)
            self._column(self._breach_cost, np.inf, [(total, 1)], is_breach=True)
            total_rows.append(total)
            columns.append((k, is_open))
        self.k_columns, self.open_columns = np.array(columns).T
        return total_rows

    def _add_deliveries(self, total_rows: Sequence[int]) -> tuple[Ints, Ints]:
        """Returns, by class and period, the row of the latest delivery and the periods since then."""
        arrivals = self._board.period_rules.arrivals
        supply_row = np.zeros_like(arrivals)
        waits = np.zeros_like(arrivals)
        keeping = keeping_costs(self._instance)
        opening_counts = self._board.problem.opening_matters
        for i, c in enumerate(self._instance.classes):
            stands_alone = not self._in_family[i]
            earlier = None
            for t in np.flatnonzero(arrivals[i]).tolist():
                row = self._row(0, is_equation=True)
                kept = self._column(keeping[i, t], arrivals[i, t], [(row, 1), (total_rows[i], stands_alone)])
                if opening_counts[i] and stands_alone:
                    only_if_open = self._row(0)
                    self._nonzeros += [(kept, only_if_open, 1), (self.open_columns[i], only_if_open, -arrivals[i, t])]
                if earlier is not None:
                    carrying = [(supply_row[i, earlier], -1), (row, 1)]
                    self._column(c.holding_cost * (t - earlier), self._instance.available[i], carrying)
                supply_row[i, t:] = row
                waits[i, t:] = np.arange(arrivals.shape[1] - t)
                earlier = t
        return supply_row, waits

    def _add_span(self, span: SpanLimit) -> int:
        row = self._limit_row(span.limit)
        places, uses = self._board.uses_of(span)
        self._load_parts.append((row, places, span.limit.sign * uses))
        return row

    def _add_general(self, general: GeneralRows) -> Floats:
        """Returns what a unit in each place adds to their profit."""
        column_of: dict[Term, int] = {Made(i): column for i, column in enumerate(self.k_columns.tolist())}
        column_of |= {Opened(i): column for i, column in enumerate(self.open_columns.tolist())}
        for own in general.variables:
            column_of[own] = self._column(-general.profit.get(own, 0.0), own.upper, terms=(), lower=own.lower)
        timed = [term for term in general.terms if isinstance(term, Made) and term.period is not None]
        places_of: dict[Term, Ints] = {term: self._board.places_of(term) for term in timed}

        for own_row in general.rows:
            coefficients = np.array(list(own_row.terms.values()))
            limit = Limit(coefficients, np.zeros(0), own_row.amount, own_row.at_most)
            row = self._limit_row(limit)
            for term, coefficient in zip(own_row.terms, (own_row.sign * coefficients).tolist(), strict=True):
                if term in column_of:
                    self._nonzeros.append((column_of[term], row, coefficient))
                else:
                    self._load_parts.append((row, places_of[term], np.full(len(places_of[term]), coefficient)))
            if column_of.keys().isdisjoint(own_row.terms):
                self.on_places_alone[row] = limit

        rewards = np.zeros(self._board.has_class.size)
        for term, places in places_of.items():
            rewards[places] += general.profit.get(term, 0.0)
        return rewards.reshape(self._board.has_class.shape)
