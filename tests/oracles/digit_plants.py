"""Small synthetic plants whose hours have many decimals, and their optima by search in exact integers.

A plant is made in exact fractions, and typed as a file would hold it. The search shares no code with the package.
"""

import itertools
import math
from fractions import Fraction

import numpy as np
import oracle

SETTINGS = {"production_period": 24, "operating_period": 8, "deterioration_rate": 0.001}
SHAPES = ("tables", "calendar", "bench")
"""A total of crew; a crew for each day; and one station for all, whose shift is the limit."""
DAYS = 3


def rounded(fraction, decimals):
    return float(round(fraction, decimals))


def never_a_known_fraction(rng, fraction, decimals):
    """One or two in the last place beside its rounding, as cutting off digits or a chain of formulas leaves it."""
    nearest = round(fraction * 10**decimals)
    beside = [nearest + miss for miss in (-2, -1, 1, 2) if (nearest + miss) % 10]  # a last 0 would shorten it
    return float(Fraction(rng.choice(beside), 10**decimals))


def plant(rng, shape, typed):
    """Returns its data, and the same with the fractions that were meant. `typed` turns a fraction into a float."""
    hours = [Fraction(minutes, 60) for minutes in rng.sample(range(20 if shape == "bench" else 5, 100, 5), 3)]
    prices = [round(own * rng.randint(150, 350)) for own in hours]
    capacity = rng.randint(15, 30) if shape == "tables" else rng.randint(4, 12)
    rule = rng.choice([{"capacity": capacity}, {"capacity": capacity, "minimum": capacity}])

    def data(written):
        classes = [{"name": name, "count": 100, "price": price} for name, price in zip("ABC", prices, strict=True)]
        if shape == "bench":
            rates = {name: written(1 / own) for name, own in zip("ABC", hours, strict=True)}
            return SETTINGS | {"horizon": DAYS, "classes": classes, "stations": [{"name": "bench", "rates": rates}]}
        for c, own in zip(classes, hours, strict=True):
            c |= {"rate": 3, "uses": {"crew": written(own)}}
        if shape == "tables":
            return SETTINGS | {"inspection_rate": 60, "classes": classes, "resources": [{"name": "crew", **rule}]}
        crew = {"name": "crew", "per_period": True, **rule}
        return SETTINGS | {"horizon": DAYS, "classes": classes, "resources": [crew]}

    return data(typed), data(lambda fraction: fraction)


def optimum(data, days=DAYS):
    """None if there is no plan. With a calendar the returns never run out, so each day stands alone."""
    if "stations" in data:
        return _on_every_day(_best_shift(data), days)
    if "horizon" in data:
        return _on_every_day(_best_mix(data, [_shift_revenues(data, c) for c in data["classes"]]), days)
    return _best_mix(data, [oracle.revenues(data, i) for i in range(3)])


def _on_every_day(first_day, days):
    return None if first_day is None else sum(first_day * math.exp(-0.001 * 24 * day) for day in range(days))


def _shift_revenues(data, c):
    return list(itertools.accumulate((c["price"] * math.exp(-0.001 * j / 3) for j in range(1, 25)), initial=0.0))


def _best_mix(data, revenues):
    [crew] = data["resources"]
    uses = [oracle.exact(c["uses"]["crew"]) for c in data["classes"]]
    parts = math.lcm(*(use.denominator for use in uses))
    units = np.ix_(*(np.arange(len(own)) for own in revenues))
    used = sum(int(use * parts) * k for use, k in zip(uses, units, strict=True))
    earned = sum(np.array(own)[k] for own, k in zip(revenues, units, strict=True))
    allowed = (crew.get("minimum", 0) * parts <= used) & (used <= crew["capacity"] * parts)
    return float(earned[allowed].max()) if allowed.any() else None


def _best_shift(data):
    """Over every order of the units. The best revenue of a mix follows from those with one unit less."""
    hours = [1 / oracle.exact(rate) for rate in data["stations"][0]["rates"].values()]
    prices = [c["price"] for c in data["classes"]]
    best = {(0, 0, 0): 0.0}
    for mix in itertools.product(*(range(int(8 / own) + 1) for own in hours)):
        end = sum(own * units for own, units in zip(hours, mix, strict=True))
        if 0 < end <= 8:
            before = [(i, tuple(units - (j == i) for j, units in enumerate(mix))) for i in range(3) if mix[i]]
            best[mix] = max(best[less] + prices[i] * math.exp(-0.001 * end) for i, less in before)
    return max(best.values())
