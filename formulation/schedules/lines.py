"""A station with the classes that it can finish, which gives its window in any period."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ...instances import Instance
from ...instances.instance import class_numbers, deterioration_rate, stations_of
from ..arrays import Ints
from ..timing import station_shifts
from .chords import ChordWindow, chord_flows
from .windows import Window, rho


class Line:
    """Its arrays run over its classes, by falling ρ. `most` limits the units of each of the instance's classes."""

    def __init__(self, instance: Instance, station: int, most: Sequence[int]) -> None:
        self.station = station
        self.shifts = station_shifts(instance, station)

        numbers = class_numbers(instance)
        rate_of = {numbers[name]: rate for name, rate in stations_of(instance)[station].rates.items()}
        rho_of = {
            i: rho(instance.classes[i].price or 0.0, rate, deterioration_rate(instance, i))
            for i, rate in rate_of.items()
            if most[i] and self.shifts.full_units(rate)
        }
        order = sorted(rho_of, key=lambda i: (-rho_of[i], instance.classes[i].name))

        self.classes = np.array(order, dtype=np.int64)
        self.rates = np.array([rate_of[i] for i in order])
        self.most = np.array([most[i] for i in order], dtype=np.int64)
        self._rho = np.array([rho_of[i] for i in order])
        self._prices = np.array([instance.classes[i].price or 0.0 for i in order])
        self._betas = np.array([deterioration_rate(instance, i) for i in order])
        # A class without a price has no value to lose, so it must not bring a second β to the station.
        has_price = np.array([instance.classes[i].price is not None for i in order], dtype=bool)
        self._betas[~has_price] = self._betas[has_price].max(initial=0.0)
        self._room_by_length: dict[float, Ints] = {}
        self.has_one_beta = len(set(self._betas.tolist())) <= 1

    def _room(self, period: int) -> Ints:
        length = self.shifts.length(period)
        if length not in self._room_by_length:  # thousands of windows have a few lengths
            fitting = [self.shifts.units(period, rate) for rate in self.rates.tolist()]
            self._room_by_length[length] = np.minimum(self.most, fitting)
        return self._room_by_length[length]

    def window(self, period: int, at_most: Ints | None = None) -> Window:
        """`at_most` limits each of the instance's classes in this one window."""
        start = self.shifts.start(period)
        length = self.shifts.length(period)
        most = self._room(period)
        if at_most is not None:
            most = np.minimum(most, at_most[self.classes])

        if self.has_one_beta:
            kind, beta = Window, float(self._betas[0])
            flows, omega = self._rho * math.exp(-beta * start), np.zeros(len(most))
        else:
            kind, beta = ChordWindow, 0.0
            flows, omega = chord_flows(self._prices, self._betas, self.rates, start, length)
        order = np.argsort(-omega, kind="stable")
        order = order[most[order] > 0]
        return kind(
            station=self.station,
            period=period,
            start=start,
            length=length,
            beta=beta,
            classes=self.classes[order],
            rates=self.rates[order],
            rho=flows[order],
            omega=omega[order],
            most=most[order],
        )


def working_lines(instance: Instance, most: Sequence[int]) -> list[Line]:
    """The stations that can finish a unit of some class."""
    lines = [Line(instance, station, most) for station in range(len(stations_of(instance)))]
    return [line for line in lines if len(line.classes)]
