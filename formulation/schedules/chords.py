"""A window whose classes decay at different rates. No fixed order is then exactly best, but one bound holds for all.

At the window's start a unit is worth v = r exp(−β start). Over the window's length U, exp(−βτ) lies below its chord
1 − sτ, with s = (1 − exp(−βU)) / U, and by at most (βU)²/8. For losses that grow linearly, Smith's rule gives the best
order: by falling ω = v s μ. With w_a the work of the first a classes in that order, the window earns at most

    Σ_a (v_a − ω_a / 2μ_a²) x_a  −  Σ_a (ω_a − ω_{a+1}) w_a² / 2,      ω_{m+1} = 0.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..arrays import Floats
from .windows import Window


@dataclass(frozen=True, eq=False)
class ChordWindow(Window):
    """Its classes stand by falling ω. Money flows in at the rate ρ − ωτ, so its `beta` is 0."""

    curve_bounds: ClassVar[tuple[float | None, float | None]] = (None, 0)

    @property
    def decay(self) -> float:
        start_values = self.unit_values + self.omega / (2 * self.rates**2)  # v
        slopes = np.divide(self.omega, start_values * self.rates, out=np.zeros(len(self.omega)), where=start_values > 0)
        return float(slopes.max(initial=0.0))

    @property
    def unit_values(self) -> Floats:
        """v_a − ω_a / 2μ_a²."""
        return self.rho / self.rates

    @property
    def weights(self) -> Floats:
        """ω_a − ω_{a+1}."""
        return -np.diff(self.omega, append=0.0)

    def curve(self, work: Floats) -> Floats:
        return -(work**2) / 2

    def slope(self, work: float) -> float:
        return -work

    @property
    def stake(self) -> float:
        return float(self.unit_values @ self.most)


def chord_flows(prices: Floats, betas: Floats, rates: Floats, start: float, length: float) -> tuple[Floats, Floats]:
    """Each class's ρ and ω, in a window of this start and length."""
    start_values = prices * np.exp(-betas * start)  # v
    slopes = -np.expm1(-betas * length) / length  # s
    omega = start_values * slopes * rates
    return start_values * rates - omega / (2 * rates), omega
