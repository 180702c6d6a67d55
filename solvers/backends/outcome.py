"""What a solver's run gives back, and the sizes of number that it can be trusted with."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...formulation.arrays import Floats, Ints

RESOLUTION = 1e-6
"""The smallest difference in the objective that a solver is trusted to see."""
SPAN = 1e5
"""Money is scaled so that the largest gain or loss of one decision is this."""
NOISE = 1e-9
"""A bound this near the profit, relative to the money summed into it, is the profit: solvers resolve no finer."""


@dataclass(frozen=True)
class Outcome:
    """Of a maximisation. If `objective` is not None, the solution has been loaded into the model."""

    status: Literal["optimal", "infeasible", "stopped", "failed"]
    objective: float | None = None
    bound: float = math.inf
    nodes: int | None = None
    message: str = ""


INFEASIBLE = Outcome("infeasible", bound=-math.inf)
"""Also for "infeasible or unbounded", since every model here is bounded."""

NOT_RUN = Outcome("stopped")
"""The time ended before the solver had the model. It is told from other stops by `is`."""

SOLVER_INFINITY = 1e20


def blur(turnover: float) -> float:
    """By how much a proof about this much money may be off, where that would show in cents; and else 0.

    It is nothing beside the profit. But it may be all of a difference between two profits.
    """
    noise = NOISE * turnover
    return noise if noise >= 0.005 else 0.0


def finite_or_unknown(bound: float | None) -> float:
    return bound if bound is not None and abs(bound) < SOLVER_INFINITY else math.inf


def rounded_down(values: Floats) -> Ints:
    """Of an LP's solution, which is not negative. It may give 2.9999999 for 3."""
    return (values + 1e-6).astype(np.int64)
