"""All tables end to end in one set of arrays, so that every class's best entry at any prices is found at once."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ....formulation.arrays import Floats, Ints
from ....formulation.profit_table import ProfitTable, Run
from ...backends.budget import Budget
from ...greedies.paper import is_concave
from .rows import Rows


@dataclass(frozen=True)
class Box:
    """Class i may take the positions `low[i]` to `high[i]`."""

    low: Ints
    high: Ints

    def __and__(self, other: Box) -> Box:
        return Box(np.maximum(self.low, other.low), np.minimum(self.high, other.high))

    @property
    def is_empty(self) -> bool:
        return bool((self.low > self.high).any())


@dataclass(frozen=True)
class Choice:
    """The best entries within a box, by profit less the price of what they use."""

    of_run: Ints
    """A position for each run."""
    run_losses: Floats
    """How far each lies below its class's best; infinite for a run outside the box."""
    values: Floats
    """Of each class's best."""


class Entries:
    """A *position* is an index into `k` and `profit`. Runs are numbered through all classes."""

    def __init__(self, tables: Sequence[ProfitTable], rows: Rows, budget: Budget) -> None:
        self.tables = tables
        self.rows = rows
        lengths = np.array([len(table) for table in tables])
        self.first: Ints = np.cumsum(lengths) - lengths
        self.whole = Box(self.first, self.first + lengths - 1)

        opening_uses = [bool(own.any()) for own in rows.limits.per_open]
        runs = [np.array(_runs(*own)) for own in budget.paced(zip(tables, opening_uses, strict=True))]
        run_counts = np.array([len(own) for own in runs])
        self.run_owner = np.repeat(np.arange(len(tables)), run_counts)
        self.first_run: Ints = np.cumsum(run_counts) - run_counts
        self.run_first, run_stops = np.concatenate(runs).T + self.first[self.run_owner]
        self.run_last = run_stops - 1

        # Within a run the slopes fall. NumPy orders complex numbers by their real part first, so with the run's
        # number as that part, one binary search finds where every run's slope falls below its price.
        self._sorted_steps = np.empty(lengths.sum(), dtype=complex)
        self.k = np.empty(lengths.sum(), dtype=np.int64)
        self.profit = np.empty(lengths.sum())
        for i, table in budget.paced(enumerate(tables)):
            own = slice(self.first[i], self.first[i] + len(table))
            self.k[own] = table.k
            self.profit[own] = table.profit
            run_lengths = runs[i][:, 1] - runs[i][:, 0]
            self._sorted_steps.real[own] = np.repeat(self.first_run[i] + np.arange(len(run_lengths)), run_lengths)
            self._sorted_steps.imag[own][:-1] = np.diff(table.profit) / -table.lot
        self._sorted_steps.imag[self.run_last] = np.inf
        self._run_is_open = self.k[self.run_first] > 0
        self._wanted_steps = np.arange(len(self.run_first), dtype=complex)

    def run_at(self, positions: Ints) -> Ints:
        runs: Ints = self.run_first.searchsorted(positions, side="right") - 1
        return runs

    def owner_at(self, positions: Ints) -> Ints:
        owners: Ints = self.first.searchsorted(positions, side="right") - 1
        return owners

    def positions_of(self, k: Sequence[int]) -> Ints:
        """Of a plan that the classes' own rules allow."""
        within_tables = [table.k.searchsorted(units) for table, units in zip(self.tables, k, strict=True)]
        return self.first + np.array(within_tables, dtype=np.int64)

    def tables_in(self, box: Box) -> list[ProfitTable]:
        starts = (box.low - self.first).tolist()
        stops = (box.high - self.first + 1).tolist()
        return [table[start:stop] for table, start, stop in zip(self.tables, starts, stops, strict=True)]

    def choose(self, y: Floats, box: Box) -> Choice:
        owner = self.run_owner
        run_prices = self.rows.unit_prices(y)[owner]
        opening_prices = self.rows.opening_prices(y)[owner] * self._run_is_open
        self._wanted_steps.imag = -run_prices
        low = np.maximum(self.run_first, box.low[owner])
        high = np.minimum(self.run_last, box.high[owner])
        positions = np.minimum(np.maximum(self._sorted_steps.searchsorted(self._wanted_steps), low), high)

        values = self.profit[positions] - run_prices * self.k[positions] - opening_prices
        values[low > high] = -np.inf
        best_values = np.maximum.reduceat(values, self.first_run)
        return Choice(positions, best_values[owner] - values, best_values)

    def best_positions(self, choice: Choice) -> Ints:
        """One for each class; of equal ones, the first."""
        positions: Ints = np.minimum.reduceat(
            np.where(choice.run_losses == 0, choice.of_run, len(self.k)), self.first_run
        )
        return positions

    def narrowed(self, box: Box, choice: Choice, affordable_loss: float) -> Box:
        """The box without the runs at its ends that lose more than this."""
        kept = choice.run_losses <= affordable_loss
        low = np.minimum.reduceat(np.where(kept, self.run_first, len(self.k)), self.first_run)
        high = np.maximum.reduceat(np.where(kept, self.run_last, 0), self.first_run)
        return box & Box(low, high)

    def losses_in(self, box: Box, y: Floats, classes: Iterable[int]) -> Iterator[Floats]:
        """For each class, how far each of its entries in the box lies below its best there, at the prices y."""
        unit_prices = self.rows.unit_prices(y)
        opening_prices = self.rows.opening_prices(y)
        for i in classes:
            own = slice(box.low[i], box.high[i] + 1)
            # y·use(k) − f(k), worked out in place, since a table can be long.
            net_costs: Floats = np.multiply(unit_prices[i], self.k[own], dtype=np.float64)
            net_costs -= self.profit[own]
            first_open = 1 if self.k[box.low[i]] == 0 else 0
            net_costs[first_open:] += opening_prices[i]
            net_costs -= net_costs.min()
            yield net_costs


def _runs(table: ProfitTable, opening_uses: bool) -> list[Run]:
    """The table's own runs set k = 0 apart. Here it joins the next, where the first step is like any other."""
    has_plain_start = len(table) > 1 and table.k[0] == 0 and table.k[1] == table.lot and not opening_uses
    return [(0, len(table))] if has_plain_start and is_concave(table) else table.runs
