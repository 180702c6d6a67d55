"""The problem solved slowly and plainly from an instance's raw data, sharing no code with the package.

Counts and times are exact fractions of the typed decimals; revenue is summed one unit at a time.
"""

import functools
import itertools
import math
from fractions import Fraction


@functools.lru_cache(maxsize=None, typed=True)
def exact(value):
    return Fraction(str(value))


def sources(data):
    """For each class, the number of the one whose returns it takes."""
    names = [c["name"] for c in data["classes"]]
    return [names.index(c.get("source", c["name"])) for c in data["classes"]]


def inherited(data, i, key):
    """The class's own value, or else its source's, or else the instance's."""
    owners = (data["classes"][i], data["classes"][sources(data)[i]], data)
    return next((own[key] for own in owners if key in own), 0)


def sizes(data):
    """The returns and the share that each class may draw on, and all returns."""
    classes = [data["classes"][source] for source in sources(data)]
    if "share" in classes[0]:
        shares = [exact(c["share"]) / sum(exact(c.get("share", 0)) for c in data["classes"]) for c in classes]
        return [math.floor(data["returns"] * p) for p in shares], shares, data["returns"]
    counts = [c["count"] if "count" in c else len(c["revenue_table"]) - 1 for c in classes]
    total = data.get("returns", in_classes(data, counts))
    return counts, [Fraction(n, max(total, 1)) for n in counts], total


def in_classes(data, counts):
    return sum(counts[source] for source in set(sources(data)))


def drawn(data, plan):
    """From each class's returns, by itself and its routes."""
    pairs = list(zip(sources(data), plan, strict=True))
    return [sum(k for source, k in pairs if source == i) for i in range(len(plan))]


def on_the_clock(data, lead, durations):
    """The end of each unit, when each must fit in one working window. None if one never fits."""
    period, operating = exact(data["production_period"]), exact(data["operating_period"])
    now, ends = lead, []
    for duration in durations:
        if duration > operating:
            return None
        if now + duration > now // period * period + operating:
            now = (now // period + 1) * period
        now += duration
        ends.append(now)
    return ends


def carried_over(data, lead, durations):
    """The end of each unit, when work stops with each window and goes on in the next."""
    period, operating = exact(data["production_period"]), exact(data["operating_period"])
    now, ends = lead, []
    for work in durations:
        while work > (left := max(operating - now % period, 0)):
            work -= left
            now = (now // period + 1) * period
        now += work
        ends.append(now)
    return ends


def finish_times(data, i):
    counts, shares, _ = sizes(data)
    if not counts[i]:
        return []
    rate, lead = exact(data["classes"][i]["rate"]), 1 / (exact(data["inspection_rate"]) * shares[i])
    if data.get("timing") == "resume":
        return carried_over(data, lead, [1 / rate] * counts[i])
    if data.get("timing") == "clock":
        return on_the_clock(data, lead, [1 / rate] * counts[i]) or []
    operating = exact(data["operating_period"])
    idle, batch = exact(data["production_period"]) - operating, math.floor(rate * (operating - lead))  # (2)
    if idle and batch < 1:
        return []
    return [(idle and idle * ((j - 1) // batch)) + j / rate + lead for j in range(1, counts[i] + 1)]  # (5)


def revenues(data, i):
    """The revenue of 0, 1, 2, ... units, as far as units can be made."""
    c = data["classes"][i]
    if "revenue_table" in c:
        return c["revenue_table"][: sizes(data)[0][i] + 1]
    if "price" not in c:
        return [0.0]
    return list(itertools.accumulate((sells_for(data, i, w) for w in finish_times(data, i)), initial=0.0))


def sells_for(data, i, time):
    return data["classes"][i]["price"] * math.exp(-inherited(data, i, "deterioration_rate") * time)


def allows(c, k):
    return (
        k % c.get("lot_size", 1) == 0
        and c.get("min_quantity", 0) <= k <= c.get("max_quantity", k)
        and not 0 < k < c.get("min_batch", 0)
    )


def besides_revenue(data, i, count, k):
    c = data["classes"][i]
    salvaged = -k if "source" in c else count - k  # a route takes from what its source would salvage
    return inherited(data, i, "salvage_value") * salvaged - c.get("unit_cost", 0) * k - c.get("setup_cost", 0) * (k > 0)


def table(data, i):
    """Profit by allowed k."""
    count = sizes(data)[0][i]
    return {
        k: revenue + besides_revenue(data, i, count, k)
        for k, revenue in enumerate(revenues(data, i))
        if allows(data["classes"][i], k)
    }


def shared_part(data, plan):
    """Salvage of the returns in no class, less overtime. None if a shared rule is broken."""
    counts, _, total = sizes(data)
    opened = [(c, k) for c, k in zip(data["classes"], plan, strict=True) if k]
    if any(k > count for k, count in zip(drawn(data, plan), counts, strict=True)):
        return None
    if sum(plan) < exact(data.get("min_recovery_rate", 0)) * total:
        return None
    if len(opened) > data.get("max_open_classes", len(plan)):
        return None
    money = data.get("salvage_value", 0) * (total - in_classes(data, counts))
    paid = overtime_paid(data.get("resources", ()), opened)
    return None if paid is None else float(money - paid)


def overtime_paid(resources, opened):
    """For these pairs of a class and its units. None if they break a limit."""
    paid = 0
    for r in resources:
        used = sum(
            exact(c.get("uses", {}).get(r["name"], 0)) * k + exact(c.get("setup_uses", {}).get(r["name"], 0))
            for c, k in opened
        )
        overtime = max(used - exact(r["capacity"]), 0) if "capacity" in r else 0
        if overtime > exact(r.get("overtime_limit", 0)) or ("minimum" in r and used < exact(r["minimum"])):
            return None
        paid += r.get("overtime_cost", 0) * overtime
    return paid


def station_revenues(data):
    """The best revenue of each mix of units, over every assignment to stations and every order."""
    counts, shares, _ = sizes(data)
    classes = data["classes"]
    best = {(0,) * len(classes): 0.0}
    for station in data["stations"]:
        rates = {i: exact(station["rates"][c["name"]]) for i, c in enumerate(classes) if c["name"] in station["rates"]}
        share = sum(shares[source] for source in {sources(data)[i] for i in rates})
        own, orders = {}, [()]
        for order in orders:
            lead = 1 / (exact(data["inspection_rate"]) * share) if order else 0
            if (ends := on_the_clock(data, lead, [1 / rates[i] for i in order])) is not None:
                mix = tuple(order.count(i) for i in range(len(classes)))
                revenue = sum(sells_for(data, i, w) for i, w in zip(order, ends, strict=True))
                own[mix] = max(own.get(mix, 0.0), revenue)
                orders.extend((*order, i) for i in rates if drawn(data, mix)[sources(data)[i]] < counts[i])
        pairs, best = itertools.product(best.items(), own.items()), {}
        for (mix, revenue), (more, extra) in pairs:
            total = tuple(a + b for a, b in zip(mix, more, strict=True))
            if all(k <= n for k, n in zip(total, counts, strict=True)):
                best[total] = max(best.get(total, 0.0), revenue + extra)
    return best


_KNOWN_PROFITS = {}
"""Tests of several encodings or solvers ask about the same instances."""


def profits(data):
    """The profit of every plan that meets every rule."""
    if repr(data) not in _KNOWN_PROFITS:
        _KNOWN_PROFITS[repr(data)] = _profits(data)
    return dict(_KNOWN_PROFITS[repr(data)])


def _profits(data):
    counts, everyone = sizes(data)[0], range(len(data["classes"]))
    if data.get("stations"):
        own = {
            plan: revenue + sum(besides_revenue(data, i, counts[i], plan[i]) for i in everyone)
            for plan, revenue in station_revenues(data).items()
            if all(map(allows, data["classes"], plan))
        }
    else:
        tables = [table(data, i) for i in everyone]
        own = {plan: sum(tables[i][plan[i]] for i in everyone) for plan in itertools.product(*tables)}
    return {plan: profit + rest for plan, profit in own.items() if (rest := shared_part(data, plan)) is not None}


def optimum(data):
    return max(profits(data).values(), default=None)
