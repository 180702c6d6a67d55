"""The restricted master for shared stations without a calendar.

    maximise    the revenue of the fillings and of late units, less the cost of the quantities
    subject to  each window's weights add up to at most 1
                each class's units in fillings, and its late units, add up to its k
                k is a mean of the least and the most that its class allows, and meets the shared limits and (13)
                general rows hold, with their variables taken as continuous

A *late* unit is made after the board's last period. It needs no window, and earns the most that it could there.
The duals give each class a price π, never below that. So no later window holds a filling of any value, and the
windows' best values and the quantities' add up to a bound on the whole problem, however many periods a plan may take.

A window with many classes may have `SplitColumns` in place of fillings.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ....formulation.arrays import Flags, Floats, Ints
from ....formulation.domains import corners
from ....formulation.limits import Limit
from ....formulation.rules.shape import GeneralRows, Opened, Terms, Variable
from ....formulation.schedules.windows import unit_charges
from ...backends.highs.linear_program import LinearProgram, Nonzeros
from ...limit_arrays import LimitArrays
from ..columns.own_columns import best_total, bounds_of
from ..columns.pool import FillingPool
from ..columns.restricted_master import LARGEST_COST, MasterSolution, RestrictedMaster
from ..problem import Problem
from .board import StationBoard

_PRICING_WIDTHS = (200, 20_000)
_DIVING_WIDTHS = (60,)
"""Of the search for a window's best filling. A dive needs no bound."""


@dataclass(frozen=True)
class StationSolution(MasterSolution):
    class_prices: Floats
    limit_prices: Floats
    late: Floats
    weights: Floats
    """One for each filling."""
    split_x: Floats
    """The mean filling of each window whose units may be split, by place. The other rows are 0."""


class StationMaster(RestrictedMaster[StationSolution]):
    """The split columns and the fillings are its last columns. The fillings' units are by class."""

    def __init__(self, problem: Problem, board: StationBoard, is_split: Flags) -> None:
        super().__init__(problem, board.arrays, is_split, _PRICING_WIDTHS)
        self.board = board
        search = problem.search
        instance = search.instance
        self._demanded: Ints | None = None
        self._classes = classes = len(problem.allowed)
        general = search.general
        as_limits = [Limit(*_by_class(row.terms, classes), row.amount, row.at_most) for row in general.rows]
        self._limits = limits = LimitArrays([*search.limits, *search.families.as_limits(), *as_limits], classes)
        self._own_gains = np.array([general.profit.get(own, 0.0) for own in general.variables])
        self._own_uses = _own_uses(general, first_row=len(limits) - len(as_limits))

        self._corner_class, self._corner_k = corners(problem.allowed)
        unit_rewards, opening_rewards = _by_class(general.profit, classes)
        unit_costs = unit_charges(instance) - unit_rewards
        setup_costs = np.array([c.setup_cost for c in instance.classes]) - opening_rewards
        self._corner_costs = unit_costs[self._corner_class] * self._corner_k
        self._corner_costs += setup_costs[self._corner_class] * (self._corner_k > 0)
        self._corner_uses = limits.uses(self._corner_class, self._corner_k)

        self._first_window_row = 2 * classes + len(limits)
        self._own_columns = len(self._corner_k) + classes + len(limits) + np.arange(len(general.variables))
        self._lp = self._without_fillings()
        self._add_split_columns()
        self._first_split = len(self._corner_k) + classes + len(limits) + len(general.variables)
        self._first_filling = self._first_split + len(self._split)
        self.fillings = FillingPool(len(board.windows), classes)
        self._is_barred = np.zeros(len(self._split), dtype=bool)
        """For each split column, and then each filling."""

    def _without_fillings(self) -> LinearProgram:
        """Rows: classes' units, limits, corners, windows. Columns: corners, late units, overtime, own ones."""
        classes = self._classes
        limits = self._limits
        money = self.problem.money
        windows = len(self.board.windows)
        lower = np.concatenate([np.zeros(classes), np.full(len(limits), -np.inf), np.ones(classes), np.zeros(windows)])
        upper = np.concatenate([np.zeros(classes), limits.amount, np.ones(classes + windows)])
        lp = LinearProgram(lower, upper)

        taken = -np.eye(classes)[self._corner_class] * self._corner_k[:, None]
        gains = -np.minimum(self._corner_costs / money, LARGEST_COST)
        in_class = (classes + len(limits) + self._corner_class, np.ones(len(gains)))
        lp.add_columns(gains, np.full(len(gains), 2.0), np.hstack([taken, self._corner_uses]), in_class)
        lp.add_columns(self.board.late_revenues / money, np.full(classes, np.inf), np.eye(classes))
        relief = np.hstack([np.zeros((len(limits), classes)), -np.eye(len(limits))])
        lp.add_columns(-np.minimum(limits.overtime_cost / money, LARGEST_COST), limits.overtime_limit, relief)
        own_lower, own_upper = bounds_of(self.problem.search.general)
        own_uses = self._own_uses._replace(rows=classes + self._own_uses.rows)
        lp.add_sparse_columns(self._own_gains / money, np.full(len(own_upper), np.inf), own_uses)
        lp.set_column_bounds(self._own_columns, own_lower, own_upper)
        return lp

    def _add_split_columns(self) -> None:
        split = self._split
        rows = np.append(self.board.arrays.classes[split.window, split.place], self._first_window_row + split.window)
        nonzeros = Nonzeros(np.tile(np.arange(len(split)), 2), rows, np.append(split.units, np.ones(len(split))))
        self._lp.add_sparse_columns(split.revenues / self.problem.money, np.full(len(split), np.inf), nonzeros)

    # Fillings

    def add(self, windows: Ints, x: Ints) -> int:
        return self.add_by_class(windows, self._arrays[windows].by_class(x, self._classes))

    def add_by_class(self, windows: Ints, units: Ints) -> int:
        """`units` has a filling for each of the windows, by class. Returns how many are new."""
        is_whole = ~self.is_split[windows]
        windows, units = self.fillings.new_among(windows[is_whole], units[is_whole])
        revenues = self.board.revenues(units, windows)
        gains = revenues / self.problem.money
        in_window = (self._first_window_row + windows, np.ones(len(gains)))
        self._lp.add_columns(gains, np.full(len(gains), np.inf), units.astype(float), in_window)
        self.fillings.add(windows, units, revenues)
        self._is_barred = np.concatenate([self._is_barred, np.zeros(len(windows), dtype=bool)])
        return len(windows)

    def add_best_within(self, solution: StationSolution, windows: Ints, most: Ints) -> int:
        """Add each whole window's best filling with no more than `most` of each class. Returns how many are new."""
        whole = windows[~self.is_split[windows]]
        arrays = self._arrays[whole]
        arrays = replace(arrays, most=np.minimum(arrays.most, most[arrays.classes]))
        added, _ = self._add_best(solution, whole, arrays, _DIVING_WIDTHS)
        return added

    def drop_worst(self, solution: StationSolution) -> None:
        """The solution's weights no longer match the fillings afterwards."""
        fillings = self.fillings
        if not fillings.is_crowded:
            return
        losses = solution.window_values[fillings.window] - fillings.revenues + fillings.units @ solution.class_prices
        dropped = fillings.drop_worst(losses, self.problem.resolution)
        self._lp.delete_columns(self._first_filling + np.flatnonzero(dropped))
        self._is_barred = np.delete(self._is_barred, len(self._split) + np.flatnonzero(dropped))

    def allow_only(self, windows: Flags, most: Ints) -> None:
        """These windows, and their fillings with no more than `most` of each class."""
        has_too_many = (self.fillings.units > most).any(axis=1)
        self._bar(np.append(~windows[self._split.window], ~windows[self.fillings.window] | has_too_many))

    def allow_all(self) -> None:
        self._bar(np.zeros_like(self._is_barred))

    def _bar(self, barred: Flags) -> None:
        changed = np.flatnonzero(barred != self._is_barred)
        upper = np.where(barred[changed], 0.0, np.inf)
        self._lp.set_column_bounds(self._first_split + changed, np.zeros(len(changed)), upper)
        self._is_barred = barred

    # Quantities

    def restrict(self, may_close: Flags, may_open: Flags) -> None:
        allowed = np.where(self._corner_k > 0, may_open[self._corner_class], may_close[self._corner_class])
        self._lp.set_column_bounds(np.arange(len(allowed)), np.zeros(len(allowed)), 2.0 * allowed)

    def demand(self, units: Ints) -> None:
        """From now on make exactly these units, which takes the quantities and their rules out of the LP."""
        self._demanded = units.copy()
        self.restrict(np.zeros(len(units), dtype=bool), np.zeros(len(units), dtype=bool))
        nothing = np.zeros(len(self._own_columns))
        self._lp.set_column_bounds(self._own_columns, nothing, nothing)
        rules = np.full(self._first_window_row - len(units), np.inf)
        self._lp.set_row_bounds(np.arange(self._first_window_row), np.append(units, -rules), np.append(units, rules))

    def bound(self, solution: StationSolution, window_bounds: Floats) -> float:
        return math.fsum(window_bounds) + self._quantities_bound(solution)

    def _quantities_bound(self, solution: StationSolution) -> float:
        """The most that the quantities can add to the windows' values, at the solution's prices."""
        if self._demanded is not None:
            return self.problem.profit(0.0) + float(solution.class_prices @ self._demanded)
        values = solution.class_prices[self._corner_class] * self._corner_k - self._corner_costs
        values -= self._corner_uses @ solution.limit_prices
        best_values = np.maximum.reduceat(values, self._corner_class.searchsorted(np.arange(self._classes)))
        general = self.problem.search.general
        own_gains = self._own_gains - self._own_uses.paid_by_column(solution.limit_prices, len(self._own_gains))
        of_rules = best_total(own_gains, *bounds_of(general), self.problem.resolution) + general.fixed_profit
        return (
            self.problem.profit(0.0) + float(best_values.sum()) + self._limits.worth(solution.limit_prices) + of_rules
        )

    def solve(self) -> StationSolution | None:
        solution = self._lp.solve(self.problem.search.budget)
        if solution is None:
            return None
        classes = self._classes
        duals = solution.duals * self.problem.money
        corner_weights, later_values = np.split(solution.values, [len(self._corner_k)])
        class_prices = np.maximum(duals[:classes], self.board.late_revenues)
        fixed_profit = self.problem.search.general.fixed_profit
        return StationSolution(
            value=self.problem.profit(solution.objective) + (fixed_profit if self._demanded is None else 0.0),
            class_prices=class_prices,
            place_prices=class_prices[self._arrays.classes],
            limit_prices=np.maximum(duals[classes : classes + len(self._limits)], 0),
            window_values=np.maximum(duals[self._first_window_row :], 0),
            k=np.bincount(self._corner_class, corner_weights * self._corner_k).astype(float),
            open=np.bincount(self._corner_class, corner_weights * (self._corner_k > 0)).astype(float),
            late=later_values[:classes],
            weights=solution.values[self._first_filling :],
            split_x=self._split.mean_fillings(solution.values[self._first_split : self._first_filling]),
        )


def _by_class(terms: Terms, classes: int) -> tuple[Floats, Floats]:
    """The coefficients of k, and those of open. Without a calendar, no term has a period."""
    per_unit, per_open = np.zeros(classes), np.zeros(classes)
    for term, coefficient in terms.items():
        if not isinstance(term, Variable):
            (per_open if isinstance(term, Opened) else per_unit)[term.class_number] = coefficient
    return per_unit, per_open


def _own_uses(general: GeneralRows, first_row: int) -> Nonzeros:
    """Of the variables, in rows that read "at most"."""
    column_of = {variable: n for n, variable in enumerate(general.variables)}
    return Nonzeros.of(
        (column_of[term], first_row + r, row.sign * coefficient)
        for r, row in enumerate(general.rows)
        for term, coefficient in row.terms.items()
        if isinstance(term, Variable)
    )
