"""What a lot does to the plant's plan, on average over its outcomes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from statistics import fmean

from ...instances import Instance
from ...instances.readers.counts.lots import Lot
from ...solvers.result import Breakdown
from ..explain.stops import Stop
from .optima import Optimum


@dataclass(frozen=True, kw_only=True)
class ClassEffect:
    name: str
    in_lot: float
    made_without: int
    more_made: float
    displaced: float
    """Units of the class that are made without the lot, and not with it."""


@dataclass(frozen=True, kw_only=True)
class LotLimit:
    name: str
    cause: str
    """As in a stop of `explain`."""
    text: str
    """Of the first outcome with this cause."""
    outcomes: int
    """In how many it holds the class back."""


def class_effects(
    instance: Instance, lots: Sequence[Lot], without: Optimum, within: Sequence[Optimum]
) -> tuple[ClassEffect, ...]:
    effects = []
    for i, c in enumerate(instance.classes):
        before = without.result.classes[i].remanufacture
        changes = [own.result.classes[i].remanufacture - before for own in within]
        effect = ClassEffect(
            name=c.name,
            in_lot=fmean(lot.counts.get(c.name, 0) for lot in lots),
            made_without=before,
            more_made=fmean(max(change, 0) for change in changes),
            displaced=fmean(max(-change, 0) for change in changes),
        )
        effects.append(effect)
    return tuple(effects)


def lot_limits(within: Sequence[Optimum]) -> tuple[LotLimit, ...]:
    """Why some of the lot's classes are not made in full. The most frequent come first."""
    by_cause: dict[tuple[str, str], list[Stop]] = {}
    for optimum in within:
        for stop in optimum.stops:
            by_cause.setdefault((stop.name, stop.cause), []).append(stop)
    limits = [LotLimit(**vars(alike[0]), outcomes=len(alike)) for alike in by_cause.values()]
    return tuple(sorted(limits, key=lambda limit: -limit.outcomes))


def money_effects(without: Optimum, within: Sequence[Optimum]) -> Breakdown:
    """They add up to the worth."""
    before, *after = (asdict(own.result.breakdown) for own in (without, *within) if own.result.breakdown)
    assert without.result.breakdown is not None
    return replace(
        without.result.breakdown, **{key: fmean(own[key] - amount for own in after) for key, amount in before.items()}
    )
