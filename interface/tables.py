"""A result as headed rows of words and numbers, shared by the terminal and the HTML report."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from ..instances import Instance
from ..solvers.cautions import about_yields
from ..solvers.result import Batch, ClassPlan, ResourceUse, Result
from ..studies.explanation import Explanation
from .families import destinations, in_family_order, is_crowded, routes_by_source


@dataclass(frozen=True)
class Listing:
    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    words: Sequence[int] = (0,)
    """The columns that hold words. The others hold numbers."""
    total: Sequence[str] | None = None
    indented: Collection[int] = ()
    """The rows that belong under an earlier one, as a route does under its source."""


def money(value: float | None) -> str:
    if value is None:
        return "-"
    return f"{value + 0.0:,.2f}" if value == 0 or 0.01 <= abs(value) < 1e15 else f"{value:.3g}"


def amount(value: float | None) -> str:
    return "-" if value is None else f"{value:,.10g}"


def headline(result: Result) -> str:
    if result.status == "infeasible":
        return "No plan meets every rule"
    if result.profit is None:
        return "No plan was found"
    if result.status == "optimal":
        return f"Optimal plan: profit {money(result.profit)}"
    unproved = f"Feasible plan, not proved optimal: profit {money(result.profit)}"
    if result.bound is None:
        return unproved
    room = result.bound - result.profit
    rounded_up = math.ceil(100 * room) / 100 if room >= 0.01 else room
    return f"{unproved}; a better plan could add at most {money(rounded_up)}"


def facts(instance: Instance, result: Result) -> list[str]:
    """The gains over the two simple policies, what the plan takes for granted, and how it was found."""
    lines = []
    if result.profit is not None:
        by_rule = " by the dispatching rule" if result.schedule is not None else ""
        forbidden = "not allowed by the rules" + ("" if result.stock is None else " or the calendar")
        for policy, profit in (
            ("salvaging everything", result.salvage_all_profit),
            (f"remanufacturing everything{by_rule}", result.remanufacture_all_profit),
        ):
            lines.append(f"Gain over {policy}: {_gain(result.profit, profit, forbidden)}")
        assumptions = about_yields(instance, list(result.quantities.values()))
        lines += [f"Note on {text}" for text in assumptions if text not in result.warnings]
    if result.gap is not None:
        lines.append(f"Bound {money(result.bound)}, gap {result.gap:.2g}")
    how = f" by {result.solver}, encoding {result.encoding} ({result.encoding_reason})" if result.encoding else ""
    return [*lines, f"Method: {result.method}{how}"]


def _gain(profit: float, policy_profit: float | None, forbidden: str) -> str:
    if policy_profit is None:
        return forbidden
    if math.isclose(policy_profit, profit, rel_tol=1e-12):
        return money(0.0)
    return money(profit - policy_profit)


def plan_listings(
    classes: Sequence[ClassPlan], resources: Sequence[ResourceUse], unclassified: int, profit: float | None
) -> list[Listing]:
    """Money that belongs to no class gets rows of its own, so that the profit column adds up."""
    crowded = is_crowded(classes)
    shown = [c for c in in_family_order(classes) if not (crowded and c.source and not c.remanufacture and not c.profit)]
    rows = [_plan_row(c) for c in shown]
    overtime = math.fsum(r.overtime_paid for r in resources)
    if unclassified:
        rest = None if profit is None else profit + overtime - math.fsum(c.profit or 0.0 for c in classes)
        rest = 0.0 if rest and profit and abs(rest) < 1e-13 * abs(profit) else rest
        rows.append(["(no class)", amount(unclassified), "0", amount(unclassified), "", money(rest)])
    if overtime:
        rows.append(["(overtime)", "", "", "", "", money(-overtime)])
    returns = sum(c.available for c in classes) + unclassified
    made = sum(c.remanufacture for c in classes)
    total = (
        "Total",
        amount(returns),
        amount(made),
        amount(sum(c.salvage for c in classes) + unclassified),
        "",
        money(profit),
    )
    title = "Plan, without the routes that it does not use" if crowded else "Plan"
    headers = ("Class", "Returns", "Remanufacture", "Salvage", "Periods", "Profit")
    plan = Listing(title, headers, rows, total=total, indented=_route_rows(shown))
    uses = [[r.name, *map(amount, (r.used, r.capacity, r.minimum, r.overtime))] for r in resources]
    use_headers = ("Resource", "Used", "Capacity", "Minimum", "Overtime")
    return [plan, _destination_listing(classes), Listing("Resources", use_headers, uses)]


def _plan_row(c: ClassPlan) -> list[str]:
    returns, salvage = ("", "") if c.source else (amount(c.available), amount(c.salvage))
    return [c.name, returns, amount(c.remanufacture), salvage, amount(c.periods), money(c.profit)]


def _route_rows(shown: Sequence[ClassPlan]) -> set[int]:
    return {n for n, c in enumerate(shown) if c.source}


def _destination_listing(classes: Sequence[ClassPlan]) -> Listing:
    """A single core has one destination, which the plan shows already."""
    routes = routes_by_source(classes)
    rows = []
    for c in classes:
        if c.name in routes and c.available > 1:
            used = [(name, units) for name, units in destinations(c, routes[c.name]) if units]
            went = "; ".join(f"{units:,} {name} ({units / c.available:.1%})" for name, units in used)
            rows.append([c.name, amount(c.available), went])
    return Listing("Where the returns went", ("Class", "Returns", "Of which"), rows, words=(0, 2))


def station_listing(schedule: Iterable[Batch]) -> Listing:
    groups: dict[str, dict[str, list[Batch]]] = {}
    for batch in schedule:
        groups.setdefault(batch.station, {}).setdefault(batch.class_name, []).append(batch)
    rows = [
        [
            station,
            name,
            amount(sum(b.units for b in own)),
            str(own[0].period) if own[0].period == own[-1].period else f"{own[0].period} to {own[-1].period}",
            f"{sum(b.end - b.start for b in own):,.6g}",
        ]
        for station, by_class in groups.items()
        for name, own in by_class.items()
    ]
    return Listing("Stations", ("Station", "Class", "Units", "Periods", "Working time"), rows, words=(0, 1))


def explanation_listings(explanation: Explanation, classes: Sequence[ClassPlan]) -> list[Listing]:
    limits = [
        [w.key, amount(w.value), amount(w.loosened_to), money(w.gain), _range(w.gain_at_least, w.gain_at_most)]
        for w in explanation.limits
    ]
    if explanation.stops and not limits:
        limits = [["none" if not explanation.warnings else "none found", "", "", "", ""]]
    stopped_by = {stop.name: stop.text for stop in explanation.stops}
    stopped = [c for c in in_family_order(classes) if c.name in stopped_by]
    stops = [[c.name, stopped_by[c.name]] for c in stopped]
    return [
        Listing(
            "Limits that restrict the plan", ("Limit", "Now", "Loosened to", "Profit gained", "Proved range"), limits
        ),
        Listing("What stops each class", ("Class", "Stopped by"), stops, (0, 1), indented=_route_rows(stopped)),
    ]


def _range(low: float | None, high: float | None) -> str:
    return "exact" if low is not None and money(low) == money(high) else f"{money(low)} to {money(high)}"


def conflict_listing(result: Result) -> Listing:
    return Listing("These rules cannot hold together", ("Rule",), [[line] for line in result.conflict or ()])
