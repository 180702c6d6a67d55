"""The part of the schedule model that says which plans can be made, whatever they earn.

For window v and its classes a:

    x_va ∈ {0, 1, ...}          units of class a in the window
    k_i = the sum of class i's x over all windows

Every rule on the quantities k applies, and a calendar adds the rows of stock_and_loads.py.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ...instances import Instance
from ...instances.items import is_step
from ...instances.routes import holding_costs, source_numbers
from ...instances.salvage import keeping_costs, unit_charge
from ..arrays import Ints
from ..domains import Domain
from ..exact_rows import add_exact_row
from ..families import families_of
from ..limits import Limit
from ..rows import add_allowed_quantities, add_general_rows, add_limits, add_shared_availability
from ..rules.shape import NO_ROWS, GeneralRows, Made
from .stock_and_loads import PeriodRules, add_loads, add_stock, drawn_from_stock
from .windows import Window


def quantity_model(
    instance: Instance, allowed: Sequence[Domain], limits: Sequence[Limit], general: GeneralRows = NO_ROWS
) -> tuple[Any, Any]:
    """A model of the quantities under these rules, and what they cost, counting the salvage given up."""
    model = pyo.ConcreteModel("remanopt")
    add_allowed_quantities(model, allowed)
    class_costs = sum(
        unit_charge(instance, i) * model.k[i] + c.setup_cost * model.open[i] for i, c in enumerate(instance.classes)
    )
    overtime_cost = add_limits(model, limits)
    add_shared_availability(model, families_of(instance))
    return model, class_costs + overtime_cost - add_general_rows(model, general)


class UnitsModel:
    """It has no objective, and nothing yet keeps a window's classes together within its length."""

    def __init__(
        self,
        instance: Instance,
        allowed: Sequence[Domain],
        windows: Sequence[Window],
        limits: Sequence[Limit],
        period_rules: PeriodRules | None = None,
        elsewhere: Sequence[int] = (),
        pause: Callable[[], None] = lambda: None,
        general: GeneralRows = NO_ROWS,
    ) -> None:
        """`elsewhere` has each class's units in other windows than these.

        `pause` is called between the steps of building, and may raise to end the work.
        """
        self.windows = windows
        self.slots = [(v, a) for v, window in enumerate(windows) for a in range(len(window.classes))]
        self.made: dict[int, dict[int, Any]] = {}
        """With a calendar: x summed over the stations, by class and then by period."""
        self.units: dict[Made, Any] = {}
        """With a calendar: x by class, period and station."""
        self._period_rules = period_rules
        self._exact_stations: set[int] = set()

        self.model, self.costs = quantity_model(instance, allowed, limits)
        self.model.x = pyo.Var(self.slots, domain=pyo.Integers, bounds=lambda _, v, a: (0, int(windows[v].most[a])))
        pause()
        self._add_totals(elsewhere or [0] * len(allowed))
        pause()
        if period_rules:
            self.costs = self.costs + self._add_calendar(instance, period_rules)
            pause()
        self.costs = self.costs - add_general_rows(self.model, general, self._units_of)

    def _add_totals(self, elsewhere: Sequence[int]) -> None:
        made: list[list[Any]] = [[units] for units in elsewhere]
        for v, a in self.slots:
            made[self.windows[v].classes[a]].append(self.model.x[v, a])
        self.model.total = pyo.Constraint(range(len(made)), rule=lambda model, i: model.k[i] == pyo.quicksum(made[i]))

    def _add_calendar(self, instance: Instance, period_rules: PeriodRules) -> Any:
        """Returns the cost of stock and of overtime."""
        for v, a in self.slots:
            window = self.windows[v]
            own = self.made.setdefault(int(window.classes[a]), {})
            own[window.period] = own.get(window.period, 0) + self.model.x[v, a]
            self.units[Made(int(window.classes[a]), window.period, window.station)] = self.model.x[v, a]
        of_returns = {i: own for i, own in self.made.items() if not is_step(instance, i)}
        drawn = drawn_from_stock(of_returns, source_numbers(instance))
        of_stock = add_stock(self.model, drawn, period_rules.arrivals, holding_costs(instance), keeping_costs(instance))
        return of_stock + add_loads(self.model, self.made, period_rules.spans)

    def fits(self, v: int) -> Any:
        """The row that keeps window v within its length. Time is counted in its slowest unit, whatever the user's."""
        window = self.windows[v]
        pace = float(window.rates.min())
        work = pyo.quicksum(pace / rate * self.model.x[v, a] for a, rate in enumerate(window.rates.tolist()))
        return work <= pace * window.length

    def _units_of(self, term: Made) -> Any:
        assert self._period_rules is not None
        assert term.period is not None
        if term.station is None:
            here = self.made.get(term.class_number, {}).get(term.period, 0)
        else:
            here = self.units.get(term, 0)
        return here + self._period_rules.elsewhere(term)

    def bar_overruns(self) -> bool:
        """Returns whether the model's solution overruns a window, as a solver's tolerance allows by a hair.

        All windows of that station then get exact rows. Few stations need them, and they slow the solver.
        """
        overrun = {window.station for v, window in enumerate(self.windows) if not window.holds(self.filling(v))}
        stations = overrun - self._exact_stations
        self._exact_stations |= stations
        for v, window in enumerate(self.windows):
            if window.station in stations:
                self._make_exact(v)
        return bool(stations)

    def _make_exact(self, v: int) -> None:
        window = self.windows[v]
        units = [self.model.x[v, a] for a in range(len(window.classes))]
        add_exact_row(self.model, (1 / window.rates).tolist(), units, Fraction(window.room))

    def filling(self, v: int) -> Ints:
        """Window v's x, in the model's solution."""
        return np.array([round(self.model.x[v, a].value) for a in range(len(self.windows[v].classes))])
