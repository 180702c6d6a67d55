"""One table in one encoding, with nothing else in the model, set against what the table says.

A solver is asked what the block allows at each k. No code of the searches or of their models takes part.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np
import pyomo.environ as pyo

from ...formulation.encodings import Encoding
from ...formulation.profit_table import ProfitTable
from ...instances import InstanceError
from ..backends.budget import Budget, OutOfTimeError
from ..backends.solver import Solver
from .solver_runs import HIGHS_OPTIONS

_TOLERANCE = 1e-6
"""Of the table's largest amount of money."""
_ENDLESS = 1e3
"""A profit of this many times that amount is taken to have no limit."""


class Kind(Enum):
    NO_PROFIT = auto()
    ENDLESS = auto()
    TOO_HIGH = auto()
    TOO_LOW = auto()
    ENTRY_BARRED = auto()
    NO_ENTRY = auto()
    WRONG_OPEN = auto()


@dataclass(frozen=True)
class Fault:
    kind: Kind
    k: int
    profit: float = 0.0
    """The most that the block allows there."""

    def words(self, table: ProfitTable) -> str:
        at = f"at k = {self.k:,}"
        match self.kind:
            case Kind.NO_PROFIT:
                return "build() does not set block.profit"
            case Kind.ENDLESS:
                return f"{at} the profit has no upper limit"
            case Kind.ENTRY_BARRED:
                return f"the entry {at} is infeasible, with open = {int(self.k > 0)}"
            case Kind.NO_ENTRY:
                return f"k = {self.k:,} is feasible, though it is no entry"
            case Kind.WRONG_OPEN:
                return f"{at}, open can be {int(self.k == 0)}, but must be {int(self.k > 0)}"
        wrong = "too high: it reaches" if self.kind is Kind.TOO_HIGH else "too low: it reaches only"
        return f"{at} the profit is {wrong} {self.profit + 0.0:,.9g}, where the entry is {_entry(table, self.k):,.9g}"


class LoneBlock:
    """When it gives a fault, the block's variables hold the solution that shows it, if there is one."""

    def __init__(self, encoding: Encoding, table: ProfitTable, solver: Solver, budget: Budget) -> None:
        self.table = table
        self._name = encoding.name
        self._solver = solver
        self._budget = budget
        self._money = max(float(np.abs(table.profit).max()), 1.0)

        model = self._model = pyo.ConcreteModel()
        model.classes = pyo.Block([0])
        block = self.block = model.classes[0]
        block.k = pyo.Var(domain=pyo.Integers, bounds=(int(table.k[0]), int(table.k[-1])))
        block.open = pyo.Var(domain=pyo.Binary)
        encoding.build(block, table)

        # The questions go to copies, since an encoding may fix the block's own variables or change their bounds.
        model.k = pyo.Var()
        model.open = pyo.Var()
        model.profit = pyo.Var(bounds=(None, _ENDLESS * self._money))
        model.same_k = pyo.Constraint(expr=model.k == block.k)
        model.same_open = pyo.Constraint(expr=model.open == block.open)
        model.most_profit = pyo.Objective(expr=model.profit, sense=pyo.maximize)
        if hasattr(block, "profit"):
            model.same_profit = pyo.Constraint(expr=model.profit <= block.profit)

    def faults(self) -> Iterator[Fault]:
        """Over every whole k from the first entry to the last. The block's own bounds bar the others."""
        entries = self.table.k.tolist()
        if not hasattr(self.block, "profit"):
            yield Fault(Kind.NO_PROFIT, entries[0])
            return
        for k in entries:
            yield from self._faults_of_entry(k)
        for below, above in itertools.pairwise(entries):
            yield from self._forbidden(Kind.NO_ENTRY, below + 1, above - 1, opens=(0, 1))
        yield from self._faults_of_open(entries[0], entries[-1])

    def faults_at(self, k: int) -> Iterator[Fault]:
        if k in self.table.k:
            yield from self._faults_of_entry(k)
            yield from self._faults_of_open(k, k)
        else:
            yield from self._forbidden(Kind.NO_ENTRY, k, k, opens=(0, 1))

    def _faults_of_entry(self, k: int) -> Iterator[Fault]:
        entry = _entry(self.table, k)
        right_open = int(k > 0)
        for tight in (False, True):  # with a large M, the usual tolerances alone can seem to show a fault
            profit = self._most_profit((k, k), (right_open, right_open), tight)
            if profit is not None and abs(profit - entry) <= _TOLERANCE * self._money:
                return
        if profit is None:
            yield Fault(Kind.ENTRY_BARRED, k)
        elif profit >= (_ENDLESS - 1) * self._money:
            yield Fault(Kind.ENDLESS, k)
        else:
            yield Fault(Kind.TOO_HIGH if profit > entry else Kind.TOO_LOW, k, profit)

    def _faults_of_open(self, least: int, most: int) -> Iterator[Fault]:
        yield from self._forbidden(Kind.WRONG_OPEN, least, 0, opens=(1, 1))
        yield from self._forbidden(Kind.WRONG_OPEN, max(least, 1), most, opens=(0, 0))

    def _forbidden(self, kind: Kind, least: int, most: int, opens: tuple[int, int]) -> Iterator[Fault]:
        """A fault if any k in the range is feasible."""
        if least <= most and all(self._most_profit((least, most), opens, tight) is not None for tight in (False, True)):
            yield Fault(kind, round(self._model.k.value))

    def _most_profit(self, k: tuple[int, int], opens: tuple[int, int], tight: bool) -> float | None:
        """Within these bounds. None if the block allows nothing there."""
        self._model.k.bounds = k
        self._model.open.bounds = opens
        outcome = self._solver.run(self._model, self._budget, tight=tight, options=HIGHS_OPTIONS)
        if outcome.status == "failed":
            raise InstanceError(f"encoding {self._name}: {outcome.message}")
        if outcome.status == "stopped":
            raise OutOfTimeError
        return outcome.objective


def _entry(table: ProfitTable, k: int) -> float:
    return float(table.profit[table.k.searchsorted(k)])
