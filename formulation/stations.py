"""Shared stations: the working windows, and what a window earns. docs/stations.md derives all of it.

A unit of class i earns the integral of ρ_i exp(−βt) over the time it is worked on, with ρ_i = β r_i / (exp(β/μ_i) − 1).
So a window is best worked in order of falling ρ. With w_a the work of its first a classes, it then earns

    exp(−β start) Σ_a (ρ_a − ρ_{a+1}) g(w_a),      g(w) = (1 − exp(−βw)) / β.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..instances import Instance
from ..instances.errors import TooLargeError
from ..instances.instance import required_units, salvage_value
from .domains import Domain
from .timing import Calendar, Floats, Ints, station_calendar

MAX_SLOTS = 30_000
"""The most (class, station, period) triples in a model."""


@dataclass(frozen=True, eq=False)
class Window:
    """One period of one station. The arrays run over the classes that fit in it, by falling ρ."""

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

    @property
    def weights(self) -> Floats:
        """ρ_a − ρ_{a+1}."""
        return -np.diff(self.rho, append=0.0)

    def work(self, x: Floats | Ints) -> Floats:
        """w_a, for x[a] units of each class."""
        return np.cumsum(x / self.rates)

    def revenue(self, x: Floats | Ints) -> float:
        return float(self.weights @ g(self.beta, self.work(x)))


def g(beta: float, w: Floats) -> Floats:
    return -np.expm1(-beta * w) / beta if beta else w


def rho(price: float, rate: float, beta: float) -> float:
    """Written with negative exponents, so that it cannot overflow."""
    return price * beta * math.exp(-beta / rate) / -math.expm1(-beta / rate) if beta else price * rate


def unit_charges(instance: Instance) -> Floats:
    """What remanufacturing a unit of each class gives up: its salvage and its unit cost."""
    return np.array([salvage_value(instance, i) + c.unit_cost for i, c in enumerate(instance.classes)])


class Line:
    """One station, and the classes it can finish, by falling ρ."""

    def __init__(self, instance: Instance, s: int, most: Sequence[int]) -> None:
        self.station, self.beta = s, instance.deterioration_rate or 0.0
        self.calendar: Calendar = station_calendar(instance, s)
        rates, full = instance.stations[s].rates, self.calendar.first + 1
        served = [
            (-rho(c.price or 0.0, rates[c.name], self.beta), c.name, i, rates[c.name])
            for i, c in enumerate(instance.classes)
            if c.name in rates and most[i] and self.calendar.units(full, rates[c.name])
        ]
        served.sort()
        self.rho = np.array([-row[0] for row in served])
        self.classes = np.array([row[2] for row in served], dtype=np.int64)
        self.rates = np.array([row[3] for row in served])
        self.most = np.array(most)[self.classes]

    def window(self, t: int) -> Window:
        days = self.calendar
        most = np.minimum(self.most, [days.units(t, rate) for rate in self.rates.tolist()])
        fits = most > 0
        discounted = self.rho[fits] * math.exp(-self.beta * days.start(t))
        return Window(
            self.station, t, days.start(t), days.length(t), self.beta,
            self.classes[fits], self.rates[fits], discounted, most[fits],
        )  # fmt: skip

    def periods_for(self, units: Ints) -> int:
        """Full windows enough for these units, if no unit waits that would fit in an earlier window.

        Each window but the last then has less time left than the slowest unit takes, so it holds at least as many
        units as a window of the slowest class alone, and is filled to within one such unit.
        """
        if not units.any():
            return 0
        rates, units = self.rates[units > 0], units[units > 0]
        slowest = float(rates.min())
        by_count = -(-int(units.sum()) // self.calendar.units(self.calendar.first + 1, slowest))
        filled = max(self.calendar.operating - 1 / slowest, 1 / float(rates.max()))
        return min(by_count, math.floor(float((units / rates).sum()) / filled) + 1)


def windows(instance: Instance, allowed: Sequence[Domain]) -> list[Window]:
    """Every window that an optimal plan can need."""
    most = [d.most for d in allowed]
    charge, beta = unit_charges(instance), instance.deterioration_rate or 0.0
    shared_minimum = required_units(instance) or any(r.minimum for r in instance.resources)
    # From `paying[i]` on, class i earns no more than salvage. Only `forced[i]` of its units can be needed after that:
    # with more, a lot could be dropped at no loss.
    paying, forced = np.zeros(len(most)), np.array(most)
    for i, (c, d) in enumerate(zip(instance.classes, allowed, strict=True)):
        price = c.price or 0.0
        if price > charge[i]:
            paying[i] = math.log(price / charge[i]) / beta if beta and charge[i] > 0 else math.inf
        if paying[i] < math.inf and not shared_minimum and d.may_open:
            forced[i] = d.low - d.may_close
    spans = []
    for line in (Line(instance, s, most) for s in range(len(instance.stations))):
        if len(line.classes):
            first, ends = line.calendar.first, paying[line.classes]
            last_paying = math.floor(ends[ends < math.inf].max(initial=0.0) / line.calendar.period)
            by_profit = max(first, last_paying) + line.periods_for(forced[line.classes])
            spans.append((line, first, min(first + line.periods_for(line.most), by_profit) + 1))
    refuse_slots(sum(len(line.classes) * (stop - first) for line, first, stop in spans), MAX_SLOTS)
    return [
        window for line, first, stop in spans for t in range(first, stop) if len((window := line.window(t)).classes)
    ]


def refuse_slots(slots: int, most: int) -> None:
    if slots > most:
        raise TooLargeError(
            f"stations: the schedule needs over {most:,} combinations of class, station and period; "
            "plan fewer returns at once, merge classes, or use longer periods"
        )
