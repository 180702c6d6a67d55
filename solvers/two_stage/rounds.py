"""Give the extensive form to the solver, first relaxed and then whole, until a commitment is proved.

A relaxed second stage proposes a commitment. Solving each scenario under it then gives its value.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from ...formulation.encodings import Encoding
from ...formulation.profit_table import ProfitTable
from ...instances.two_stage.first_stage import Commitment
from ..backends.budget import Budget, Progress
from ..backends.solver import Solver
from ..search.proof import capped_stake
from ..tables.room import WORTH_RESCALING
from ..tables.secant_rounds import SecantRounds, Wholeness
from ..tables.start import first_steps
from .best_commitment import BestCommitment
from .rules_alone import any_commitment
from .scaled_form import ScaledForm
from .valuation import Valuation, verified

RELAXED = {
    Wholeness.NOTHING: "the second stage relaxed",
    Wholeness.CHOICES: "the later quantities relaxed",
    Wholeness.ALL: "nothing relaxed",
}
_ROUNDS = ((Wholeness.NOTHING, False), (Wholeness.CHOICES, False), (Wholeness.ALL, False), (Wholeness.ALL, True))
"""The last narrows the solver's tolerances, which a gap of 0 can need."""


class Rounds(SecantRounds):
    _loosest = Wholeness.NOTHING

    def __init__(
        self,
        found: BestCommitment,
        tables: Sequence[Sequence[ProfitTable]],
        encoding: Encoding,
        solver: Solver,
        progress: Progress | None = None,
    ) -> None:
        self._form = ScaledForm(found.problem, tables, encoding)
        super().__init__(found, solver, self._form.offset, self._form.stake)
        self._found = found
        self._tables = tables
        self._encoding = encoding
        self._progress = progress
        self._proposed: Commitment | None = None
        self.was_cut_short = False
        found.stake = capped_stake(self._form.stake, (step for own in tables for step in first_steps(own))) or 1.0

    @property
    def gap_of_the_parts(self) -> float:
        """The gap, relative to the scenarios' profits. Losses and commitments can leave the objective far smaller."""
        size = max(abs(self._estimate), abs(self._offset))
        return self._found.tolerance_near(self._estimate) / size if size else 0.0

    def commitments(self, budget_of_a_round: Callable[[], Budget]) -> Iterator[Commitment]:
        """The caller values each, and offers that, before it asks for the next."""
        rounds = list(_ROUNDS)
        while not self._found.is_proved():
            if self._drop_prohibitive_costs():
                rounds = list(_ROUNDS)
            if not rounds:
                return
            wholeness, tight = rounds.pop(0)
            budget = budget_of_a_round()
            best_before = self._found.best
            self._proposed = None
            self.solve(wholeness, budget, tight)
            self.was_cut_short = budget.spent
            if (best := self._found.best) and best is not best_before:
                yield best.commitment  # its plans are the solver's, and outside the tail they may be arbitrary
            elif self._proposed is not None:
                yield self._proposed
            if self.was_cut_short:
                return

    def _drop_prohibitive_costs(self) -> bool:
        """Returns whether the best commitment shows any."""
        best = self._found.best
        if best is None or self._stake <= WORTH_RESCALING * max(best.turnovers):  # no room is below the turnover
            return False
        form = ScaledForm(self._found.problem, self._tables, self._encoding, self._form.rooms_beside(best))
        if WORTH_RESCALING * form.stake >= self._stake:
            return False
        self._form = form
        self._rescale(form.offset, form.stake)
        return True

    def _check_rules_alone(self, budget: Budget) -> None:
        found = any_commitment(self._found.problem, budget)
        self._found.offer(found.valuation)
        if found.is_infeasible:
            self._found.tighten(-math.inf, source="the rules alone")

    def _model(self, wholeness: Wholeness, pause: Callable[[], None]) -> Any:
        if self._progress:
            self._progress(f"Solving the extensive form, with {RELAXED[wholeness]}")
        return self._form.model(wholeness, pause)

    def _set_start(self, model: Any) -> bool:
        if self._found.best:
            self._form.set_start(model, self._found.best)
        return self._found.best is not None

    def _take_solution(self, model: Any, wholeness: Wholeness) -> None:
        self._proposed = self._form.commitment(model)
        if wholeness is not Wholeness.ALL:
            return
        if plans := verified(self._found.problem, self._proposed, self._form.plans(model)):
            self._found.offer(Valuation(self._proposed, plans, slacks=[math.inf] * len(plans)))

    def _refine(self, model: Any, allowance: float) -> bool:
        return self._form.refine(model, allowance)
