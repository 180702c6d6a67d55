"""An instance with a horizon solved slowly and plainly, sharing no code with the package.

It tries every order on every station in every period, and every choice of the units to keep. Periods are numbers,
and with a start_date each is a day.
"""

import datetime
import functools
import itertools
import math

from oracle import allows, besides_revenue, drawn, exact, overtime_paid, sells_for, shared_part, sources


def arrivals(data):
    """A list for each class, by period; and all returns. A route has none."""
    classes, periods = data["classes"], range(1, data["horizon"] + 1)

    def delivered(name, t):
        return sum(d["count"] for d in data.get("deliveries", ()) if (d.get("class"), d["period"]) == (name, t))

    if not any("share" in c for c in classes):
        own = [[delivered(c["name"], t) + c.get("count", 0) * (t == 1) for t in periods] for c in classes]
        return own, data.get("returns", sum(map(sum, own)))
    so_far = list(itertools.accumulate((delivered(None, t) for t in periods), initial=data.get("returns", 0)))[1:]
    had = [[0, *(math.floor(exact(c.get("share", 0)) * total) for total in so_far)] for c in classes]
    return [[b - a for a, b in itertools.pairwise(own)] for own in had], so_far[-1]


def names(days, t):
    """Whether a period's number, or a range like "2..4", takes in period t."""
    first, _, last = str(days).partition("..")
    return int(first) <= t <= int(last or first)


def is_closed(owner, t):
    return any(names(days, t) for days in owner.get("closed", ()))


def shift(data, station, t):
    """The first that applies."""
    candidates = [0] if is_closed(data, t) or is_closed(station, t) else []
    for owner in (station, data):
        candidates += [hours for days, hours in owner.get("operating_in", {}).items() if names(days, t)]
        candidates += [owner["operating_period"]] if "operating_period" in owner else []
    return exact(candidates[0])


def window_revenues(data, station, t, counts, total):
    """For one station and period: the best revenue of each mix, over all orders."""
    classes, rates = data["classes"], station["rates"]
    served = [i for i, c in enumerate(classes) if c["name"] in rates]
    awaited = {sources(data)[i] for i in served}
    share = sum(exact(classes[i].get("share", 0)) or exact(counts[i]) / max(total, 1) for i in awaited)
    lead = 1 / (exact(data["inspection_rate"]) * share) if share and "inspection_rate" in data else 0
    opens = (t - 1) * exact(data["production_period"])
    best, orders = {}, [((), max(opens, lead), 0.0)]
    for order, now, revenue in orders:
        mix = tuple(map(order.count, range(len(classes))))
        best[mix] = max(best.get(mix, 0.0), revenue)
        for i in served:
            end = now + 1 / exact(rates[classes[i]["name"]])
            if mix[i] < counts[i] and end <= opens + shift(data, station, t):
                orders.append(((*order, i), end, revenue + sells_for(data, i, end)))
    return best


def period_revenues(data, t, counts, total, by_station):
    """Triples of a mix that the stations can make, each station's part of it, and the revenue.

    Unless they are wanted `by_station`, each mix comes once, with its best parts.
    """
    stations = data.get("stations") or [{"rates": {c["name"]: c["rate"]}} for c in data["classes"] if "rate" in c]
    ways = [((0,) * len(counts), (), 0.0)]
    for station in stations:
        own = window_revenues(data, station, t, counts, total)
        ways = [
            (tuple(a + b for a, b in zip(mix, more, strict=True)), (*parts, more), revenue + extra)
            for mix, parts, revenue in ways
            for more, extra in own.items()
        ]
        if not by_station:
            ways = list({way[0]: way for way in sorted(ways, key=lambda way: way[2])}.values())
    return ways


def span_of(data, per, when):
    """Of a period's number, or of a date as text."""
    if per == "period":
        return int(when)
    start = datetime.date.fromisoformat(data["start_date"])
    day = datetime.date.fromisoformat(when) if "-" in str(when) else start + datetime.timedelta(int(when) - 1)
    return day.isocalendar()[:2] if per == "week" else (day.year, day.month)


def spans(data):
    """Pairs of some open periods, and a resource with the limits that it has in those together."""
    found = []
    for r in filter(is_timed, data.get("resources", ())):
        per = r.get("per", "period")
        open_periods = [t for t in range(1, data["horizon"] + 1) if not is_closed(data, t)]
        for span, periods in itertools.groupby(open_periods, key=functools.partial(span_of, data, per)):
            own = dict(r)
            for key in ("capacity", "minimum"):
                for days, amount in r.get(f"{key}_in", {}).items():
                    first, _, last = str(days).partition("..")
                    if span_of(data, per, first) <= span <= span_of(data, per, last or first):
                        own[key] = amount
            found.append((list(periods), own))
    return found


def is_timed(r):
    return bool(r.get("per_period") or r.get("per"))


def salvage_lost(data, c):
    """By period: how much less than in the first a return of the class is salvaged for. A fee stays as it is."""
    value = max(c.get("salvage_value", data.get("salvage_value", 0)), 0)
    rate = c.get("salvage_deterioration_rate", data.get("salvage_deterioration_rate", 0))
    return tuple(value * (1 - math.exp(-rate * t * data["production_period"])) for t in range(data["horizon"]))


@functools.cache
def least_stock_cost(delivered, made, holding_cost, lost):
    """Holding and the fall of salvage, over every choice of the units to keep."""
    costs = []
    for kept in itertools.product(*(range(units + 1) for units in delivered)):
        stock = list(itertools.accumulate(a - b for a, b in zip(kept, made, strict=True)))
        if min(stock) >= 0 and stock[-1] == 0:
            of_salvage = sum((a - b) * each for a, b, each in zip(delivered, kept, lost, strict=True))
            costs.append(holding_cost * sum(stock) + of_salvage)
    return min(costs)


def lost_in_no_class(data, delivered):
    """With shares, a delivery may leave units over."""
    lost = salvage_lost(data, {})
    late = [d for d in data.get("deliveries", ()) if d["period"] <= data["horizon"]]
    of_all = sum(d["count"] * lost[d["period"] - 1] for d in late)
    return of_all - sum(units * each for own in delivered for units, each in zip(own, lost, strict=True))


def without_share(c):
    return {key: value for key, value in c.items() if key != "share"}


def schedules(data, by_station=False):
    """Each that meets every rule: its units by class and period; by period, station and class; and its profit."""
    classes = data["classes"]
    delivered, total = arrivals(data)
    counts = [sum(delivered[source]) for source in sources(data)]
    all_spans = spans(data)

    @functools.cache
    def have_arrived(plan, t):
        return all(units <= sum(own[:t]) for units, own in zip(drawn(data, plan), delivered, strict=True))

    @functools.cache
    def paid_in(n, mix):
        return overtime_paid([all_spans[n][1]], list(zip(classes, mix, strict=True)))

    so_far = [([()] * len(classes), (), 0.0)]
    for t in range(1, data["horizon"] + 1):
        ways = period_revenues(data, t, counts, total, by_station)
        ending = {n: periods[0] for n, (periods, _) in enumerate(all_spans) if periods[-1] == t}
        earlier, so_far = so_far, []
        for (before, parts, earned), (mix, own_parts, revenue) in itertools.product(earlier, ways):
            made = [(*own, units) for own, units in zip(before, mix, strict=True)]
            if have_arrived(tuple(map(sum, made)), t):
                paid = [paid_in(n, tuple(sum(own[first - 1 :]) for own in made)) for n, first in ending.items()]
                if None not in paid:
                    so_far.append((made, (*parts, own_parts), earned + revenue - float(sum(paid))))

    totals = {
        **data,
        "returns": total,
        "classes": [without_share(c) | {"count": count} for c, count in zip(classes, counts, strict=True)],
        "resources": [r for r in data.get("resources", ()) if not is_timed(r)],
    }
    rest_of = functools.cache(lambda plan: shared_part(totals, plan) if all(map(allows, classes, plan)) else None)
    lost = [salvage_lost(data, c) for c in classes]
    lost_outside = lost_in_no_class(data, delivered)
    for made, parts, earned in so_far:
        plan = tuple(map(sum, made))
        if rest_of(plan) is not None:
            from_stock = list(zip(*(drawn(data, mix) for mix in zip(*made, strict=True)), strict=True))
            for i, c in enumerate(classes):
                earned += besides_revenue(data, i, counts[i], plan[i])
                earned -= least_stock_cost(tuple(delivered[i]), from_stock[i], c.get("holding_cost", 0), lost[i])
            yield made, parts, earned + rest_of(plan) - lost_outside


def profits(data):
    """The best profit of each set of quantities that some schedule makes within every rule."""
    best = {}
    for made, _, profit in schedules(data):
        plan = tuple(map(sum, made))
        best[plan] = max(best.get(plan, -math.inf), profit)
    return best


def optimum(data):
    return max(profits(data).values(), default=None)
