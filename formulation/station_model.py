"""The MILP for shared stations: quantities, assignment and order decided together.

For window v, with its classes a = 1..m by falling ρ (see stations.py):

    x_va ∈ {0, 1, ...}                      units of class a in the window
    w_va = Σ_{b ≤ a} x_vb / μ_b             work done when class a ends;  w_vm ≤ the window's length
    y_va ≤ g(τ) + g'(τ) (w_va − τ)          one tangent for each chosen point τ
    revenue_v = Σ_a (ρ_a − ρ_{a+1}) y_va
    k_i = the sum of class i's x over all windows

g is concave, so its tangents lie above it and the model's optimum bounds the profit. Tangents at a solution's own
w make the model exact there. Work is counted in the window's slowest unit, whatever the user's unit of time.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ..instances import Instance
from ..instances.instance import leftover_salvage, salvage_value
from .domains import Domain, domains
from .limits import Limit
from .rows import add_allowed_quantities, add_limits
from .scaling import readable_limits
from .stations import Window, g, unit_charges, windows
from .timing import Floats


def all_salvaged(instance: Instance) -> float:
    in_classes = sum(salvage_value(instance, i) * n for i, n in enumerate(instance.available))
    return in_classes + leftover_salvage(instance)


def build_station_model(instance: Instance) -> Any:
    """With twelve tangents a term, in the instance's money."""
    allowed = domains(instance)
    spans = windows(instance, allowed)
    model = assemble_stations(instance, allowed, spans, readable_limits(instance), 1.0, all_salvaged(instance))
    for v, window in enumerate(spans):
        add_even_tangents(model, v, window, 12)
    return model


def quantity_model(instance: Instance, allowed: Sequence[Domain], limits: Sequence[Limit]) -> tuple[Any, Any]:
    """A model of the quantities under every rule, and what they cost, counting the salvage given up."""
    model = pyo.ConcreteModel("remanopt")
    add_allowed_quantities(model, allowed)
    charge = unit_charges(instance).tolist()
    costs = sum(charge[i] * model.k[i] + c.setup_cost * model.open[i] for i, c in enumerate(instance.classes))
    return model, costs + add_limits(model, limits)


def assemble_stations(
    instance: Instance,
    allowed: Sequence[Domain],
    spans: Sequence[Window],
    limits: Sequence[Limit],
    money: float,
    constant: float = 0.0,
) -> Any:
    """The model without tangents. Its objective is the gain over salvaging everything, in units of `money`."""
    model, costs = quantity_model(instance, allowed, limits)
    slots = [(v, a) for v, window in enumerate(spans) for a in range(len(window.classes))]
    x = model.x = pyo.Var(slots, domain=pyo.Integers, bounds=lambda _, v, a: (0, int(spans[v].most[a])))
    w = model.w = pyo.Var(slots, bounds=lambda _, v, a: (0, spans[v].length * _pace(spans[v])))
    y = model.y = pyo.Var(slots, bounds=(0, None))

    def work(_: Any, v: int, a: int) -> Any:
        return w[v, a] == (w[v, a - 1] if a else 0) + _pace(spans[v]) / float(spans[v].rates[a]) * x[v, a]

    def revenue(_: Any, v: int) -> Any:
        weights = spans[v].weights / (_pace(spans[v]) * money)
        return pyo.quicksum(weight * y[v, a] for a, weight in enumerate(weights.tolist()))

    of_class: list[list[Any]] = [[] for _ in allowed]
    for v, a in slots:
        of_class[spans[v].classes[a]].append(x[v, a])
    model.work = pyo.Constraint(slots, rule=work)
    model.total = pyo.Constraint(range(len(allowed)), rule=lambda m, i: m.k[i] == pyo.quicksum(of_class[i]))
    model.tangent, model.touching = pyo.ConstraintList(), set()
    model.revenue = pyo.Expression(range(len(spans)), rule=revenue)
    gain = pyo.quicksum(model.revenue.values()) - costs / money
    model.profit = pyo.Objective(expr=gain + constant + model.nothing, sense=pyo.maximize)
    return model


def add_tangent(model: Any, v: int, a: int, window: Window, point: float) -> bool:
    """Returns whether the tangent is new."""
    if (v, a, point) in model.touching:
        return False
    model.touching.add((v, a, point))
    slope, height = float(np.exp(-window.beta * point)), float(g(window.beta, np.array(point)))
    model.tangent.add(model.y[v, a] <= _pace(window) * (height - slope * point) + slope * model.w[v, a])
    return True


def add_even_tangents(model: Any, v: int, window: Window, count: int) -> None:
    for a, most in enumerate(np.minimum(window.work(window.most), window.length).tolist()):
        for point in np.linspace(0, most, count if window.beta else 1).tolist():
            add_tangent(model, v, a, window, point)


def overestimates(model: Any, v: int, window: Window, work: Floats) -> Floats:
    """By how much money each of the window's terms lies above its true value, at the model's solution."""
    claimed = np.array([model.y[v, a].value for a in range(len(work))]) / _pace(window)
    return window.weights * (claimed - g(window.beta, work))


def _pace(window: Window) -> float:
    return float(window.rates.min())
