"""`bid` on 50 past lots, against solving each once at the default gap, one after another."""

from __future__ import annotations

import time
from collections.abc import Mapping, Sequence
from statistics import median

from kinds import generated
from printing import head, row, times
from synthetic import past_lots, stored

import remanopt
from remanopt.interface.commands.processes import processes
from remanopt.studies.bid.instances import in_counts, with_lot
from remanopt.studies.bid.optima import PRECISION

LOTS = 50
JOBS = 2


def bids(cap: float, seeds: range) -> None:
    head("Plant", "A lot's size", "bid (s)", "Loop (s)", "ratio", "bid's range", "Loop's range", "Outcomes within 1%")
    plants = {"month": stored("month"), "calendar-2x6x4": generated("calendar-2x6x4", seeds[0])}
    remanopt.solve(plants["month"])  # the loop's imports are not timed
    for name, plant in plants.items():
        for part in (0.2, 0.1, 0.05):
            _row(name, plant, past_lots(plant, LOTS, part, seeds[-1]), part)


def _row(name: str, plant: remanopt.Instance, lots: Sequence[Mapping[str, int]], part: float) -> None:
    began = time.perf_counter()
    with processes(JOBS) as executor:
        bid = remanopt.bid(plant, lots, executor=executor)
    seconds = time.perf_counter() - began
    widths = [(own.range[1] - own.range[0]) / own.worth for own in bid.outcomes if own.range and own.worth]

    began = time.perf_counter()
    loop_widths = _loop(in_counts(plant), lots)
    loop_seconds = time.perf_counter() - began
    speed = [f"{seconds:.1f}", f"{loop_seconds:.1f}", times(seconds / loop_seconds)]
    settled = sum(width <= PRECISION for width in widths)
    row(name, f"{part:.0%}", *speed, f"{median(widths):.1%}", f"{median(loop_widths):.1%}", settled)


def _loop(plant: remanopt.Instance, lots: Sequence[Mapping[str, int]]) -> list[float]:
    """The width of each worth's range, as a part of it."""
    without, *within = (remanopt.solve(with_lot(plant, lot, 1)) for lot in ({}, *lots))
    return [(_slack(without) + _slack(own)) / ((own.profit or 0.0) - (without.profit or 0.0)) for own in within]


def _slack(result: remanopt.Result) -> float:
    assert result.bound is not None
    assert result.profit is not None
    return result.bound - result.profit
