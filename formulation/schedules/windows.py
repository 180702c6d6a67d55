"""A station's working windows, and what a window earns. docs/stations.md derives all of it.

A unit of class i earns the integral of ρ_i exp(−βt) over the time it is worked on, with ρ_i = β r_i / (exp(β/μ_i) − 1).
So a window is best worked in order of falling ρ. With w_a the work of its first a classes, it then earns

    exp(−β start) Σ_a (ρ_a − ρ_{a+1}) g(w_a),      g(w) = (1 − exp(−βw)) / β.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...instances import Instance
from ...instances.instance import unit_charge
from ..arrays import Floats, Ints
from ..timing import station_calendar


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
    most: Ints
    """How many units of each class it could hold, if it held no other."""

    @property
    def weights(self) -> Floats:
        """ρ_a − ρ_{a+1}."""
        return -np.diff(self.rho, append=0.0)

    def work(self, x: Floats | Ints) -> Floats:
        """w_a, for x[a] units of each class."""
        return np.cumsum(x / self.rates)

    def changeovers(self, x: Ints) -> Floats:
        """The time at which each class starts, and then that at which the last one ends."""
        return self.start + np.append(0.0, self.work(x))

    def revenue(self, x: Floats | Ints) -> float:
        return float(self.weights @ g(self.beta, self.work(x)))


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


class Line:
    """One station, and the classes it can finish, by falling ρ. `most` limits the units of each class."""

    def __init__(self, instance: Instance, station: int, most: Sequence[int]) -> None:
        self.station = station
        self.beta = instance.deterioration_rate or 0.0
        self.calendar = station_calendar(instance, station)

        rates = instance.stations[station].rates
        rho_of: dict[int, float] = {}
        for i, c in enumerate(instance.classes):
            if c.name in rates and most[i] and self.calendar.full_units(rates[c.name]):
                rho_of[i] = rho(c.price or 0.0, rates[c.name], self.beta)
        order = sorted(rho_of, key=lambda i: (-rho_of[i], instance.classes[i].name))

        self.classes = np.array(order, dtype=np.int64)
        self.rho = np.array([rho_of[i] for i in order])
        self.rates = np.array([rates[instance.classes[i].name] for i in order])
        self.most = np.array(most)[self.classes]

    def window(self, period: int) -> Window:
        start = self.calendar.start(period)
        room = [self.calendar.units(period, rate) for rate in self.rates.tolist()]
        most = np.minimum(self.most, room)
        fits = most > 0
        return Window(
            station=self.station,
            period=period,
            start=start,
            length=self.calendar.length(period),
            beta=self.beta,
            classes=self.classes[fits],
            rates=self.rates[fits],
            rho=self.rho[fits] * math.exp(-self.beta * start),
            most=most[fits],
        )


def working_lines(instance: Instance, most: Sequence[int]) -> list[Line]:
    """The stations that can finish a unit of some class."""
    lines = [Line(instance, station, most) for station in range(len(instance.stations))]
    return [line for line in lines if len(line.classes)]
