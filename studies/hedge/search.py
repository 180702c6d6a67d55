"""The extensive form proposes commitments, and passes over the scenarios value them. They share one time limit."""

from __future__ import annotations

import itertools
import math
import time
from dataclasses import dataclass

from ...formulation.encodings import Encoding
from ...formulation.two_stage.second_stage import scenario_tables
from ...instances.two_stage.first_stage import Commitment
from ...instances.two_stage.problem import TwoStage
from ...solvers.backends.budget import Budget
from ...solvers.backends.solver import Solver
from ...solvers.two_stage.best_commitment import BestCommitment
from ...solvers.two_stage.recourse import Solved
from ...solvers.two_stage.rounds import Rounds
from ...solvers.two_stage.valuation import valuation_of
from .passes import Passes
from .sizes import check_runs

_SCENARIO_SHARE = 0.1
"""Of the gap, for the solves of single scenarios."""
_VALUING_SHARE = 0.75
"""Of the time left. The rest is for what follows."""
_RESERVED_PASSES = 2.5
"""A round leaves time to value its commitment, and for the scenarios' own optima."""


@dataclass(frozen=True)
class Means:
    """What a search works with."""

    gap: float | None
    encoding: Encoding
    solver: Solver
    passes: Passes
    budget: Budget


class CommitmentSearch:
    def __init__(self, problem: TwoStage, means: Means) -> None:
        self.problem = problem
        self.means = means
        self.proof = BestCommitment(problem, means.gap, means.budget)
        self.rounds: Rounds | None = None
        self._valued: list[tuple[Commitment, list[Solved]]] = []
        self._seconds_of_a_pass: float | None = None

        tables = scenario_tables(problem, means.encoding)
        check_runs(sum(len(table.runs) for own in tables for table in own))
        if all(len(table) for own in tables for table in own):
            self.rounds = Rounds(self.proof, tables, means.encoding, means.solver, means.passes.progress)
        else:
            self.proof.tighten(-math.inf)  # in some scenario, a class's own rules allow no quantity
        self._commitments = self.rounds.commitments(self._budget_of_a_round) if self.rounds else iter(())

    @property
    def scenario_gap(self) -> float:
        return _SCENARIO_SHARE * self.rounds.gap_of_the_parts if self.rounds else 0.0

    def run(self, most_commitments: int | None = None) -> None:
        """A later call goes on where this one ends."""
        for commitment in itertools.islice(self._commitments, most_commitments):
            self.value("Valuing the commitment", commitment, _VALUING_SHARE)

    def _budget_of_a_round(self) -> Budget:
        left = self.means.budget.left
        if self._seconds_of_a_pass is None:
            return Budget(left / 2)
        return Budget(max(left - _RESERVED_PASSES * self._seconds_of_a_pass, left / 2))

    def value(self, purpose: str, commitment: Commitment, share_of_time: float) -> list[Solved] | None:
        """Solve each scenario under the commitment, and offer it as the best. None after Ctrl-C."""
        solved = next((solved for known, solved in self._valued if known == commitment), None)
        if solved is None:
            began = time.monotonic()
            seconds = share_of_time * self.means.budget.left
            solved = self.means.passes.run(purpose, self.problem.instances, commitment, self.scenario_gap, seconds)
            if solved is None:
                return None
            self._seconds_of_a_pass = time.monotonic() - began
            self._valued.append((commitment, solved))

        valuation = valuation_of(commitment, solved)
        self.proof.offer(valuation)
        if not self.problem.first and valuation:  # it is the only commitment that there is
            self.proof.tighten(self.problem.objective(valuation.bounds))
        return solved
