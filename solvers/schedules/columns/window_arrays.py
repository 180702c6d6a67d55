"""Many windows as arrays, so that all are valued at once."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from ....formulation.arrays import Flags, Floats, Ints
from ....formulation.schedules.windows import Window


@dataclass(frozen=True)
class WindowArrays:
    """A row for each window, with its classes in order. Short rows end in places that can hold no unit.

    In both kinds of window, money flows in at the rate ρ exp(−βτ) − ωτ, at the time τ after the window's start.
    """

    classes: Ints
    rates: Floats
    rho: Floats
    omega: Floats
    most: Ints
    length: Floats
    beta: Floats

    @classmethod
    def of(cls, windows: Sequence[Window]) -> WindowArrays:
        sizes = np.array([len(window.classes) for window in windows])
        is_filled = np.arange(sizes.max()) < sizes[:, None]

        def padded(name: str, filler: float) -> np.ndarray:
            rows = np.full(is_filled.shape, filler)
            rows[is_filled] = np.concatenate([getattr(window, name) for window in windows])
            return rows

        return cls(
            classes=padded("classes", 0),
            rates=padded("rates", 1.0),
            rho=padded("rho", 0.0),
            omega=padded("omega", 0.0),
            most=padded("most", 0),
            length=np.array([window.length for window in windows], dtype=float),
            beta=np.array([window.beta for window in windows], dtype=float),
        )

    def __len__(self) -> int:
        return len(self.length)

    def __getitem__(self, rows: Ints | Flags | slice) -> WindowArrays:
        return WindowArrays(*(getattr(self, field.name)[rows] for field in fields(self)))

    def revenues(self, x: Ints) -> Floats:
        """`x` has a filling for each window."""
        durations = x / self.rates
        starts = np.cumsum(durations, axis=1) - durations
        revenues: Floats = inflow(self.rho, self.omega, self.beta[:, None], starts, durations).sum(axis=1)
        return revenues

    def by_class(self, x: Ints, classes: int) -> Ints:
        """The same fillings, with a column for each of the instance's classes."""
        units = np.zeros((len(x), classes), dtype=np.int64)
        rows, places = np.nonzero(x)
        units[rows, self.classes[rows, places]] = x[rows, places]
        return units


def inflow(rho: Floats, omega: Floats, beta: Floats, start: Floats | float, duration: Floats) -> Floats:
    """The integral of ρ exp(−βτ) − ωτ, from `start` and for `duration`."""
    beta = np.maximum(beta, 1e-100)  # as good as 0, and safe to divide by
    discounted = np.exp(-beta * start) * -np.expm1(-beta * duration) / beta
    money: Floats = rho * discounted - omega * duration * (start + duration / 2)
    return money
