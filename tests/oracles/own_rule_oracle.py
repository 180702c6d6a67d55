"""A linear rule, given as plain data, tried on every plan of the other oracles. It uses no code of the package.

A rule has `rows`, each with terms, a sense and an amount, and terms for its `profit`. A term is ("k", i), ("open", i),
("made", i, t) or ("units", s, i, t); or "y", a whole number from 0 to 2; or "z", any number from 0 to `most_z`.
"""

import math

import calendar_oracle
import oracle
from oracle import exact


def plans(data, by_station):
    """Pairs of the terms' values and the profit."""
    if "horizon" not in data:
        for k, profit in oracle.profits(data).items():
            yield totals(k), profit
        return
    for made, parts, profit in calendar_oracle.schedules(data, by_station):
        values = totals(list(map(sum, made)))
        values |= {("made", i, t): units for i, own in enumerate(made) for t, units in enumerate(own, 1)}
        for t, of_period in enumerate(parts, 1):
            values |= {("units", s, i, t): units for s, mix in enumerate(of_period) for i, units in enumerate(mix)}
        yield values, profit


def totals(k):
    return {("k", i): units for i, units in enumerate(k)} | {("open", i): units > 0 for i, units in enumerate(k)}


def total(terms, values):
    return sum(exact(coefficient) * values.get(term, 0) for term, coefficient in terms.items())


def best_added(rule, values):
    """For these values of the plan's terms and of y. The rows leave z an interval. None if that is empty."""
    low, high = 0, rule["most_z"]
    for terms, sense, amount in rule["rows"]:
        for sign in {"<=": [1], ">=": [-1], "==": [1, -1]}[sense]:
            room, slope = sign * (exact(amount) - total(terms, values)), sign * exact(terms.get("z", 0))
            if slope > 0:
                high = min(high, room / slope)
            elif slope < 0:
                low = max(low, room / slope)
            elif room < 0:
                return None
    if low > high:
        return None
    return float(total(rule["profit"], values | {"z": high if rule["profit"].get("z", 0) > 0 else low}))


def optimum(data, rule):
    by_station = any(
        term[0] == "units" for terms in [rule["profit"], *(row[0] for row in rule["rows"])] for term in terms
    )
    best = -math.inf
    for values, profit in plans(data, by_station):
        added = [best_added(rule, values | {"y": y}) for y in range(3)]
        best = max([best, *(profit + own for own in added if own is not None)])
    return None if best == -math.inf else best
