"""The two rules that count over all classes. With Ψ all returns, and no step in the first sum:

Σ_i k_i ≥ min_recovery_rate × Ψ,        Σ_i open_i ≤ max_open_classes
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...instances import Instance
from ...instances.instance import required_units
from ...instances.items import is_step
from ...instances.values.numbers import counted, percent, plain, round_step
from ..limits import Limit
from .shape import Loosening, Rule


def recovery_target(instance: Instance) -> Iterator[Rule]:
    units = required_units(instance)
    if not units:
        return
    classes = len(instance.classes)
    of_returns = np.array([float(not is_step(instance, i)) for i in range(classes)])
    lower = Loosening(
        key="min_recovery_rate",
        name="the recovery target",
        value=instance.min_recovery_rate,
        step=-round_step(max(0.01, 1 / instance.total_returns)),
        idle=0,
        words="The recovery target: {new} in place of {old}",
        shown=percent,
    )
    yield Rule(
        key=lower.key,
        says=f"min_recovery_rate {plain(instance.min_recovery_rate)}",
        limits=[Limit(per_unit=of_returns, per_open=np.zeros(classes), amount=units, at_most=False)],
        loosenings=lambda _: [lower],
        needs=counted(units, "unit"),
    )


def open_classes(instance: Instance) -> Iterator[Rule]:
    most = instance.max_open_classes
    classes = len(instance.classes)
    if most is None or most >= classes:
        return
    more = Loosening(
        key="max_open_classes",
        name="the number of classes worked on",
        value=most,
        step=1,
        idle=classes,
        words="Classes worked on: {} more",
    )
    yield Rule(
        key=more.key,
        says=f"max_open_classes {most}",
        limits=[Limit(per_unit=np.zeros(classes), per_open=np.ones(classes), amount=most)],
        loosenings=lambda _: [more],
    )
