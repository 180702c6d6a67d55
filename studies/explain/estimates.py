"""What loosening a rule would earn if units could be split: for gains that a gap hides, or that lack the time."""

from __future__ import annotations

import contextlib
import math
from dataclasses import dataclass, field

from ...formulation.rules.catalogue import general_rows, linking_rules
from ...instances import Instance
from ...solvers.backends.budget import Budget, OutOfTimeError
from ...solvers.result import Result, turnover_of
from .free_periods import units_by_period

_NOISE = 1e-8
"""Of the plan's money. Two runs of an LP differ by less."""


@dataclass(frozen=True, kw_only=True)
class Estimate:
    key: str
    value: float
    loosened_to: float
    gain: float
    """In the linear relaxation, with the plan's setups. Nothing is proved of it."""


@dataclass
class Margins:
    """What one LP says of an instance whose rules decide by period, as far as there was time."""

    capacity_prices: dict[tuple[str, int], float] | None = None
    estimates: dict[str, Estimate] = field(default_factory=dict)
    promises: dict[str, float] = field(default_factory=dict)
    """Rougher than estimates, but there for all. Both are by the loosening's key."""

    def rank(self, key: str) -> float:
        """Those that matter most have the lowest. One that the LP says nothing of has only a re-solve, and leads."""
        return -(self.estimates[key].gain if key in self.estimates else self.promises.get(key, math.inf))


def margins_of(instance: Instance, result: Result, budget: Budget) -> Margins | None:
    """None for any other instance, whose gap is fine enough for re-solves."""
    if not general_rows(instance).decides_by_period:
        return None
    from ...solvers.schedules.calendar.whole_lp import WholeLp  # it imports Pyomo

    made = units_by_period(instance, result)
    # One instance holds all the first steps, so only those that a key can state are among them.
    on_rows = {
        rule.key: loosening
        for rule in linking_rules(instance)
        for loosening in rule.loosenings(made)
        if rule.rows and loosening.change is None
    }
    margins = Margins()
    with contextlib.suppress(OutOfTimeError):
        budget.check()
        eased = instance.replace({loosening.key: loosening.after(1) for loosening in on_rows.values()})
        lp = WholeLp(instance, eased, list(result.quantities.values()), budget)
        margins.capacity_prices = lp.capacity_prices()
        margins.promises = {loosening.key: lp.promise(key) for key, loosening in on_rows.items()}
        for key, loosening in sorted(on_rows.items(), key=lambda entry: margins.rank(entry[1].key)):
            if (gain := lp.gain(key)) is not None:
                margins.estimates[loosening.key] = Estimate(
                    key=loosening.key,
                    value=loosening.value,
                    loosened_to=loosening.after(1),
                    gain=gain if gain > _NOISE * turnover_of(result) else 0.0,
                )
    return margins
