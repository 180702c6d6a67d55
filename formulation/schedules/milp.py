"""The MILP for shared stations: quantities, assignment and order decided together.

For window v, with its classes a = 1..m by falling ρ (see windows.py):

    x_va ∈ {0, 1, ...}                      units of class a in the window
    w_va = Σ_{b ≤ a} x_vb / μ_b             work done when class a ends;  w_vm ≤ the window's length
    y_va ≤ g(τ) + g'(τ) (w_va − τ)          one tangent for each chosen point τ
    revenue_v = Σ_a (ρ_a − ρ_{a+1}) y_va
    k_i = the sum of class i's x over all windows

g is concave, so its tangents lie above it and the model's optimum bounds the profit. Tangents at a solution's own
w make the model exact there. Work is counted in the window's slowest unit, whatever the user's unit of time.

Where a station's classes decay at different rates, chords.py gives another g and a term that is linear in x.
A window whose classes have no price, and only make items, has no revenue. It needs only the row for its length.
The rows on x alone, a calendar's among them, are in units.py.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ...instances import Instance
from ..arrays import Floats
from ..domains import Domain
from ..limits import Limit
from ..rules.shape import NO_ROWS, GeneralRows
from .stock_and_loads import PeriodRules
from .units import UnitsModel
from .windows import Window


class TangentMilp(UnitsModel):
    """It starts without tangents. The objective is `constant` plus the gain over salvaging all, in units of `money`."""

    def __init__(
        self,
        instance: Instance,
        allowed: Sequence[Domain],
        windows: Sequence[Window],
        limits: Sequence[Limit],
        money: float = 1.0,
        constant: float = 0.0,
        elsewhere: Sequence[int] = (),
        pause: Callable[[], None] = lambda: None,
        period_rules: PeriodRules | None = None,
        general: GeneralRows = NO_ROWS,
    ) -> None:
        """The objective lacks the revenue of the units made `elsewhere`."""
        super().__init__(instance, allowed, windows, limits, period_rules, elsewhere, pause, general)
        self._pace = [float(window.rates.min()) for window in windows]  # turns time into slowest units
        # y is counted so that its steepest tangent has a slope of 1.
        self._steepest = [max(abs(window.slope(0)), abs(window.slope(window.length))) for window in windows]
        self._tangent_points: set[tuple[int, int, float]] = set()

        self._earns = [any(instance.classes[i].price is not None for i in window.classes) for window in windows]
        self._earning_slots = [(v, a) for v, a in self.slots if self._earns[v]]

        self._add_work()
        pause()
        self.model.y = pyo.Var(self._earning_slots, bounds=lambda _, v, a: windows[v].curve_bounds)
        self.model.tangent = pyo.ConstraintList()
        revenue = self._add_revenue(money)
        gain = revenue - self.costs / money
        self.model.profit = pyo.Objective(expr=gain + constant + self.model.nothing, sense=pyo.maximize)

    def _add_work(self) -> None:
        def bounds(_: Any, v: int, a: int) -> tuple[float, float]:
            return 0, self.windows[v].length * self._pace[v]

        def work(model: Any, v: int, a: int) -> Any:
            before = model.w[v, a - 1] if a else 0
            per_unit = self._pace[v] / float(self.windows[v].rates[a])
            return model.w[v, a] == before + per_unit * model.x[v, a]

        self.model.w = pyo.Var(self._earning_slots, bounds=bounds)
        self.model.work = pyo.Constraint(self._earning_slots, rule=work)
        if without_revenue := [v for v, earns in enumerate(self._earns) if not earns]:
            self.model.length = pyo.Constraint(without_revenue, rule=lambda _, v: self.fits(v))

    def _make_exact(self, v: int) -> None:
        super()._make_exact(v)
        # The rows in floats must no longer be the ones that judge a full window.
        if not self._earns[v]:
            self.model.length[v].deactivate()
            return
        for a in range(len(self.windows[v].classes)):
            self.model.w[v, a].setub(1.001 * self.windows[v].length * self._pace[v])

    def _add_revenue(self, money: float) -> Any:
        """Returns the revenue of all windows."""

        def revenue(model: Any, v: int) -> Any:
            if not self._earns[v]:
                return 0
            weights = self.windows[v].weights * self._steepest[v] / (self._pace[v] * money)
            values = self.windows[v].unit_values / money
            curved = [weight * model.y[v, a] for a, weight in enumerate(weights.tolist())]
            linear = [value * model.x[v, a] for a, value in enumerate(values.tolist()) if value]
            return pyo.quicksum(curved + linear)

        self.model.revenue = pyo.Expression(range(len(self.windows)), rule=revenue)
        return pyo.quicksum(self.model.revenue.values())

    def add_tangent(self, v: int, a: int, point: float) -> bool:
        """Returns whether the tangent is new."""
        if (v, a, point) in self._tangent_points:
            return False
        self._tangent_points.add((v, a, point))
        height = float(self.windows[v].curve(np.array(point))) / self._steepest[v]
        slope = self.windows[v].slope(point) / self._steepest[v]
        intercept = self._pace[v] * (height - slope * point)
        self.model.tangent.add(self.model.y[v, a] <= intercept + slope * self.model.w[v, a])
        return True

    def add_even_tangents(self, v: int, count: int) -> None:
        window = self.windows[v]
        if not self._earns[v]:
            return
        if not window.decay:
            count = 1  # without decay, g is a straight line
        most_work = np.minimum(window.work(window.most), window.length)
        for a, most in enumerate(most_work.tolist()):
            for point in np.linspace(0, most, count).tolist():
                self.add_tangent(v, a, point)

    def overestimates(self, v: int, work: Floats) -> Floats:
        """By how much money each of the window's terms lies above its true value, in the model's solution."""
        window = self.windows[v]
        if not self._earns[v]:
            return np.zeros(len(work))
        claimed = np.array([self.model.y[v, a].value for a in range(len(work))]) * self._steepest[v] / self._pace[v]
        return window.weights * (claimed - window.curve(work))
