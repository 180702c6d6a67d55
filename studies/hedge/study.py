"""Find the best commitment, compare it with planning for the average and with foresight, and write the answer up."""

from __future__ import annotations

import math
import statistics
from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import replace

from ...formulation.encodings import EncodingChoice, get_encoding
from ...instances.errors import first_few
from ...instances.two_stage.first_stage import OPEN, Commitment
from ...instances.values.numbers import counted
from ...solvers.backends.budget import Budget, Progress
from ...solvers.backends.interrupts import deferred_interrupts, interrupted, other_causes
from ...solvers.backends.outcome import NOISE, blur
from ...solvers.backends.solver import Solver
from ...solvers.result import relative_gap
from ...solvers.solve.methods import UNPROVABLE
from ...solvers.solve.options import Options
from ...solvers.two_stage.conflict import find_conflict
from ...solvers.two_stage.rounds import RELAXED
from ...solvers.two_stage.valuation import Valuation, valuation_of
from ..check_encoding.marking import vet
from .answer import FreshDraws, Hedge, ScenarioPlan
from .checked_arguments import Question
from .comparisons import (
    Average,
    Range,
    expected_profit,
    hedged_profit,
    plan_for_the_average,
    plan_with_foresight,
    profit_with_foresight,
)
from .passes import Passes
from .search import CommitmentSearch, Means
from .sizes import check_entries


def answered(
    question: Question,
    gap: float | None,
    time_limit: float | None,
    encoding: EncodingChoice,
    solver: str,
    executor: Executor | None,
    progress: Progress | None,
) -> Hedge:
    backend = Solver(solver)
    chosen = get_encoding(encoding, backend.native_sos)
    check_entries(question.problem, chosen)
    vetting = vet(chosen, solver)
    # With nothing first, no extensive form is needed. And a solver that the user chose is to do the work.
    of_a_scenario = Options(solver=solver, serves_a_model=bool(question.problem.first) and backend.name == "highs")
    with deferred_interrupts():
        means = Means(gap, chosen, backend, Passes(of_a_scenario, executor, progress), Budget(time_limit))
        search = CommitmentSearch(question.problem, means)
        average = Average() if search.proof.is_proved() else plan_for_the_average(question, search)
        search.run(most_commitments=1)
        optima = plan_with_foresight(search)  # before the slower rounds, which their bound may make needless
        search.run()
        if not vetting.is_right:
            search.proof.drop_bounds()
        for warning in vetting.warnings:
            search.proof.note(warning)

        best = search.proof.best
        if best is None:
            return _without_commitment(question, search, time_limit)
        with_foresight = profit_with_foresight(search.problem, optima, best) if optima else None
        fresh = _on_fresh_draws(question, search, best.commitment, time_limit)
        answer = replace(_with_commitment(search, best, average, with_foresight), fresh=fresh)
        warnings = [*_about_the_search(search, time_limit), *_about_the_comparisons(answer, average)]
        return replace(answer, warnings=(*question.warnings, *warnings))


def _outline(search: CommitmentSearch) -> Hedge:
    """What an answer holds with a commitment or without."""
    has_run = search.proof.record.models > 0
    return Hedge(
        status=search.proof.status,
        bound=search.proof.stated_bound,
        first={},
        risk_weight=search.problem.risk.weight,
        tail=search.problem.risk.tail,
        encoding=search.means.encoding.name if has_run else None,
        solver=search.means.solver.name if has_run else None,
        method="; ".join(_what_ran(search)),
        interrupted=interrupted(),
    )


def _what_ran(search: CommitmentSearch) -> Iterator[str]:
    rounds = search.rounds
    if rounds and rounds.last_wholeness:
        models = search.proof.record.about_models()
        yield f"of the extensive form, {models}; the last had {RELAXED[rounds.last_wholeness]}"
    else:
        yield "the extensive form was not solved"
    if solves := search.means.passes.solves:
        yield f"single scenarios were solved {counted(solves, 'time')}, by the search over tables"


def _without_commitment(question: Question, search: CommitmentSearch, time_limit: float | None) -> Hedge:
    warnings = [*question.warnings, *_about_the_search(search, time_limit)]
    if not search.proof.is_proved():
        return replace(_outline(search), warnings=tuple(warnings))
    conflict = find_conflict(search.problem, search.means.budget)
    if search.means.budget.spent:
        warnings.append("the search for the conflict was cut short, so it may list more scenarios than it needs")
    return replace(
        _outline(search),
        conflict=conflict.sentences,
        conflicting_scenarios=conflict.scenarios,
        warnings=tuple(warnings),
    )


def _with_commitment(
    search: CommitmentSearch, best: Valuation, average: Average, with_foresight: Range | None
) -> Hedge:
    problem, proof = search.problem, search.proof
    hedged = hedged_profit(search)
    vss = hedged - expected_profit(search, average.valuation) if average.valuation else None
    evpi = with_foresight - hedged if with_foresight else None
    turnover = problem.expected(best.turnovers)
    if not problem.first:  # all three plans are then the same
        vss = evpi = Range(0.0, 0.0, 0.0)
        turnover = 0.0
    least_vss = -math.inf if problem.risk.weight else 0.0  # caution has a price on average
    vss_value, vss_range = _stated(vss, least_vss, turnover)
    evpi_value, evpi_range = _stated(evpi, 0.0, turnover)

    names = [c.name for c in problem.instances[0].classes]
    scenarios = [
        ScenarioPlan(
            name=scenario.name,
            probability=scenario.probability,
            profit=plan.profit,
            quantities=dict(zip(names, plan.k, strict=True)),
            average_profit=average.valuation.plans[s].profit if average.valuation else None,
        )
        for s, (scenario, plan) in enumerate(zip(problem.scenarios, best.plans, strict=True))
    ]
    bound = proof.stated_bound
    return replace(
        _outline(search),
        objective=proof.profit,
        gap=None if bound is None else relative_gap(bound, proof.profit),
        first=_by_key(best.commitment),
        expected_profit=problem.expected(best.profits),
        tail_profit=problem.tail_profit(best.profits),
        scenarios=tuple(scenarios),
        vss=vss_value,
        vss_range=vss_range,
        evpi=evpi_value,
        evpi_range=evpi_range,
        average_first=None if average.commitment is None else _by_key(average.commitment),
        average_fails_in=average.fails_in,
    )


def _stated(difference: Range | None, least: float, turnover: float) -> tuple[float | None, tuple[float, float] | None]:
    """The value, and its range if one is proved. Theory says that it is no less than `least`."""
    if difference is None:
        return None, None
    turnover += abs(difference.value)  # the other side of the difference may hold more money
    unseen = blur(turnover)
    rounding = 0.0 if unseen else NOISE * turnover
    value = 0.0 if abs(difference.value) <= rounding else difference.value
    low, high = min(max(difference.low - unseen, least), value), max(difference.high + unseen, value)
    if high - low <= 2 * rounding:
        return value, (value, value)
    return value, (low, high) if math.isfinite(low) and math.isfinite(high) else None


def _by_key(commitment: Commitment) -> dict[str, float]:
    return {decision.key: bool(value) if decision.kind == OPEN else value for decision, value in commitment.items()}


def _on_fresh_draws(
    question: Question, search: CommitmentSearch, commitment: Commitment, time_limit: float | None
) -> FreshDraws | None:
    """A commitment looks too good on the draws that it was chosen for. These get a time limit of their own."""
    if not question.fresh:
        return None
    problem = replace(search.problem, scenarios=question.fresh)
    seconds = Budget(time_limit).left
    solved = search.means.passes.run("Valuing fresh draws", problem.instances, commitment, search.scenario_gap, seconds)
    if solved is None:
        return None
    valuation = valuation_of(commitment, solved)
    if valuation is None:
        return FreshDraws(draws=len(solved), without_plan=sum(own.plan is None for own in solved))
    profits = valuation.profits
    return FreshDraws(
        draws=len(profits),
        without_plan=0,
        expected_profit=problem.expected(profits),
        tail_profit=problem.tail_profit(profits),
        standard_error=statistics.stdev(profits) / math.sqrt(len(profits)) if len(profits) > 1 else None,
    )


def _about_the_search(search: CommitmentSearch, time_limit: float | None) -> Iterator[str]:
    proof = search.proof
    yield from proof.notes
    yield from other_causes()
    if proof.is_proved():
        return
    goal = "the commitment was proved" if proof.best else "a commitment was found that suits every scenario"
    if interrupted():
        yield f"interrupted before {goal}"
    elif search.rounds and search.rounds.was_cut_short:
        yield f"the time limit of {time_limit:g} s was reached before {goal}"
    elif not proof.notes:
        yield UNPROVABLE.format("commitment")


def _about_the_comparisons(answer: Hedge, average: Average) -> Iterator[str]:
    if average.warning:
        yield average.warning
    if answer.average_fails_in:
        scenarios = "scenario" if len(answer.average_fails_in) == 1 else "scenarios"
        yield f"there is no VSS, since planning for the average leaves no plan in {scenarios} " + first_few(
            answer.average_fails_in, 5
        )
    has_a_reason = average.warning or answer.average_fails_in
    missing = ["VSS"] * (answer.vss is None and not has_a_reason) + ["EVPI"] * (answer.evpi is None)
    if missing:
        cause = "interrupted" if interrupted() else "the time ended"
        yield f"{cause} before {' and '.join(missing)} could be worked out"
    if answer.fresh and answer.fresh.without_plan:
        failed = f"{answer.fresh.without_plan:,} of {answer.fresh.draws:,} fresh draws"
        yield f"no plan was found under this commitment in {failed}; draw more scenarios, or commit to less"
