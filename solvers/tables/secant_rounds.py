"""A model over whole tables, solved again and again with the secants that its solutions show to be missing.

Nothing is pruned, so the model may hold any rows: those of many scenarios, or of a user's own rules. With every
quantity whole, a solver spends its time on the last unit of each. So the quantities are first relaxed, which bounds the
profit almost as well.
"""

from __future__ import annotations

import contextlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from enum import Enum, auto
from typing import Any, ClassVar

import numpy as np
import pyomo.environ as pyo

from ..backends.budget import Budget, OutOfTimeError
from ..backends.outcome import NOT_RUN, SPAN, Outcome
from ..backends.solver import Solver
from ..search.proof import FINE_GAP, Proof
from .solver_runs import HIGHS_OPTIONS, WITHOUT_SUB_MILPS

DISTANCES = 2 * 4 ** np.arange(1, 12)
"""Between secants. They are fewer than after pruning, since here there may be thousands of long tables."""
RELAXED_SHARE = 0.15
"""Of the gap, for the solver and again for the secants. The rest is for what whole units lose."""
_WHOLE_SHARE = 0.45
_ONLY_BRANCHING = WITHOUT_SUB_MILPS | HIGHS_OPTIONS
"""For a large LP with a few whole numbers, where HiGHS's heuristics take most of the time and find nothing."""


class Wholeness(Enum):
    """What stays whole in the classes' blocks. Each bounds the next from above, and is quicker to solve."""

    NOTHING = auto()
    CHOICES = auto()
    """The binaries, which say what opens and on which run of its table a class lies."""
    ALL = auto()

    def relax(self, variables: Iterable[Any]) -> None:
        for variable in variables:
            stays_whole = self is Wholeness.ALL or (self is Wholeness.CHOICES and variable.is_binary())
            if variable.is_integer() and not stays_whole:
                bounds = variable.bounds
                variable.domain = pyo.Reals
                variable.bounds = bounds


class SecantRounds(ABC):
    """The profit is offset + money × the model's objective, where money is stake / SPAN."""

    _loosest: ClassVar[Wholeness]
    """Of the first rounds."""

    def __init__(self, proof: Proof, solver: Solver, offset: float, stake: float) -> None:
        self._proof = proof
        self._solver = solver
        self._rescale(offset, stake)
        self.last_wholeness: Wholeness | None = None
        """Of the last model that the solver had."""

    def _rescale(self, offset: float, stake: float) -> None:
        self._offset = offset
        self._stake = stake
        """It also tells one model's bounds from those of the next, whose stake is smaller."""
        self._money = stake / SPAN or 1.0
        self._estimate = offset
        """Of the optimum, which the gap is relative to."""

    @abstractmethod
    def _model(self, wholeness: Wholeness, pause: Callable[[], None]) -> Any:
        """With the secants so far."""

    @abstractmethod
    def _set_start(self, model: Any) -> bool:
        """Give the model the best answer to start from, if there is one."""

    @abstractmethod
    def _take_solution(self, model: Any, wholeness: Wholeness) -> None: ...

    @abstractmethod
    def _refine(self, model: Any, allowance: float) -> bool:
        """Add secants, unless the objective is within the allowance of what the tables give. Returns whether any is."""

    @abstractmethod
    def _check_rules_alone(self, budget: Budget) -> None:
        """Prove that there is no answer, or offer one. Money in a model's rows can make a solver miss every answer."""

    def _take_interim(self, model: Any) -> None:  # noqa: B027 (it may stay empty)
        """For each better solution of a run, in case the time ends before more can be made of it."""

    def solve(self, wholeness: Wholeness, budget: Budget, tight: bool = False) -> None:
        """For as long as the secants are too few, or the gap turns out smaller than it seemed."""
        with contextlib.suppress(OutOfTimeError):
            while True:
                allowance = self._allowance(wholeness)
                model = self._model(wholeness, budget.check)
                outcome = self._run(model, wholeness, tight, allowance, budget)
                if outcome.objective is None:
                    return
                self._estimate = self._offset + self._money * outcome.objective
                self._take_solution(model, wholeness)
                if self._proof.is_proved() or self._proof.proves(self._proof.bound) or outcome.status != "optimal":
                    return
                was_too_loose = allowance > 2 * self._allowance(wholeness)
                if not self._refine(model, self._allowance(wholeness)) and not was_too_loose:
                    return

    def _allowance(self, wholeness: Wholeness) -> float:
        """In the model's money."""
        tolerance = self._proof.tolerance_near(self._estimate)
        if wholeness is Wholeness.ALL:
            return _WHOLE_SHARE * tolerance / self._money
        finest = FINE_GAP * abs(self._estimate)  # a relaxation proves no gap of 0
        return RELAXED_SHARE * max(tolerance, finest) / self._money

    def _run(self, model: Any, wholeness: Wholeness, tight: bool, allowance: float, budget: Budget) -> Outcome:
        proof = self._proof
        has_start = wholeness is not Wholeness.NOTHING and self._set_start(model)
        options = _ONLY_BRANCHING if wholeness is self._loosest else HIGHS_OPTIONS
        earlier_bound = proof.bound

        def take(outcome: Outcome) -> bool:
            if outcome.objective is not None:
                self._take_interim(model)
            bound = proof.beyond_tolerances(self._offset + self._money * outcome.bound, self._stake)
            if outcome.status == "infeasible" and not proof.has_answer:
                self._check_rules_alone(budget)
            elif not tight or proof.is_sharpening(bound, earlier_bound):
                proof.tighten(bound, source=self._stake)
            return proof.has_answer and proof.is_proved()

        outcome = self._solver.run(
            model, budget, gap=allowance, tight=tight, start=has_start, options=options, watch=take
        )
        proof.note(outcome.message)
        if outcome is NOT_RUN or outcome.status == "failed":
            return outcome
        proof.record.add_model(model, self._solver.name)
        self.last_wholeness = wholeness
        take(outcome)
        return outcome
