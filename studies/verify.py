"""How good is anyone's plan: the rules it breaks, its profit, and its distance from the optimum."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np

from ..formulation.domains import reach
from ..formulation.families import families_of
from ..formulation.rules.own import on_schedules_alone
from ..instances import Instance
from ..instances.items import item_numbers
from ..instances.keys import counted_per
from ..instances.notebook import html_figures, html_summary, html_tables
from ..instances.readers.plans import StoredPlan, read_plan
from ..solvers.backends.budget import Progress
from ..solvers.backends.interrupts import deferred_interrupts
from ..solvers.result import (
    NO_VARIABLES,
    Batch,
    ClassPlan,
    ItemStock,
    OrderOutcome,
    Purchase,
    ResourceUse,
    Result,
    Sale,
    Shipment,
    as_plain,
    class_records,
    relative_gap,
    table_records,
)
from ..solvers.solve.choice import model_of
from ..solvers.solve.options import TIME_LIMIT, check_options
from ..solvers.solve.solve import item_records, solve
from ..solvers.verifier.audit import Audit, audit
from ..solvers.verifier.own_rules import UNKNOWN, OwnValues, audit_own_rules, by_name, stated_values
from ..solvers.verifier.trade import values_of
from .stated_plans import stated_by, trade_in

ITEM_TABLES = ("orders", "sales", "shipments", "purchases", "item_stock")
_TRADE = "sales, shipments and purchases"
_SHARE_FOR_TRADE = 1 / 6
"""Of the time limit, to find the best trade for a schedule."""


class DataFrame(Protocol):
    @property
    def columns(self) -> Any: ...


Plan = Result | Mapping[str, Any] | DataFrame | str | os.PathLike[str]


@dataclass(frozen=True, kw_only=True)
class Verification:
    valid: bool
    broken: tuple[str, ...]
    profit: float | None
    optimum: float | None
    """The best profit known; `optimum_status` says whether it is proved."""
    optimum_status: str
    bound: float | None
    distance: float | None
    """The optimum less the plan's profit. Only a plan that breaks a rule can make it negative."""
    relative_distance: float | None
    classes: tuple[ClassPlan, ...]
    resources: tuple[ResourceUse, ...]
    warnings: tuple[str, ...]
    interrupted: bool
    variables: Mapping[str, Any] = NO_VARIABLES
    orders: tuple[OrderOutcome, ...] | None = None
    sales: tuple[Sale, ...] | None = None
    shipments: tuple[Shipment, ...] | None = None
    purchases: tuple[Purchase, ...] | None = None
    item_stock: tuple[ItemStock, ...] | None = None
    """The last six are as in a Result, and belong to the plan that was judged."""

    def records(self, table: str = "classes") -> list[dict[str, Any]]:
        """The rows of one of its tables, as a Result gives them."""
        return table_records(self, table, ("classes", "resources", *ITEM_TABLES, "variables"))

    def to_dict(self) -> dict[str, Any]:
        absent = [key for key in ITEM_TABLES if getattr(self, key) is None] + ["variables"] * (not self.variables)
        present = {key: value for key, value in as_plain(self).items() if key not in absent}
        return present | {"classes": class_records(self.classes)}

    def _repr_html_(self) -> str:
        headline = "the plan meets every rule" if self.valid else "the plan breaks the rules listed below"
        figures = html_figures({key: getattr(self, key) for key in ("profit", "optimum", "optimum_status", "distance")})
        tables = html_tables(self.records, ("classes", "resources"))
        return html_summary("Verification", headline, figures, tables, notes=[*self.broken, *self.warnings])


def verify(
    instance: Instance,
    plan: Plan,
    *,
    gap: float | None = None,
    time_limit: float | None = TIME_LIMIT,
    progress: Progress | None = None,
    charset: str | None = None,
) -> Verification:
    """`plan` is a Result, a mapping of class name to quantity, a data frame, or the path of a saved plan.

    With items, a plan's sales, shipments and purchases are replayed as stated. One that has none gets the best.
    `charset` is the code page of a saved plan that is not UTF-8.
    """
    check_options(instance, gap, time_limit)
    with deferred_interrupts():
        checked, notes = audit_plan(instance, plan, gap, time_limit, charset)
        best = solve(instance, gap=gap, time_limit=time_limit, progress=progress)
    optimum, profit = best.profit, checked.profit
    if not checked.broken and profit is not None:
        optimum = profit if optimum is None else max(optimum, profit)
    distance = None
    relative_distance = None
    if optimum is not None and profit is not None:
        distance = optimum - profit
        relative_distance = relative_gap(optimum, profit)
    return Verification(
        valid=not checked.broken,
        broken=checked.broken,
        profit=profit,
        optimum=optimum,
        optimum_status=best.status,
        bound=best.bound,
        distance=distance,
        relative_distance=relative_distance,
        classes=checked.classes,
        resources=checked.resources,
        warnings=(*notes, *best.warnings),
        interrupted=best.interrupted,
        variables=by_name(checked.own.values),
        **item_records(instance, checked.stockroom),
    )


def audit_plan(
    instance: Instance,
    plan: Plan,
    gap: float | None,
    time_limit: float | None,
    charset: str | None,
    method: str = "milp",
) -> tuple[Audit, list[str]]:
    """Quantities for stations that come without a schedule are given their best one, found by `method`."""
    stored = read_plan(instance, plan, charset)
    schedule = batches_in(stored)
    if schedule is None and instance.items and not any(stored.k):
        schedule = ()  # it makes nothing, and may still trade
    if schedule is None and model_of(instance).has_schedule and _can_be_made(instance, stored.k):
        best = solve(_fixed(instance, stored.k), method, gap=gap, time_limit=time_limit)
        if best.profit is None:
            unscheduled = audit(instance, stored.k)
            return replace(unscheduled, broken=(*unscheduled.broken, _why_no_schedule(best))), stored.notes
        stored.notes.append(_about_the_schedule(instance, stored, best))
        schedule, known = best.schedule, stated_by(instance, best)
    else:
        known = _stated_in(instance, stored, time_limit)
    checked = audit(instance, stored.k, schedule, own_values=known)
    return checked, [*stored.notes, *_about_what_was_chosen(instance, checked, known)]


def _stated_in(instance: Instance, stored: StoredPlan, time_limit: float | None) -> OwnValues:
    known = stated_values(instance, stored.variables)
    if stored.trade:
        return replace(known, trade=trade_in(stored.trade))
    if instance.items:
        seconds = math.inf if time_limit is None else _SHARE_FOR_TRADE * time_limit
        return replace(known, seconds=max(seconds, UNKNOWN.seconds))
    return known


def _about_the_schedule(instance: Instance, stored: StoredPlan, best: Result) -> str:
    note = "the plan has no schedule, so it is valued with the best one found for its quantities"
    if not instance.items:
        return note
    note += f", and with the {_TRADE} of that" + (" in place of its own" if stored.trade else "")
    if best.bound is None or best.profit is None:
        return f"{note}; it is not proved to be the best"
    if round(best.bound - best.profit, 2):
        return f"{note}; it is not proved to be the best, which may earn up to {best.bound - best.profit:,.2f} more"
    return note


def _about_what_was_chosen(instance: Instance, checked: Audit, known: OwnValues) -> Iterator[str]:
    """Where the plan left its trade open, or the variables of the user's rules."""
    if checked.stockroom and known.trade is None:
        if checked.own.is_best:
            yield f"the plan has no {_TRADE}, so it is valued with the best ones for its schedule"
        else:
            found = "those found in time, which are not proved to be the best"
            yield f"the plan has no {_TRADE}, so it is judged with {found}; give it its own, or raise the time limit"
    elif not known.are_stated and not _has_the_best_variables(instance, checked, known):
        yield "the best values of the own rules' variables were not found in time; give the plan its own"


def _has_the_best_variables(instance: Instance, checked: Audit, known: OwnValues) -> bool:
    if checked.stockroom is None:
        return checked.own.is_best
    # With items the audit's `is_best` speaks of the trade too, and a stated trade is never known to be the best.
    of_items = values_of(instance, checked.stockroom)
    return audit_own_rules(instance, checked.k, checked.schedule, known, of_items).is_best


def batches_in(stored: StoredPlan) -> tuple[Batch, ...] | None:
    if stored.schedule is None:
        return None
    return tuple(
        Batch(r["station"], r["period"], r["class"], r["units"], r["start"], r["end"]) for r in stored.schedule
    )


def _can_be_made(instance: Instance, k: list[int]) -> bool:
    each_can = all(units <= reach(instance, i) for i, units in enumerate(k))
    return each_can and families_of(instance).are_met_by(np.array(k))


def _why_no_schedule(fixed: Result) -> str:
    if fixed.conflict is None:
        return "no schedule for its quantities was found in time; give the plan its schedule, or raise the time limit"
    return "no schedule makes its quantities; held to them, these rules conflict: " + "; ".join(fixed.conflict)


def _fixed(instance: Instance, k: list[int]) -> Instance:
    """The instance with these quantities as its only rules, beside those of items and on when units are made."""
    resources = [r for r in instance.resources if counted_per(r)]
    timed = {r.name for r in resources} | item_numbers(instance).keys()
    free = {"setup_uses": {}, "lot_size": 1, "min_batch": 0}
    classes = []
    for c, units in zip(instance.classes, k, strict=True):
        uses = {name: amount for name, amount in c.uses.items() if name in timed}
        classes.append(c.model_copy(update={**free, "uses": uses, "min_quantity": units, "max_quantity": units}))
    changes = {"classes": classes, "resources": resources, "min_recovery_rate": 0, "max_open_classes": None}
    return on_schedules_alone(instance, instance.model_copy(update=changes))
