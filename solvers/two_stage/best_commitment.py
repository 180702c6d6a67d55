"""The best verified commitment of a two-stage problem, in the place that a plan has in a `Search`."""

from __future__ import annotations

import math

from ...instances.salvage import all_salvaged
from ...instances.two_stage.problem import TwoStage
from ...instances.two_stage.risk import expected
from ..backends.budget import Budget
from ..model import GAP_OF_GAIN
from ..search.proof import Proof
from .valuation import Valuation, best_of_both, without_spare_overtime

DEFAULT_GAP = 1e-4


class BestCommitment(Proof):
    """Its profit is the problem's objective. A bound of −∞ proves that no commitment suits all scenarios."""

    def __init__(self, problem: TwoStage, gap: float | None, budget: Budget) -> None:
        of_salvage = problem.objective([all_salvaged(instance) for instance in problem.instances])
        asked, of_gain = (DEFAULT_GAP, GAP_OF_GAIN) if gap is None else (float(gap), None)
        super().__init__(budget, asked, of_gain, of_salvage, progress=None)
        self.problem = problem
        self.best: Valuation | None = None

    @property
    def profit(self) -> float:
        return self.problem.objective(self.best.profits) if self.best else -math.inf

    @property
    def turnover(self) -> float:
        """Huge amounts in a scenario that does not count must not make the noise swallow the objective."""
        if self.best is None:
            return 0.0
        weights = self.problem.risk.weights(self.best.profits, self.problem.probabilities)
        return expected(self.best.turnovers, weights)

    def offer(self, valuation: Valuation | None) -> None:
        if valuation is None:
            return
        if self.best and self.best.commitment == valuation.commitment:
            self.best = without_spare_overtime(self.problem, best_of_both(self.best, valuation))
        elif self._is_better(trimmed := without_spare_overtime(self.problem, valuation)):
            self.best = trimmed
        self._drop_refuted_bound()

    def _is_better(self, valuation: Valuation) -> bool:
        """Where only the tail counts, many commitments tie. The one that earns more on average is then better."""
        if self.best is None:
            return True
        gain = self.problem.objective(valuation.profits) - self.profit
        gain_on_average = self.problem.expected(valuation.profits) - self.problem.expected(self.best.profits)
        rounding = 1e-14 * self.turnover
        return gain > rounding or (gain >= -rounding and gain_on_average > rounding)
