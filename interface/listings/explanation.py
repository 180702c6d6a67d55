"""An explanation as a planner reads it: "labour: 10 more would earn 451"."""

from __future__ import annotations

from ...formulation.rules.catalogue import all_rules
from ...formulation.rules.shape import Loosening
from ...instances import Instance
from ...instances.errors import first_few
from ...solvers.result import Result
from ...studies.explain.bottlenecks import Bottleneck
from ...studies.explain.explanation import PRECISION, Explanation, Worth, loosenings_of
from ...studies.explain.what_if import DECAY_FACTORS, DecayCase, SpeedWorth
from .by_period import MOST_DAYS, bottleneck_listing, long_bottleneck_listing
from .families import in_family_order, is_crowded, without_steps
from .listing import Listing, glossary, money, route_rows, without_empty_columns

_NO_LIMIT = "No limit holds the plan back by itself"


def explanation_listings(instance: Instance, result: Result, explanation: Explanation) -> list[Listing]:
    if result.profit is None:
        return []
    listings = [
        _limits(instance, result, explanation),
        _estimates(instance, result, explanation),
        _speed(explanation),
        _decay(explanation),
        _stops(result, explanation),
    ]
    if explanation.periods:
        in_periods = _in_single_periods(explanation)
        listings.append(bottleneck_listing(instance, in_periods, by_week=len(in_periods) > MOST_DAYS))
        listings.append(long_bottleneck_listing(instance, [row for row in explanation.periods if row.last_period]))
    return listings


def daily_bottlenecks(instance: Instance, explanation: Explanation) -> list[Listing]:
    """Every period's, where `explanation_listings` has summed them up."""
    in_periods = _in_single_periods(explanation)
    return [bottleneck_listing(instance, in_periods, by_week=False)] if len(in_periods) > MOST_DAYS else []


def _in_single_periods(explanation: Explanation) -> list[Bottleneck]:
    return [row for row in explanation.periods or () if row.last_period is None]


def _loosenings(instance: Instance, result: Result) -> dict[str, Loosening]:
    return {loosening.key: loosening for loosening in loosenings_of(all_rules(instance), instance, result)}


def _limits(instance: Instance, result: Result, explanation: Explanation) -> Listing:
    by_key = _loosenings(instance, result)
    rows = []
    for worth in explanation.limits:
        loosening = by_key[worth.key]
        change = loosening.in_words(worth.loosened_to)
        rows.append([_would_earn(change, worth), loosening.shown(worth.value), _proved_range(worth)])
    if explanation.unsettled:
        names = first_few([by_key[key].name for key in explanation.unsettled], 2)
        rows.append([f"Not settled: {names}", "", ""])
    if not rows and not explanation.estimates:
        rows = [["No limit was found to hold the plan back" if explanation.warnings else _NO_LIMIT, "", ""]]
    title = "What more capacity or demand is worth" if instance.markets else "What more capacity is worth"
    return without_empty_columns(Listing(title, ("Change", "Now", "Proved range"), rows, essential=True))


def _estimates(instance: Instance, result: Result, explanation: Explanation) -> Listing:
    by_key = _loosenings(instance, result) if explanation.estimates else {}
    rows = []
    for estimate in explanation.estimates or ():
        loosening = by_key[estimate.key]
        change = loosening.in_words(estimate.loosened_to)
        rows.append([f"{change} would earn about {money(estimate.gain)}", loosening.shown(estimate.value)])
    note = "Each is one change by itself, if units could be split. Solving again has neither proved nor refuted it."
    return Listing(
        "What more demand or supply is worth, by estimate", ("Change", "Now"), rows, note=note, essential=True
    )


def _speed(explanation: Explanation) -> Listing:
    best_first = sorted(explanation.speed, key=lambda worth: -worth.gain)
    rows = [[_would_earn(worth.text, worth), _proved_range(worth)] for worth in best_first]
    note = "Each is one change by itself, before what it would cost. Resources stay as they are."
    headers = ("Change", "Proved range")
    return without_empty_columns(Listing("What speed is worth", headers, rows, note=note, essential=True))


def _would_earn(change: str, worth: Worth | SpeedWorth) -> str:
    if worth.gain_at_most == 0:
        return f"{change} would earn nothing"
    if worth.gain_at_least == 0 and worth.gain_at_most is not None:
        return f"{change} would earn at most {money(worth.gain_at_most)}"
    return f"{change} would earn {money(worth.gain)}"


def _proved_range(worth: Worth | SpeedWorth) -> str:
    """Empty where the sentence has said it all."""
    if worth.gain_at_least == 0 or _is_narrow(worth.gain_at_least, worth.gain_at_most):
        return ""
    return f"{money(worth.gain_at_least)} to {money(worth.gain_at_most)}"


def _is_narrow(low: float | None, high: float | None) -> bool:
    return low is not None and high is not None and high - low <= PRECISION * high


def _decay(explanation: Explanation) -> Listing:
    rows = [
        [DECAY_FACTORS[case.factor].capitalize(), money(case.profit), money(case.change), _regret(case)]
        for case in explanation.decay
    ]
    headers = ("If value fell", "This plan would earn", "Difference", "A new plan would add")
    return without_empty_columns(Listing("What if the decay is misjudged", headers, rows, essential=True))


def _regret(case: DecayCase) -> str:
    if case.regret is None or _is_narrow(case.regret, case.regret_at_most):
        return money(case.regret)
    start = f"{money(case.regret)} to" if case.regret else "at most"
    return f"{start} {money(case.regret_at_most)}"


def _stops(result: Result, explanation: Explanation) -> Listing:
    stopped_by = {stop.name: stop.text for stop in explanation.stops}
    crowded = is_crowded(result.classes)
    unused_routes = {c.name for c in without_steps(result.classes) if c.source and not c.remanufacture}
    shown = [c for c in in_family_order(result.classes) if not (crowded and c.name in unused_routes)]
    rows = [[c.name, stopped_by[c.name]] for c in shown]
    title = "What stops each class" + (", without the routes that are not used" if crowded else "")
    note = glossary(text for _, text in rows)
    return Listing(title, ("Class", "Stopped by"), rows, (0, 1), indented=route_rows(shown), note=note)
