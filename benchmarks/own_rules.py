"""Rules of a user's own through `extend`, beside the same rule added to `build_model` and given to HiGHS."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import pyomo.environ as pyo
from printing import head, row, times
from synthetic import best_known, plant, stored
from timing import proof_text, race

import remanopt

GAP = 1e-5
CALENDAR_GAP = 1e-3
TIME_LIMIT = 60
BATTERIES_A_WEEK = 200


def implies(model: Any, instance: remanopt.Instance) -> None:
    """Of the first ten classes, each odd one may open only together with the next."""
    names = [c.name for c in instance.classes[:10]]
    needs = dict(zip(names[::2], names[1::2], strict=False))
    model.needs = pyo.Constraint(list(needs), rule=lambda m, name: m.open[name] <= m.open[needs[name]])


def fair(model: Any, instance: remanopt.Instance) -> Any:
    """Each unit of the smallest quantity earns 150 for every class."""
    names = [c.name for c in instance.classes]
    model.smallest = pyo.Var(domain=pyo.NonNegativeReals)
    model.at_least = pyo.Constraint(names, rule=lambda m, name: m.k[name] >= m.smallest)
    return 150 * len(names) * model.smallest


def robust(model: Any, instance: remanopt.Instance) -> None:
    """The first resource suffices if any fifth of the classes takes 30% more (Bertsimas and Sim, 2004)."""
    resource = instance.resources[0]
    use = {c.name: c.uses[resource.name] for c in instance.classes}
    model.level = pyo.Var(domain=pyo.NonNegativeReals)
    model.above = pyo.Var(list(use), domain=pyo.NonNegativeReals)
    model.overrun = pyo.Constraint(list(use), rule=lambda m, c: 0.3 * use[c] * m.k[c] <= m.level + m.above[c])
    usual = sum(use[c] * model.k[c] for c in use)
    reserve = max(len(use) // 5, 1) * model.level + sum(model.above.values())
    model.worst_case = pyo.Constraint(expr=usual + reserve <= resource.capacity)


def weekly(model: Any, instance: remanopt.Instance) -> None:
    """For a horizon of whole weeks from a Monday."""
    assert isinstance(instance.horizon, int)

    def within_delivery(m: Any, monday: int) -> Any:
        week = range(monday, monday + 7)
        return sum(c.uses["batteries"] * m.made[c.name, t] for c in instance.classes for t in week) <= BATTERIES_A_WEEK

    model.batteries = pyo.Constraint(range(1, instance.horizon + 1, 7), rule=within_delivery)


RULES: tuple[Callable[[Any, remanopt.Instance], Any], ...] = (implies, fair, robust)


def own_rules(cap: float, seeds: range) -> None:
    head("Instance", "Rule", "extend (s), or (gap)", "MB", "Below the best known", "build_model (s)", "ratio")
    for name in ("own-20", "own-200"):
        for rule in RULES:
            instance = stored(name).extend(rule)
            (ours,) = race(instance, ["remanopt"], TIME_LIMIT, GAP)
            (peer,) = race(instance, ["build_model"], TIME_LIMIT, GAP)
            shortfall = max(1 - (ours.profit or 0) / (best_known(f"{name} {rule.__name__}") or 1), 0)
            ratio = times(peer.seconds / ours.seconds, not peer.proved)
            row(name, rule.__name__, proof_text(ours), f"{ours.megabytes:.0f}", f"{shortfall:.0e}", peer, ratio)

    head("Kind", *(f"{rule.__name__} (s), or (gap)" for rule in RULES))
    for kind, classes in (("concave", 20), ("setups", 20), ("concave", 200), ("setups", 200)):
        plants = [plant(kind, classes, seed) for seed in seeds]
        runs = [[race(own.extend(rule), ["remanopt"], TIME_LIMIT, GAP)[0] for own in plants] for rule in RULES]
        row(f"{kind}-{classes}x3", *(" / ".join(map(proof_text, own)) for own in runs))

    head("quarter", "Proof (s), or (gap)", "ratio")
    plain = stored("quarter").replace({"time_unit": "hour", "start_date": "2027-03-01"})
    by_key = plain.replace({"resources.batteries.per": "week", "resources.batteries.capacity": BATTERIES_A_WEEK})
    variants = {"plain": plain, "batteries by key": by_key, "batteries by extend": plain.extend(weekly)}
    found = {name: race(instance, ["remanopt"], cap, CALENDAR_GAP)[0] for name, instance in variants.items()}
    for name, run in found.items():
        row(name, proof_text(run), times(run.seconds / found["plain"].seconds))
