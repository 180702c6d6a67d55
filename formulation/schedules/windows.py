"""A station's working windows, and what a window earns. docs/theory/stations.md derives all of it.

A unit of class i earns the integral of ρ_i exp(−βt) over the time it is worked on, with ρ_i = β r_i / (exp(β/μ_i) − 1).
So a window is best worked in order of falling ρ. With w_a the work of its first a classes, it then earns

    exp(−β start) Σ_a (ρ_a − ρ_{a+1}) g(w_a),      g(w) = (1 − exp(−βw)) / β.

That holds where a station's classes share one β. chords.py has the windows of other stations.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from ...instances import Instance
from ...instances.instance import deterioration_rate
from ...instances.salvage import unit_charge
from ...instances.values.numbers import ROUNDING
from ..arrays import Flags, Floats, Ints


@dataclass(frozen=True, eq=False)
class Window:
    """One period of one station. The arrays run over the classes that fit in it, by falling ρ.

    A *filling* x gives the units of each of those classes.
    """

    station: int
    period: int  # from 0
    start: float
    length: float
    beta: float
    classes: Ints
    rates: Floats
    rho: Floats
    """Already discounted to the window's start."""
    omega: Floats
    """0, except in a ChordWindow."""
    most: Ints
    """How many units of each class it could hold, if it held no other."""

    curve_bounds: ClassVar[tuple[float | None, float | None]] = (0, None)

    @property
    def decay(self) -> float:
        """The largest part of its value that a unit loses in a unit of time."""
        return self.beta

    @property
    def unit_values(self) -> Floats:
        """The part of the revenue that is linear in x. Here there is none."""
        return np.zeros(len(self.classes))

    @property
    def weights(self) -> Floats:
        """ρ_a − ρ_{a+1}."""
        return -np.diff(self.rho, append=0.0)

    def curve(self, work: Floats) -> Floats:
        """The concave function that the weights multiply."""
        return g(self.beta, work)

    def slope(self, work: float) -> float:
        return math.exp(-self.beta * work)

    def work(self, x: Floats | Ints) -> Floats:
        """w_a, for x[a] units of each class."""
        return np.cumsum(x / self.rates)

    @property
    def room(self) -> float:
        """Its length, and what binary arithmetic alone can add to a time on the clock."""
        return self.length + ROUNDING * (self.start + self.length)

    def holds(self, x: Ints) -> bool:
        return bool(self.work(x)[-1] <= self.room + ROUNDING * self.length)

    def changeovers(self, x: Ints) -> Floats:
        """The time at which each class starts, and then that at which the last one ends."""
        return self.start + np.append(0.0, self.work(x))

    def revenue(self, x: Floats | Ints) -> float:
        return float(self.unit_values @ x + self.weights @ self.curve(self.work(x)))

    @property
    def stake(self) -> float:
        """The size of the money that it can earn."""
        return self.revenue(self.most)

    def only(self, places: Flags) -> Self:
        """The same window for some of its classes."""
        arrays = {name: getattr(self, name)[places] for name in ("classes", "rates", "rho", "omega", "most")}
        return replace(self, **arrays)


def g(beta: float, w: Floats) -> Floats:
    return -np.expm1(-beta * w) / beta if beta else w


def rho(price: float, rate: float, beta: float) -> float:
    """Written with negative exponents, so that it cannot overflow."""
    if not beta:
        return price * rate
    return price * beta * math.exp(-beta / rate) / -math.expm1(-beta / rate)


def pays_until(price: float, charge: float, beta: float) -> float:
    """The time from which a unit earns no more than the charge for making it."""
    if price <= charge:
        return 0.0
    if not beta or charge <= 0:
        return math.inf
    return math.log(price / charge) / beta


def unit_charges(instance: Instance) -> Floats:
    return np.array([unit_charge(instance, i) for i in range(len(instance.classes))])


def deterioration_rates(instance: Instance) -> Floats:
    return np.array([deterioration_rate(instance, i) for i in range(len(instance.classes))])
