"""A trial for any heuristic: its losses on seeded synthetic instances, and the worst of them, cut down."""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ...instances import Instance, InstanceError
from ...instances.errors import suggestion
from ...instances.notebook import html_figures, html_summary
from ...instances.synthetic.generator import check_kind, random_instance
from ...instances.synthetic.smaller import smaller_instances
from ...instances.values.fields import shown
from ...solvers.backends.interrupts import deferred_interrupts, interrupted
from ...solvers.result import as_plain
from ...solvers.solve.options import GREEDIES, check_whole
from ...solvers.solve.solve import solve
from .judging import Heuristic, Judgement, Outcome, judge

DEFAULT_KIND = "paper"
DEFAULT_COUNT = 200


@dataclass(frozen=True, kw_only=True)
class Challenge:
    """A loss is the gap between a plan's profit and the optimum, as a fraction of the larger of the two."""

    heuristic: str
    kind: str
    seed: int
    count: int
    """The instances that were judged. Each is counted in one of the next five."""
    optimal: int
    suboptimal: int
    no_plan: int
    broken: int
    raised: int
    mean_loss: float | None
    p95_loss: float | None
    worst_loss: float | None
    losses: tuple[float, ...]
    """Of each plan that meets every rule, in the instances' order. Without any, the three figures above are None."""
    counterexample: Instance | None
    fault: str | None
    """What the heuristic does on the counterexample."""
    interrupted: bool

    def records(self) -> list[dict[str, Any]]:
        """A row for each of the `losses`, as `pandas.DataFrame` takes them."""
        return [{"loss": loss} for loss in self.losses]

    def to_dict(self) -> dict[str, Any]:
        return as_plain(self) | {"counterexample": self.counterexample and self.counterexample.to_dict()}

    def _repr_html_(self) -> str:
        apart = ("heuristic", "losses", "counterexample", "fault")
        figures = html_figures({key: value for key, value in vars(self).items() if key not in apart})
        notes = [f"On its counterexample: {self.fault}"] if self.fault else []
        return html_summary("Challenge", self.heuristic, figures, notes=notes)


def challenge(
    heuristic: Heuristic | str,
    kind: str = DEFAULT_KIND,
    count: int = DEFAULT_COUNT,
    seed: int = 0,
    *,
    progress: Callable[[int, int], None] | None = None,
) -> Challenge:
    """Run a heuristic against the proved optimum, on `count` synthetic instances that each have a plan.

    `heuristic` is "greedy", "hull", or a function from an Instance to a mapping of class name to quantity. It may also
    return a Result, or None to give up. `progress` is called with the instances done and the instances in all.
    """
    name, function = _named(heuristic)
    check_kind(kind)
    check_whole("count", count, least=1)
    check_whole("seed", seed, least=0)
    count, seed = int(count), int(seed)  # NumPy's integers would not go into JSON

    judgements = []
    with deferred_interrupts():
        for n in range(count):
            if progress:
                progress(n, count)
            judgement = _judged_draw(function, kind, seed, n)
            if judgement is None:
                break
            judgements.append(judgement)
        failures = [own for own in judgements if own.outcome is not Outcome.OPTIMAL]
        worst = max(failures, key=lambda own: (own.outcome, own.loss or 0.0), default=None)
        smallest = worst and _shrunk(function, worst)
        stopped = interrupted()

    outcomes = Counter(own.outcome for own in judgements)
    losses = tuple(own.loss for own in judgements if own.loss is not None)
    return Challenge(
        heuristic=name,
        kind=kind,
        seed=seed,
        count=len(judgements),
        optimal=outcomes[Outcome.OPTIMAL],
        suboptimal=outcomes[Outcome.SUBOPTIMAL],
        no_plan=outcomes[Outcome.NO_PLAN],
        broken=outcomes[Outcome.BROKEN],
        raised=outcomes[Outcome.RAISED],
        mean_loss=float(np.mean(losses)) if losses else None,
        p95_loss=float(np.percentile(losses, 95)) if losses else None,
        worst_loss=max(losses, default=None),
        losses=losses,
        counterexample=smallest.instance if smallest else None,
        fault=smallest.fault if smallest else None,
        interrupted=stopped,
    )


def _named(heuristic: Heuristic | str) -> tuple[str, Heuristic]:
    if callable(heuristic):
        return str(getattr(heuristic, "__name__", type(heuristic).__name__)), heuristic
    if isinstance(heuristic, str) and heuristic in GREEDIES:
        return heuristic, partial(solve, method=heuristic)
    cure = suggestion(str(heuristic), GREEDIES)
    raise InstanceError(f"heuristic: {shown(heuristic)} is neither a function nor the name of a greedy; {cure}")


def _judged_draw(heuristic: Heuristic, kind: str, seed: int, n: int) -> Judgement | None:
    """Instance n depends only on the kind, the seed and n. One without a plan is drawn again. None after Ctrl-C."""
    rng = random.Random(f"{kind}-{seed}-{n}")
    judgement = None
    while judgement is None and not interrupted():
        judgement = judge(heuristic, random_instance(rng, kind, f"synthetic-{kind}-{seed}-{n}"))
    return None if interrupted() else judgement  # a heuristic that was cut short is not at fault


def _shrunk(heuristic: Heuristic, failure: Judgement) -> Judgement:
    """Make one change after another, while the heuristic fails in the same way."""
    while smaller := _smaller_failure(heuristic, failure):
        failure = smaller
    return failure


def _smaller_failure(heuristic: Heuristic, failure: Judgement) -> Judgement | None:
    for instance in smaller_instances(failure.instance, failure.optimum):
        judgement = judge(heuristic, instance)
        if interrupted():
            return None
        if judgement and judgement.fails_like(failure):
            return judgement
    return None
