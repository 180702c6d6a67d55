"""What a commitment is compared with: planning for the average, and knowing the scenario beforehand."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ...instances import Instance
from ...instances.errors import ContentError
from ...instances.two_stage.first_stage import Commitment
from ...instances.two_stage.problem import TwoStage
from ...solvers.backends.interrupts import interrupted
from ...solvers.search.proof import FINE_GAP
from ...solvers.two_stage.valuation import Valuation, commitment_of, valuation_of
from .average import mean_scenario
from .checked_arguments import Question
from .search import CommitmentSearch

_AVERAGE_SHARE = 0.25
"""Of the time left, for the mean scenario and again for valuing its commitment."""


@dataclass(frozen=True)
class Average:
    """What comes of planning for the mean scenario."""

    commitment: Commitment | None = None
    valuation: Valuation | None = None
    fails_in: tuple[str, ...] = ()
    """The scenarios in which that commitment is proved to leave no plan."""
    warning: str = ""


@dataclass(frozen=True)
class Range:
    """A figure that verified plans give, and what is proved of its true value."""

    value: float
    low: float
    high: float

    def __sub__(self, other: Range) -> Range:
        return Range(self.value - other.value, self.low - other.high, self.high - other.low)


def plan_for_the_average(question: Question, search: CommitmentSearch) -> Average:
    """Its commitment is offered to the search, which therefore never ends below it."""
    commitment: Commitment = {}
    warning = ""
    if question.problem.first:
        try:
            mean = mean_scenario(question.instance, question.problem, question.keys)
        except ContentError as error:
            return Average(warning=f"the scenarios' means make no valid instance, so there is no VSS: {error}")
        gap = min(search.scenario_gap, FINE_GAP)  # near its optimum, the first stage can still differ much
        (best,) = _known_beforehand(search, "Planning for the average", [mean], gap, _AVERAGE_SHARE)
        if best is None:
            return Average(
                warning="" if interrupted() else "no plan was found for the mean scenario, so there is no VSS"
            )
        commitment = best.commitment
        if best.slacks[0] > search.proof.gap * abs(best.profits[0]) + FINE_GAP * best.plans[0].turnover:
            warning = "the plan for the mean scenario is not proved, so VSS may be too high; raise the time limit"

    solved = search.value("Valuing the plan for the average", commitment, _AVERAGE_SHARE if commitment else 1.0)
    outcomes = zip(question.problem.scenarios, solved or (), strict=False)
    fails_in = tuple(scenario.name for scenario, own in outcomes if own.is_infeasible)
    return Average(commitment, valuation_of(commitment, solved), fails_in, warning)


def plan_with_foresight(search: CommitmentSearch) -> list[Valuation | None] | None:
    """Each scenario's own optimum; None if the time has ended. No commitment earns more, so they bound the search."""
    problem, proof = search.problem, search.proof
    if not problem.first or proof.status == "infeasible" or search.means.budget.spent:
        return None
    share_of_time = 1.0 if proof.is_proved() else 0.5
    optima = _known_beforehand(search, "Planning with foresight", problem.instances, search.scenario_gap, share_of_time)
    if interrupted():
        return None
    proof.tighten(problem.objective([own.bounds[0] if own else math.inf for own in optima]), source="foresight")
    return optima


def profit_with_foresight(problem: TwoStage, optima: Sequence[Valuation | None], hedged: Valuation) -> Range:
    """A plan under the commitment is open to one who knows the scenario, too."""
    profits = [max(own.profits[0], z) if own else z for own, z in zip(optima, hedged.profits, strict=True)]
    bounds = [max(own.bounds[0], z) if own else math.inf for own, z in zip(optima, profits, strict=True)]
    return Range(problem.expected(profits), problem.expected(profits), problem.expected(bounds))


def _known_beforehand(
    search: CommitmentSearch, purpose: str, instances: Sequence[Instance], gap: float, share_of_time: float
) -> list[Valuation | None]:
    """For each instance, the best commitment where that instance is certain."""
    problem, means = search.problem, search.means
    if problem.meet_a_minimum_by_setup:  # an ordinary solve never sets up a class to make nothing
        return [_by_extensive_form(CommitmentSearch(problem.certain_of(own), means)) for own in instances]

    solved = means.passes.run(purpose, instances, {}, gap, share_of_time * means.budget.left)
    if solved is None:
        return [None] * len(instances)
    return [
        Valuation(commitment_of(instance, problem.first, own.plan), [own.plan], [own.slack]) if own.plan else None
        for instance, own in zip(instances, solved, strict=True)
    ]


def _by_extensive_form(search: CommitmentSearch) -> Valuation | None:
    search.run()
    best = search.proof.best
    if best is None:
        return None
    bound = search.proof.stated_bound
    return Valuation(best.commitment, best.plans, [math.inf if bound is None else bound - best.profits[0]])


def expected_profit(search: CommitmentSearch, valuation: Valuation) -> Range:
    value = search.problem.expected(valuation.profits)
    return Range(value, value, search.problem.expected(valuation.bounds))


def hedged_profit(search: CommitmentSearch) -> Range:
    """Without a risk weight, its range is that of the optimum. With one, it is that of the commitment found."""
    proof = search.proof
    assert proof.best is not None
    if search.problem.risk.weight:
        return expected_profit(search, proof.best)
    bound = proof.stated_bound
    return Range(proof.profit, proof.profit, math.inf if bound is None else bound)
