"""What each stage of the searches earns: the kind of instance that needs it, solved with it and without it.

The package has no switches for its stages. Each is switched off here, by replacing one of its names.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import mean
from typing import Any
from unittest import mock

import numpy as np
from printing import head, row, times
from stage_kinds import generated
from timing import Run, run_remanopt

import remanopt
from remanopt.formulation.rows import use
from remanopt.solvers.tables.subproblem import Subproblem

FIRST_SEED = 601


@dataclass(frozen=True)
class Stage:
    name: str
    target: str
    """The name that is replaced."""
    replacement: Any
    kind: str
    gap: float
    seeds: int = 5
    """More where a solve is quick, and only some seeds need the stage."""
    near: float | None = None
    """For a stage that gives an early plan, the goal is a plan this near the best, and not the proof."""
    contender: str = "remanopt"
    cap: float = 6.0
    """Seconds for each run. More where most would miss the goal either way."""

    def switched_off(self) -> Any:
        return mock.patch(f"remanopt.{self.target}", self.replacement)


def _nothing(*_: Any, **__: Any) -> None:
    return None


def _second_argument(_: Any, second: Any, *__: Any) -> Any:
    return second


def _no_twins(_: Any) -> dict[int, Any]:
    return {}


def _uses_without_totals(model: Any, _: Any, limits: Sequence[Any]) -> list[Any]:
    return [use(model, limit) for limit in limits]


def _every_window(arrays: Any) -> Any:
    return np.ones(len(arrays), dtype=bool)


def _no_patience(_: int) -> int:
    return 0


def _relaxed_quantities(_: Any, model: Any) -> Any:
    return Subproblem.solution(model)


_GENERAL = "solvers.tables.general_search.GeneralSearch."
_TREE = "solvers.tables.tree."
_STATIONS = "solvers.schedules.stations."
_CALENDAR = "solvers.schedules.calendar.search."
_PARTS = "solvers.schedules.calendar.parts."

STAGES = {
    "Tables": (
        Stage("Branch and bound", "solvers.tables.pruning.pruned_search.MOST_NODES", 0, "breaks-100x10", 1e-5),
        Stage("Twins", _TREE + "branching._twins", _no_twins, "identical-setups-100x5", 1e-5),
        Stage("Pseudo-costs", _TREE + "branching.Branching.learn", _nothing, "grades-50x2000-setups", 1e-4, cap=20),
        Stage("Purging columns", _TREE + "relaxation._SOLVES_BETWEEN_PURGES", math.inf, "maxopen-300x20", 1e-4, cap=30),
        Stage(
            "Local search", _TREE + "rounding.local_search._MOST_EXCHANGES", 0, "grades-50x2000-setups", 1e-4, cap=20
        ),
        Stage("The lattice", _TREE + "explorer.offer_lattice_rounding", _nothing, "equal-50x5", 1e-5),
        Stage("Combining moves", _TREE + "explorer.offer_combined", _nothing, "cores-2000-unrelated", 1e-4, cap=20),
        Stage("The beam", _TREE + "explorer.BEAMS", (), "lots-50x10", 1e-5, seeds=10, cap=20),
        Stage("Whole families", "solvers.tables.pruning.whole_families.FEW_RETURNS", -1, "families-30", 1e-6, seeds=10),
        Stage(
            "One run for all gaps",
            "solvers.tables.pruning.widening.Widening.complete_width",
            _nothing,
            "cores-60",
            1e-6,
            seeds=10,
        ),
        Stage(
            "Coarse rows",
            "solvers.tables.subproblem.Subproblem.has_many_digits",
            False,
            "cores-100-digits",
            1e-4,
            seeds=10,
            cap=20,
        ),
        Stage(
            "Totals of like classes",
            "formulation.tables.milp.uses_by_totals",
            _uses_without_totals,
            "one-equality-20x1",
            1e-6,
            seeds=10,
        ),
        Stage(
            "Secants on demand", "solvers.tables.secants.SHORT", math.inf, "concave-20x3", 1e-6, contender="unpruned"
        ),
        Stage("The rough greedy", "solvers.tables.start.ROUGH_ENTRIES", 10**12, "concave-2000x3", 1e-2, near=0.1),
        Stage("Nearby entries", _GENERAL + "_solve_nearby", _nothing, "setups-100x3-fair", 1e-5, cap=20),
        Stage(
            "Secants under fixed choices",
            _GENERAL + "_place_secants",
            _relaxed_quantities,
            "setups-100x3-fair",
            1e-5,
            cap=20,
        ),
    ),
    "Stations": (
        Stage(
            "The bound without decay", _STATIONS + "stages._ignore_decay", _nothing, "stations-4x10x30-no-decay", 1e-4
        ),
        Stage("Column generation", _STATIONS + "stages.find_prices", _nothing, "stations-5x20x60", 1e-4),
        Stage("Split units", "solvers.schedules.columns.splitting.MANY_PLACES", math.inf, "shop-3x60-setups", 1e-4),
        Stage(
            "Deciding openings",
            _STATIONS + "stages.with_openings_decided",
            _second_argument,
            "shop-2x7-few-open",
            1e-3,
            seeds=10,
        ),
        Stage(
            "The nearest quantities",
            _STATIONS + "stages.whole_quantities",
            _nothing,
            "stations-5x10x30-routes",
            1e-4,
            seeds=10,
        ),
        Stage("Diving", _STATIONS + "stages.NeighbourhoodSearch.dive", _nothing, "shop-2x12-routes", 1e-4),
        Stage(
            "Benders' cuts", _STATIONS + "stages.best_quantities", _nothing, "shop-2x12-routes", 1e-4, seeds=10, cap=20
        ),
        Stage("Neighbourhood search", _STATIONS + "stages.patience", _no_patience, "stations-6x15x60-quota", 3e-5),
    ),
    "Calendars": (
        Stage(
            "Split units first", _CALENDAR + "head_start._plan_with_split_units", _nothing, "calendar-10x40x13", 1e-3
        ),
        Stage(
            "Branching on openings",
            _CALENDAR + "openings.OpeningTree.dive",
            _second_argument,
            "shop-3x60x8-setups",
            1e-3,
        ),
        Stage(
            "Whole lots", _CALENDAR + "openings.OpeningTree._best_of", _nothing, "calendar-3x8x6-lots", 5e-3, seeds=20
        ),
        Stage("Relax-and-fix", _CALENDAR + "head_start.relax_and_fix", _nothing, "calendar-4x12x13", 1e-3),
        Stage("Rounding a period", _CALENDAR + "relax_and_fix.rounded_period", _nothing, "calendar-4x12x13", 1e-3),
        Stage(
            "Interim plans", _CALENDAR + "relax_and_fix._offer_interim", _nothing, "calendar-10x40x13", 1e-3, near=1e-2
        ),
        Stage(
            "Whole fillings",
            _CALENDAR + "head_start.has_many_places",
            _every_window,
            "shop-3x12x4-crew",
            5e-4,
            seeds=10,
            cap=20,
        ),
        Stage(
            "Neighbourhood search",
            _CALENDAR + "stages.patience",
            _no_patience,
            "shop-3x12x4-crew",
            2e-4,
            seeds=10,
            cap=20,
        ),
    ),
    "Items": (
        Stage("The whole head start", _CALENDAR + "stages.linear_relaxation", _nothing, "appliances-10x6", 5e-2),
        Stage(
            "Rounding quickly", _CALENDAR + "stages.round_quickly", _nothing, "appliances-30x13", 4e-2, seeds=3, cap=30
        ),
        Stage(
            "Whole openings", _CALENDAR + "stages.with_whole_openings", _nothing, "appliances-10x6-setups", 4e-2, cap=20
        ),
        Stage(
            "Rounding with care",
            _CALENDAR + "stages.round_with_care",
            _nothing,
            "appliances-10x6",
            0,
            near=5e-3,
            cap=15,
        ),
        Stage("Holding later blocks", _PARTS + "blocks.BLOCKS_AHEAD", 10**6, "gearboxes-15x40", 3e-2, seeds=3, cap=30),
        Stage(
            "Neighbourhood search",
            _CALENDAR + "stages.improve",
            _nothing,
            "gearboxes-15x40",
            0,
            near=1e-3,
            seeds=3,
            cap=40,
        ),
        Stage(
            "Two families at a time",
            _PARTS + "neighbourhoods.FAMILIES",
            None,
            "engines-12x26",
            0,
            near=1e-3,
            seeds=1,
            cap=40,
        ),
    ),
}


def every_stage(_cap: float, _seeds: range) -> None:
    """Each stage has its own cap and number of seeds."""
    remanopt.solve(remanopt.load("laptops"), encoding="runs")  # imports are not timed
    for model, stages in STAGES.items():
        head(model, "Kind", "Goal", "With (s)", "Without (s)", "ratio", "Most profit lost")
        for stage in stages:
            _stage_row(stage)


def _stage_row(stage: Stage) -> None:
    with_it = []
    without = []
    losses = []
    for seed in range(FIRST_SEED, FIRST_SEED + stage.seeds):
        instance = generated(stage.kind, seed)
        whole = run_remanopt(stage.contender, instance, stage.cap, stage.gap)
        with stage.switched_off():
            lacking = run_remanopt(stage.contender, instance, stage.cap, stage.gap)
        best = max(whole.profit or 0.0, lacking.profit or 0.0)
        with_it.append(_seconds_to_goal(stage, whole, best))
        without.append(_seconds_to_goal(stage, lacking, best))
        losses.append(1 - (lacking.profit or 0.0) / best)

    goal = f"A proof to {stage.gap:.0e}" if stage.near is None else f"A plan within {stage.near:.0e}"
    ratio = times(
        _mean_seconds(stage, without) / _mean_seconds(stage, with_it), without.count(None) > with_it.count(None)
    )
    row(stage.name, stage.kind, goal, _cell(stage, with_it), _cell(stage, without), ratio, f"{max(losses):.2%}")


def _seconds_to_goal(stage: Stage, run: Run, best: float) -> float | None:
    if stage.near is not None:
        return run.seconds_to(best * (1 - stage.near))
    return run.seconds if run.proved else None


def _mean_seconds(stage: Stage, seconds: Sequence[float | None]) -> float:
    return mean(stage.cap if own is None else own for own in seconds)


def _cell(stage: Stage, seconds: Sequence[float | None]) -> str:
    missed = f" ({seconds.count(None)} of {len(seconds)} missed)" if None in seconds else ""
    return f"{_mean_seconds(stage, seconds):.2f}{missed}"
