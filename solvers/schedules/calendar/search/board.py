"""A calendar's windows as arrays. A schedule on them is x, with a row for each window and a column for each place."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from .....formulation.arrays import Floats, Ints
from .....formulation.limits import SpanLimit
from .....formulation.rules.shape import Made
from .....formulation.schedules.stock_and_loads import PeriodRules
from .....formulation.schedules.windows import Window, unit_charges
from ....result import Batch
from ...batches import fillings_of
from ...columns.window_arrays import WindowArrays
from ...problem import Problem


class CalendarBoard:
    """The windows come in order of period."""

    def __init__(self, problem: Problem, windows: Sequence[Window], period_rules: PeriodRules) -> None:
        self.problem = problem
        self.windows = windows
        self.period_rules = period_rules
        self.arrays = WindowArrays.of(windows)
        self.period_of = np.array([window.period for window in windows])
        self.has_class = self.arrays.most > 0
        """False for the places that only pad a row."""
        charges = unit_charges(problem.search.instance)[self.arrays.classes]
        self.unit_gains = np.abs(self.arrays.rho / self.arrays.rates - charges)
        """For each place, about how much a unit there gains or loses against salvage."""

    def made(self, x: Floats | Ints) -> Floats:
        """By class and period. `x` may end before the last window."""
        made = np.zeros(self.period_rules.arrivals.shape)
        np.add.at(made, (self.arrays.classes[: len(x)], self.period_of[: len(x), None]), x)
        return made

    def units_of(self, x: Floats | Ints, term: Made) -> float:
        """Of a term that has a period."""
        places = self.places_of(term)
        return float(x.ravel()[places].sum())

    def places_of(self, term: Made) -> Ints:
        """Places are numbered through, window after window."""
        return self._places_by_term.get(term, np.zeros(0, dtype=np.int64))

    @cached_property
    def _places_by_term(self) -> dict[Made, Ints]:
        places: dict[Made, list[int]] = {}
        for v, window in enumerate(self.windows):
            for place, i in enumerate(window.classes.tolist(), v * self.has_class.shape[1]):
                places.setdefault(Made(i, window.period), []).append(place)
                places[Made(i, window.period, window.station)] = [place]
        return {term: np.array(own) for term, own in places.items()}

    def uses_of(self, span: SpanLimit) -> tuple[Ints, Floats]:
        """The places that take any of it, and how much."""
        firsts, stops = (self.period_of.searchsorted(span.periods, side) for side in ("left", "right"))
        windows = np.concatenate(list(map(np.arange, firsts, stops)))
        uses = span.limit.per_unit[self.arrays.classes[windows]] * self.has_class[windows]
        rows, columns = np.nonzero(uses)
        return windows[rows] * uses.shape[1] + columns, uses[rows, columns]

    def whole_periods(self, first: int, last: int) -> Ints:
        """The windows of all periods from that of window `first` to that of window `last`, as far as there are any."""
        earliest, latest = self.period_of[np.clip([first, last], 0, len(self.windows) - 1)]
        return np.flatnonzero((self.period_of >= earliest) & (self.period_of <= latest))

    def read(self, schedule: Sequence[Batch]) -> Ints:
        x = np.zeros_like(self.arrays.most)
        x[self.has_class] = np.concatenate(fillings_of(self.problem.search.instance, schedule, self.windows))
        return x

    def offer(self, x: Ints) -> None:
        used = np.flatnonzero(x.any(axis=1)).tolist()
        self.problem.offer((self.windows[v], x[v, : len(self.windows[v].classes)]) for v in used)
