"""The numbers behind the counterparts of the paper's Figs. 3 to 6 and 11 to 15."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...instances.loading import load_example
from ...solvers.verifier.audit import audit
from ..sweep.sweep import Sweep, sweep
from . import published
from .reproduction import simulate_all_admitted


@dataclass(frozen=True)
class RateCurves:
    critical: float
    """λp, beyond which the station starves."""
    rates: list[float]
    model: list[float]
    simulated: dict[str, list[float]]


def rate_curves(i: int, replications: int, seed: int, points: int = 11) -> RateCurves:
    """Section 4.1: Table 1 with every return remanufactured, as the rate of class i passes its arrivals."""
    base = load_example("table1")
    critical = (base.inspection_rate or 0.0) * base.shares[i]
    rates = (critical * np.linspace(0.5, 3, points)).tolist()
    instances = [base.replace({f"classes.{base.classes[i].name}.rate": rate}) for rate in rates]
    simulated = {
        name: [float(simulate_all_admitted(instance, name, replications, seed).mean()) for instance in instances]
        for name in published.TABLE_2
    }
    return RateCurves(critical, rates, [audit(x, x.available).profit or 0.0 for x in instances], simulated)


def scenario_sweep(scenario: int) -> Sweep:
    betas = np.linspace(published.BETAS[0], published.BETAS[-1], 51)
    return sweep(load_example(f"scenario{scenario}"), {"deterioration_rate": betas}, method="greedy", thresholds=False)
