"""What happened in the periods that have passed: by the plan, or by the plant's own records."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...formulation.arrays import Floats, Ints
from ...instances import Instance
from ...instances.calendar import split_by_shares
from ...instances.instance import deterioration_rate, has_shares, required_calendar, station_hours, stations_of
from ...instances.items import takes_returns
from ...instances.routes import by_source
from ...solvers.verifier.audit import Audit
from ...solvers.verifier.ledger import latest_arrivals
from ...solvers.verifier.replay import replay
from ...solvers.verifier.stockroom import Trade
from .item_past import ItemPast, item_past


@dataclass(frozen=True, eq=False)
class Past:
    """Arrays have a row for each class; the first four have a column for each period that has passed."""

    planned: Ints
    made: Ints
    kept: Ints
    """Of the returns that arrived. The others were salvaged."""
    held: Ints
    """At the period's end."""
    stock: Ints
    """Now, before today's deliveries."""
    salvaged: Ints
    revenues: Floats
    items: ItemPast

    @property
    def elapsed(self) -> int:
        return int(self.made.shape[1])

    @cached_property
    def totals(self) -> list[int]:
        """Of what was made."""
        return [int(units) for units in self.made.sum(axis=1)]


def as_planned(instance: Instance, plan: Audit, elapsed: int) -> Past:
    assert plan.ledger is not None
    made = plan.ledger.made[:, :elapsed]
    batches = [batch for batch in plan.schedule or () if batch.period <= elapsed]
    earned, _ = replay(instance, made.sum(axis=1).tolist(), batches)
    revenues = np.array([own.revenue for own in earned])
    items, _ = item_past(instance, made, plan.stockroom.trade if plan.stockroom else Trade())
    return _past(instance, made, made, plan.ledger.kept[:, :elapsed], revenues, items)


def with_made(instance: Instance, past: Past, made: Ints) -> tuple[Past, list[str]]:
    """What the plan kept and was not made stays in stock. What was made beyond that was not salvaged after all.

    Also returns warnings of what that does to the plan's trade.
    """
    arrivals = required_calendar(instance).arrivals[:, : past.elapsed]
    short_by = np.maximum(np.cumsum(_returns_taken(instance, made) - past.kept, axis=1), 0)
    not_kept = np.diff(np.maximum.accumulate(short_by, axis=1), axis=1, prepend=0)
    kept = past.kept + latest_arrivals(arrivals - past.kept, not_kept)
    items, warnings = item_past(instance, made, past.items.trade)
    return _past(instance, past.planned, made, kept, _revenues_at_mid_shift(instance, made), items), warnings


def with_stock(instance: Instance, past: Past, counted: Sequence[int]) -> tuple[Past, list[str]]:
    """Returns that were neither made nor counted were salvaged. Also returns a warning for each surplus."""
    stock = np.array(counted, dtype=np.int64)
    if not past.elapsed:  # the count replaces the one that the instance starts with
        return replace(past, stock=stock), []
    not_made = past.stock + past.salvaged
    warnings = [
        f"class {instance.classes[i].name}: {stock[i]:,} are on hand, but only {not_made[i]:,} arrived and were not "
        "made; check that the list leaves out that day's own deliveries"
        for i in np.flatnonzero(stock > not_made).tolist()
    ]
    return replace(past, stock=stock, salvaged=np.maximum(not_made - stock, 0)), warnings


def _past(instance: Instance, planned: Ints, made: Ints, kept: Ints, revenues: Floats, items: ItemPast) -> Past:
    elapsed = made.shape[1]
    held = np.cumsum(kept - _returns_taken(instance, made), axis=1)
    stock = held[:, -1] if elapsed else _opening_stock(instance)
    salvaged = (required_calendar(instance).arrivals[:, :elapsed] - kept).sum(axis=1)
    return Past(planned, made, kept, held, stock, salvaged, revenues, items)


def _returns_taken(instance: Instance, made: Ints) -> Ints:
    """A route takes its source's, and a step takes none."""
    return by_source(instance, made * takes_returns(instance)[:, None])


def _opening_stock(instance: Instance) -> Ints:
    if has_shares(instance):
        return split_by_shares(np.array([instance.returns or 0]), instance.shares)[:, 0]
    return np.array([c.count or 0 for c in instance.classes])


def _revenues_at_mid_shift(instance: Instance, made: Ints) -> Floats:
    """A record has no times. Where a class's stations differ, the longest shift counts."""
    assert instance.production_period
    elapsed = made.shape[1]
    shifts = {c.name: np.zeros(elapsed) for c in instance.classes}
    for s, station in enumerate(stations_of(instance)):
        hours = np.array(station_hours(instance, s).by_period[:elapsed])
        for name in station.rates:
            shifts[name] = np.maximum(shifts[name], hours)

    revenues = []
    for i, c in enumerate(instance.classes):
        # Work on a day that was to be closed is taken for a usual shift.
        shift = np.where(shifts[c.name] > 0, shifts[c.name], instance.operating_period or 0.0)
        middle = instance.production_period * np.arange(elapsed) + shift / 2
        revenues.append((c.price or 0.0) * made[i] @ np.exp(-deterioration_rate(instance, i) * middle))
    return np.array(revenues)
