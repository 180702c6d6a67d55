"""The two rules that count over all classes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...instances import Instance
from ...instances.instance import required_units
from ...instances.items import takes_returns
from ...instances.values.numbers import counted, percent, plain, round_step
from ..limits import Limit
from ..statements import constraint
from .shape import Loosening, Rule

_RECOVERY = constraint(
    "min_recovery_rate", "Σ[i ∈ I] k[i] ≥ min_recovery_rate Ψ", "the least part of the returns that is remanufactured"
)
_OPEN_CLASSES = constraint("max_open_classes", "Σ[i ∈ I] open[i] ≤ max_open_classes", "the most classes worked on")


def recovery_target(instance: Instance) -> Iterator[Rule]:
    units = required_units(instance)
    if not units:
        return
    classes = len(instance.classes)
    of_returns = takes_returns(instance).astype(float)
    exactly = instance.min_recovery_rate * instance.total_returns
    stated = _RECOVERY if of_returns.all() else replace(_RECOVERY, words=f"{_RECOVERY.words}; the sum leaves out steps")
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
        limits=[Limit(of_returns, per_open=np.zeros(classes), amount=units, at_most=False, unrounded=exactly)],
        equations=lambda: [stated],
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
        equations=lambda: [_OPEN_CLASSES],
        loosenings=lambda _: [more],
    )
