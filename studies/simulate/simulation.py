"""A plan under random grading and random times, against what the model says it earns."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...formulation.arrays import Floats
from ...formulation.rules.own import refuse_own_rules
from ...instances import Instance, InstanceError
from ...instances.errors import ContentError, first_few, suggestion
from ...instances.items import refuse_items
from ...instances.notebook import html_figures, html_summary
from ...solvers.backends.budget import Progress
from ...solvers.backends.interrupts import deferred_interrupts, interrupted
from ...solvers.result import as_plain
from ...solvers.solve.cautions import cautions
from ...solvers.solve.options import TIME_LIMIT, check_options, check_whole, is_integer
from ...solvers.solve.solve import solve
from ...solvers.verifier.audit import Audit
from ..explain.bottlenecks import full_loads
from ..verify import Plan, audit_plan
from .calendar_floor import CalendarFloor
from .shop_floor import DISTRIBUTIONS, ShopFloor

PERCENTILES = (5, 25, 50, 75, 95)
MAX_REPLICATIONS = 1_000_000


@dataclass(frozen=True, kw_only=True)
class Simulation:
    """Without a plan to run, the figures are None and `warnings` says why."""

    distribution: str
    seed: int
    replications: int = 0
    model_profit: float | None = None
    mean: float | None = None
    standard_deviation: float | None = None
    confidence_interval: tuple[float, float] | None = None
    """95%, for the mean, by Student's t."""
    percentiles: dict[str, float] = field(default_factory=dict)
    relative_error: float | None = None
    """|mean − model| / mean, as in the paper's section 3.3."""
    quantities: dict[str, int] = field(default_factory=dict)
    profits: tuple[float, ...] = ()
    warnings: tuple[str, ...] = ()
    interrupted: bool = False

    def records(self) -> list[dict[str, Any]]:
        """A row for each replication, as `pandas.DataFrame` takes them."""
        return [{"replication": number, "profit": profit} for number, profit in enumerate(self.profits, 1)]

    def to_dict(self) -> dict[str, Any]:
        return as_plain(self)

    def _repr_html_(self) -> str:
        headline = "there is no plan to run" if self.mean is None else f"mean profit {self.mean:,.2f}"
        keys = ("distribution", "replications", "model_profit", "standard_deviation", "confidence_interval")
        figures = {key: getattr(self, key) for key in keys}
        figures |= {f"percentile {percent}": profit for percent, profit in self.percentiles.items()}
        return html_summary("Simulation", headline, html_figures(figures), notes=self.warnings)


def simulate(
    instance: Instance,
    plan: Plan | None = None,
    *,
    distribution: str = "exponential",
    replications: int = 30,
    seed: int = 0,
    time_limit: float | None = TIME_LIMIT,
    progress: Progress | None = None,
    charset: str | None = None,
) -> Simulation:
    """Run a plan (as `verify` takes it; by default the optimal one). The time limit is for finding the plan."""
    _check(instance, distribution, replications, seed, time_limit)
    replications, seed = int(replications), int(seed)
    with deferred_interrupts():
        warnings = cautions(instance)
        if plan is None:
            plan = solve(instance, time_limit=time_limit, progress=progress)
            warnings = [*plan.warnings, *(plan.conflict or ())]
            if plan.profit is None:
                return Simulation(
                    distribution=distribution, seed=seed, warnings=tuple(warnings), interrupted=interrupted()
                )
        checked, notes = audit_plan(instance, plan, None, time_limit, charset)
        if checked.profit is None or (checked.schedule is not None and checked.broken):
            raise InstanceError(
                f"plan: it cannot be run, because {checked.broken[0]}; `verify` lists every broken rule"
            )
        if checked.ledger:
            floor: ShopFloor = CalendarFloor(instance, checked.k, checked.schedule or ())
        else:
            floor = ShopFloor(instance, checked.k, checked.schedule)
        profits = replicate(floor, distribution, replications, seed, progress)
        stopped = interrupted()
    mean = float(profits.mean())
    spread = None
    interval = None
    if len(profits) > 1:
        from scipy.special import stdtrit

        spread = float(profits.std(ddof=1))
        half = float(stdtrit(len(profits) - 1, 0.975)) * spread / math.sqrt(len(profits))
        interval = (mean - half, mean + half)
    return Simulation(
        distribution=distribution,
        seed=seed,
        replications=len(profits),
        model_profit=checked.profit,
        mean=mean,
        standard_deviation=spread,
        confidence_interval=interval,
        percentiles={str(p): float(np.percentile(profits, p)) for p in PERCENTILES},
        relative_error=abs(mean - checked.profit) / abs(mean) if mean else None,
        quantities=checked.quantities,
        profits=tuple(profits.tolist()),
        warnings=(*warnings, *notes, *checked.broken, *_about_resources(instance, checked, distribution)),
        interrupted=stopped,
    )


def _about_resources(instance: Instance, plan: Audit, distribution: str) -> Iterator[str]:
    """Where one holds the plan back, the stations have time to spare, and the plan looks safer than it is."""
    full = dict.fromkeys(load.resource for load in full_loads(instance, plan.ledger.loads() if plan.ledger else ()))
    if full and distribution != "deterministic":
        yield (
            f"resources do not vary in a simulation, so the spread leaves out any risk in {first_few(list(full), 3)}; "
            "if that is working time, give its pace as the rate of a class or a station, and simulate again"
        )


def replicate(
    floor: ShopFloor, distribution: str, replications: int, seed: int, progress: Progress | None = None
) -> Floats:
    """Replication n depends only on the seed and n. Ctrl-C keeps those that are done."""
    profits: list[float] = []
    while len(profits) < replications and not (profits and interrupted()):
        if progress:
            progress(f"Replication {len(profits) + 1} of {replications}")
        rng = np.random.default_rng([seed, len(profits)])
        profits.append(floor.profit(floor.draw(distribution, rng)))
    return np.array(profits)


def check_sampling(replications: int, seed: int) -> None:
    if not (is_integer(replications) and 1 <= replications <= MAX_REPLICATIONS):
        raise InstanceError(f"replications: {replications!r} is not allowed; give 1 to {MAX_REPLICATIONS:,}")
    check_whole("seed", seed, least=0)


def _check(instance: Instance, distribution: str, replications: int, seed: int, time_limit: float | None) -> None:
    check_options(instance, None, time_limit)
    refuse_items(instance, "simulate", "a plan does not say what to sell, ship and buy once a unit is late")
    refuse_own_rules(
        instance, "simulate", "a random run would not keep to them; simulate its plan on the plain instance"
    )
    check_sampling(replications, seed)
    if distribution not in DISTRIBUTIONS:
        raise InstanceError(
            f"distribution: {distribution!r} is unknown; {suggestion(str(distribution), DISTRIBUTIONS)}"
        )
    for c in instance.classes:
        if c.revenue_table is not None:
            raise ContentError(f"classes.{c.name}.revenue_table: a table has no times to simulate; give price and rate")
