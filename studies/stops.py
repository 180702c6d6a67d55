"""What keeps each class of a plan from one more unit, or lot."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..formulation.domains import domain, reach
from ..formulation.limits import Limit, shared_limits
from ..formulation.stations import unit_charges
from ..formulation.tables import unit_gains
from ..formulation.timing import Floats, Ints, station_calendar
from ..instances import Instance
from ..instances.numbers import exceeds, plain
from ..solvers.result import Result


@dataclass(frozen=True, kw_only=True)
class Stop:
    name: str
    cause: str
    """returns, period, rule, salvage, setup_cost, resource, or stations."""
    text: str


def stops(instance: Instance, result: Result) -> tuple[Stop, ...]:
    limits, plan = shared_limits(instance), np.array([row.remanufacture for row in result.classes])
    charges = unit_charges(instance).tolist()
    found = (_stop(instance, result, limits, plan.copy(), i, charge) for i, charge in enumerate(charges))
    return tuple(
        Stop(name=c.name, cause=cause, text=text) for c, (cause, text) in zip(instance.classes, found, strict=True)
    )


def _stop(
    instance: Instance, result: Result, limits: list[Limit], plan: Ints, i: int, charge: float
) -> tuple[str, str]:
    c, allowed = instance.classes[i], domain(instance, i)
    k = int(plan[i])
    if k == instance.available[i]:
        return "returns", "no more returns"
    if not reach(instance, i) and c.revenue_table is None:
        return "period", "cannot finish one unit in a period"
    following = max(k + allowed.lot, allowed.low)
    if following > instance.available[i]:
        rule = "min_batch" if not k and c.min_batch > instance.available[i] else "lot_size"
        return "returns", f"too few returns left for {rule} {getattr(c, rule)}"
    if following > allowed.high:
        return "rule", f"max_quantity {c.max_quantity}"

    gains = _gains(instance, result, i, k, allowed.high, charge)
    totals = np.cumsum(gains)[following - k - 1 :: allowed.lot]  # for each larger allowed quantity
    if totals.max() <= 0:
        if gains[0] > 0:
            return "salvage", "value falls to salvage within the next lot or batch"
        against = "salvage and unit cost" if c.unit_cost else "salvage"
        return (
            "salvage",
            f"value fallen to salvage: the next unit earns {gains[0] + charge:,.2f}; {against} {charge:,.2f}",
        )
    setup = 0.0 if k else c.setup_cost
    if totals.max() <= setup:
        return "setup_cost", f"its setup cost {setup:,.2f} is more than the {totals.max():,.2f} it could gain"

    # Some larger quantity pays on its own. See which shared limit the nearest such quantity, or the best, runs into.
    for step in (int(np.argmax(totals > setup)), int(totals.argmax())):
        plan[i] = following + step * allowed.lot
        tight = [
            x
            for x in limits
            if x.at_most and exceeds(x.used(plan), x.amount) and (x.per_unit[i] or (x.per_open[i] and not k))
        ]
        hard = [x for x in tight if exceeds(x.used(plan), x.amount + x.overtime_limit)]
        if tight:
            words = " and ".join(_limit_words(instance, x, x in hard) for x in hard or tight)
            cause = "resource" if (hard or tight)[0].place[0] == "resources" else "rule"
            return cause, words + (f", given its setup cost {setup:,.2f}" if setup else "")
    if instance.stations:
        return "stations", "station time: more of it would end too late, or delay units worth more"
    return "salvage", f"it could gain {totals.max() - setup:,.2f} more, which lies within the gap"


def _gains(instance: Instance, result: Result, i: int, k: int, high: int, charge: float) -> Floats:
    """What units k + 1 to `high` would earn above salvage. With stations: at the earliest that a station is free."""
    if not instance.stations:
        return unit_gains(instance, i, high)[k:]
    c, ends = instance.classes[i], []
    for s, station in enumerate(instance.stations):
        days, rate = station_calendar(instance, s), station.rates.get(c.name)
        if rate and (batch := days.units(days.first + 1, rate)):
            last = max(
                (b for b in result.schedule or () if b.station == station.name), key=lambda b: b.end, default=None
            )
            t, free = (last.period - 1, last.end) if last else (days.first, days.start(days.first))
            j = np.arange(1, high - k + 1)
            later = j - int(max(days.end(t) - free, 0) * rate) - 1
            ends.append(
                np.where(
                    later < 0, free + j / rate, (t + 1 + later // batch) * days.period + (later % batch + 1) / rate
                )
            )
    times = np.sort(np.concatenate(ends))[: high - k]
    return (c.price or 0.0) * np.exp(-(instance.deterioration_rate or 0.0) * times) - charge


def _limit_words(instance: Instance, limit: Limit, hard: bool) -> str:
    if limit.place[0] != "resources":
        return f"max_open_classes {instance.max_open_classes}"
    r = instance.resources[int(limit.place[1])]
    return f"not enough {r.name}" if hard else f"{r.name} overtime at {plain(r.overtime_cost)} costs more than it earns"
