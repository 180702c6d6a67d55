"""Secants on demand: a few secants bound a concave run from above, and more are added where solutions land."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ..formulation.encodings import Encoding
from ..formulation.encodings.runs import Runs
from ..formulation.encodings.secant import Secant
from ..formulation.tables import ProfitTable
from ..formulation.timing import Floats, Ints
from .adapter import RESOLUTION

SHORT = 40
"""Tables up to this long get all their secants at once."""

_STEPS = 2 ** np.arange(25)
_AROUND = np.concatenate([-_STEPS, [0], _STEPS])


def on_demand(encoding: Encoding) -> bool:
    return type(encoding) in (Runs, Secant)


class Secants:
    def __init__(self, tables: Sequence[ProfitTable], encoding: Encoding) -> None:
        self.tables, self.encoding = tables, encoding
        self.chosen: dict[int, Ints] = {
            i: np.linspace(1, len(table) - 2, 8).astype(np.int64)
            for i, table in enumerate(tables)
            if len(table) > SHORT and on_demand(encoding)
        }

    def encodings(self) -> list[Encoding]:
        def partial(only: Ints) -> Encoding:
            return Runs(only) if isinstance(self.encoding, Runs) else Secant(only.tolist())

        return [partial(self.chosen[i]) if i in self.chosen else self.encoding for i in range(len(self.tables))]

    def add_around(self, i: int, k: float) -> bool:
        """Secants at k, and ever more thinly on both sides. Returns whether any is new."""
        table, before = self.tables[i], self.chosen[i]
        wanted = np.searchsorted(table.k, k - 1e-6) + _AROUND
        self.chosen[i] = np.union1d(before, wanted[(wanted >= 0) & (wanted < len(table) - 1)])
        return len(self.chosen[i]) > len(before)

    def refine(self, model: Any, solution: Floats, allowance: float = 0.0) -> bool:
        """Add secants where the model claims more than the tables give, unless it is within the allowance in all."""
        excess = {}
        for i in self.chosen:
            table = self.tables[i]
            j = max(int(np.searchsorted(table.k, solution[i])) - 1, 0)
            true = np.interp(solution[i], table.k[j : j + 2], table.profit[j : j + 2])
            excess[i] = pyo.value(model.classes[i].profit) - true
        if sum(excess.values()) <= allowance:
            return False
        least = max(allowance / max(len(excess), 1), RESOLUTION / 100)
        return sum(self.add_around(i, solution[i]) for i, amount in excess.items() if amount > least) > 0
