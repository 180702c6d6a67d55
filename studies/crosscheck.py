"""The greedy, the MILP and enumeration side by side.

The MILP runs unpruned at gap 0, with no start or bound from the greedy: pruning at zero prices would be the greedy.
With stations the dispatching rule is the MILP's start, but never part of its bound.
"""

from __future__ import annotations

import math
import random
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ..formulation.tables import class_tables
from ..instances import Instance
from ..instances.generator import KINDS, random_instance
from ..solvers.budget import Progress, deferred_interrupts, interrupted
from ..solvers.enumeration import plan_count
from ..solvers.greedy import greedy_is_exact
from ..solvers.result import Result, as_plain
from ..solvers.solve import TIME_LIMIT, EncodingChoice, check_options, solve
from ..solvers.station_enumeration import mix_count

SMALL_PLANS, SMALL_MIXES = 2_000_000, 1_000


@dataclass(frozen=True, kw_only=True)
class Check:
    ok: bool
    verdict: str
    greedy_is_exact: bool
    greedy_loss: float | None
    """The MILP's profit less the greedy's."""
    greedy: Result
    milp: Result
    enumeration: Result | None
    interrupted: bool

    def to_dict(self) -> dict[str, Any]:
        return as_plain(self)


def check(
    instance: Instance,
    *,
    encoding: EncodingChoice = "auto",
    time_limit: float | None = TIME_LIMIT,
    solver: str = "highs",
    progress: Progress | None = None,
) -> Check:
    """Fails where methods that should be exact differ, or where an exact greedy could not be confirmed."""
    check_options(instance, None, time_limit)
    small = mix_count(instance) <= SMALL_MIXES if instance.stations else plan_count(instance) <= SMALL_PLANS
    large_stations = bool(instance.stations) and not small  # gap 0 is out of reach, and nothing exact to set against it
    with deferred_interrupts():
        gap = None if large_stations else 0
        milp = solve(
            instance, "milp", encoding, gap, time_limit, solver=solver, prune=large_stations, progress=progress
        )
        greedy = solve(instance, "greedy")
        listed = solve(instance, "enumerate", time_limit=time_limit) if small else None
        stopped = interrupted()
    exact = not instance.stations and greedy_is_exact(instance, class_tables(instance))
    loss = None if milp.profit is None or greedy.profit is None else milp.profit - greedy.profit
    fault = _disagreement({"the greedy": greedy, "the MILP": milp, **({"enumeration": listed} if listed else {})})
    proved = milp.status in ("optimal", "infeasible")
    if fault is None and not proved and (exact or milp.profit is None):
        fault = "Inconclusive: the MILP was not proved; raise the time limit."
    return Check(
        ok=fault is None,
        verdict=fault or _verdict(greedy, milp, exact, loss),
        greedy_is_exact=exact,
        greedy_loss=loss,
        greedy=greedy,
        milp=milp,
        enumeration=listed,
        interrupted=stopped,
    )


def _rounding(result: Result) -> float:
    return 2e-9 * (math.fsum(abs(c.profit or 0.0) for c in result.classes) + abs(result.salvage_all_profit or 0.0))


def _disagreement(results: dict[str, Result]) -> str | None:
    """No method may have a plan above what another has proved."""
    for name, proof in results.items():
        for other, plan in results.items():
            if plan.profit is None:
                continue
            if proof.status == "infeasible":
                return f"Disagreement: {name} finds no plan possible, but {other} has one."
            if proof.bound is not None and plan.profit > proof.bound + max(_rounding(plan), _rounding(proof)):
                return f"Disagreement: {name} allows at most {proof.bound:,.6f}, but {other} earns {plan.profit:,.6f}."
    return None


def _verdict(greedy: Result, milp: Result, exact: bool, loss: float | None) -> str:
    if milp.status == "infeasible":
        return "No plan meets every rule."
    if loss is None:
        return "The greedy finds no plan that meets every rule; the MILP does."
    if exact:
        same = greedy.quantities == milp.quantities
        return "The greedy is exact here, and the MILP agrees" + ("." if same else " in profit; the quantities tie.")
    unproved = "" if milp.status == "optimal" else " The MILP's plan is not proved, so the loss may be larger."
    if loss <= _rounding(milp):
        return "The greedy is a heuristic here, and loses nothing against the MILP's plan." + unproved
    part = f" ({100 * loss / abs(milp.profit):.3g}% of the MILP's profit)" if milp.profit else ""
    return f"The greedy is a heuristic here, and loses {loss:,.2f}{part}.{unproved}"


def random_instances(count: int, seed: int) -> Iterator[Instance]:
    """Of each kind in turn. Instance n depends only on the seed and n."""
    for n in range(count):
        yield random_instance(random.Random(f"{seed}-{n}"), KINDS[n % len(KINDS)], f"synthetic-{seed}-{n}")
