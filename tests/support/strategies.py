"""Hypothesis strategies for the raw data of small synthetic instances."""

import math
from itertools import accumulate

from hypothesis import strategies as st


def cents(low, high):
    return st.integers(round(100 * low), round(100 * high)).map(lambda n: n / 100)


def rarely(draw, one_in, **keys):
    """Each key is left out of most instances, or nearly all would be infeasible."""
    return {key: draw(value) for key, value in keys.items() if draw(st.integers(1, one_in)) == one_in}


@st.composite
def instances(draw, *, linked=True, rules=True, stations=False, units=7):
    names = "ABC"[: draw(st.sampled_from([3, 2, 3, 1]))]
    resources = ["labour", "parts"][: draw(st.sampled_from([1, 2, 1, 0]))] if linked else []
    amounts = st.fixed_dictionaries(dict.fromkeys(resources, cents(0, 4)))
    classes = []
    for name in names:
        count = units - draw(st.integers(0, units))
        c = {"name": name, "count": count, "uses": draw(amounts)}
        if rules and not stations and draw(st.integers(1, 4)) == 4:
            steps = draw(st.lists(st.integers(-100, 900), min_size=count, max_size=count))
            c["revenue_table"] = list(accumulate(steps, initial=0))
        else:
            c["price"] = draw(cents(200, 1000))
            if not stations:
                c |= {"rate": draw(cents(0.15, 1.5)), **rarely(draw, 4, deterioration_rate=st.just(0.02))}
        c |= rarely(draw, 4, salvage_value=cents(-50, 400), unit_cost=cents(0, 300))
        if rules:
            c |= rarely(draw, 3, setup_cost=cents(1, 1000), setup_uses=amounts)
            c |= rarely(draw, 5, lot_size=st.integers(2, 3), min_batch=st.integers(2, 4))
            c |= rarely(draw, 6, min_quantity=st.integers(0, (count + 1) // 2), max_quantity=st.integers(0, count))
        classes.append(c)
    data = {
        "inspection_rate": draw(st.sampled_from([20, 5, 1.5, 0.1])),
        "deterioration_rate": draw(st.sampled_from([0.01, 0.04, 0.002, 0])),
        "production_period": 24,
        "operating_period": draw(st.sampled_from([8, 6, 16, 24])),
        "salvage_value": draw(st.sampled_from([100, 250, 0, -20])),
        "timing": "clock" if stations else draw(st.sampled_from(["paper", "clock"])),
        "classes": classes,
        "resources": [],
    }
    everything = 2 * sum(c["count"] for c in classes)
    for name in resources:
        resource = {"name": name, "capacity": draw(cents(0.2 * everything, everything))}
        if rules:
            resource |= rarely(draw, 5, minimum=cents(0, everything / 2))
            resource |= rarely(draw, 2, overtime_limit=cents(0, 5), overtime_cost=cents(0, 200))
        data["resources"].append(resource)
    if rules:
        data |= rarely(draw, 4, min_recovery_rate=cents(0.1, 0.7), max_open_classes=st.integers(1, 2))
    if stations:
        served = [names, names[draw(st.integers(0, len(names) - 1)) :]][: draw(st.integers(1, 2))]
        data["stations"] = [
            {"name": f"S{s}", "rates": {name: draw(cents(0.12, 0.6)) for name in own}} for s, own in enumerate(served)
        ]
    return data


@st.composite
def with_own_decay(draw, plants):
    """Classes on one station then lose value at different rates."""
    data = draw(plants)
    for c in data["classes"]:
        c["deterioration_rate"] = draw(st.sampled_from([0.001, 0.004, 0.0002, 0.03, 0]))
    return data


@st.composite
def calendars(draw, *, units=3):
    """An instance with stations, whose returns are spread over a horizon."""
    data = draw(instances(stations=True, units=units))
    classes = data["classes"]
    horizon = draw(st.sampled_from([3, 4, 2, 1]))
    periods = st.integers(1, horizon + 1)
    data |= {"horizon": horizon, "closed": draw(st.lists(periods, max_size=1))}
    if draw(st.booleans()):
        del data["inspection_rate"]
    if draw(st.integers(1, 4)) == 4:
        for c in classes:
            c["rate"] = data["stations"][0]["rates"][c["name"]]
        del data["stations"]

    if draw(st.integers(1, 5)) == 5:
        data["returns"] = draw(st.integers(0, units))
        data["deliveries"] = [{"period": draw(periods), "count": draw(st.integers(0, units))} for _ in range(2)]
        for c, share in zip(classes, {1: [1], 2: [0.6, 0.4], 3: [0.5, 0.29, 0.21]}[len(classes)], strict=True):
            del c["count"]
            c["share"] = share
    else:
        data["deliveries"] = []
        for c in classes:
            later = draw(st.integers(0, c["count"]))
            c["count"] -= later
            data["deliveries"] += [{"period": draw(periods), "class": c["name"], "count": 1} for _ in range(later)]

    crew = {"name": "crew", "per_period": True, "capacity": draw(cents(2, 8))}
    crew |= rarely(draw, 2, overtime_limit=cents(0, 4), overtime_cost=cents(0, 200))
    crew |= rarely(draw, 5, minimum=cents(0.1, 2), capacity_in=st.dictionaries(periods, cents(0, 6), max_size=2))
    has_crew = draw(st.integers(1, 5)) < 5
    data["resources"] += [crew] * has_crew
    for c in classes:
        c |= rarely(draw, 2, holding_cost=cents(1, 150))
        if has_crew:
            c["uses"] = c["uses"] | {"crew": draw(cents(0, 4))}
    return data


@st.composite
def with_falling_salvage(draw, plants):
    data = draw(plants) | {"salvage_deterioration_rate": draw(st.sampled_from([0.01, 0.002, 0.05, 0]))}
    for c in data["classes"]:
        if "source" not in c:
            c |= rarely(draw, 3, salvage_deterioration_rate=st.sampled_from([0.03, 0]), salvage_value=cents(200, 700))
    return data


@st.composite
def with_hours(draw, plants):
    """The plant and its stations get hours of their own. Some days have none, and some stations never work."""
    data = draw(plants)
    hours = st.sampled_from([4, 0, 12, 2.5, 24, 6])
    periods = st.integers(1, data["horizon"] + 1)
    stretches = st.lists(periods, min_size=2, max_size=2).map(lambda ends: f"{min(ends)}..{max(ends)}")
    exceptions = st.dictionaries(periods, hours, max_size=2) | st.dictionaries(stretches, hours, max_size=1)
    data["operating_in"] = draw(st.dictionaries(periods.filter(lambda t: t not in data["closed"]), hours, max_size=2))
    for station in data.get("stations", ()):
        closed = st.lists(periods | stretches, max_size=1)
        station |= rarely(draw, 2, operating_period=hours, operating_in=exceptions, closed=closed)
    return data


@st.composite
def resuming(draw, plants):
    """Units carry over, and some take longer than a shift. Rates like 1/4 end a unit just as a window ends."""
    data = draw(plants) | {"timing": "resume"}
    for c in data["classes"]:
        if "rate" in c:
            c["rate"] = draw(st.sampled_from([0.05, 0.25, 0.125, 0.0625, 0.1, 0.013, c["rate"]]))
    return data


@st.composite
def with_routes(draw, plants, *, most=3):
    """Some classes get routes. Rebuilding takes parts that routes may yield, and a mix may have a floor."""
    data = draw(plants)
    classes = data["classes"]
    sources = list(classes)
    has_times = "stations" in data or "horizon" in data
    for n in range(most - draw(st.integers(0, most - 1))):
        source = draw(st.sampled_from(sources))
        route = {"name": f"{'Z0'[n % 2]}{n}", "source": source["name"]}  # in name order, some precede their source
        route["uses"] = {name: draw(cents(-1, 3)) for name in source["uses"]}
        if not has_times and draw(st.integers(1, 3)) == 3:
            route["revenue_table"] = list(accumulate(draw(st.lists(st.integers(-50, 700), max_size=5)), initial=0))
        else:
            route |= {"price": draw(cents(0, 800)), **rarely(draw, 4, deterioration_rate=st.just(0.03))}
            if "stations" in data:
                draw(st.sampled_from(data["stations"]))["rates"][route["name"]] = draw(cents(0.12, 0.6))
            else:
                route["rate"] = draw(cents(0.15, 0.6))
        route |= rarely(draw, 4, unit_cost=cents(0, 100), setup_cost=cents(1, 400))
        route |= rarely(draw, 7, lot_size=st.just(2), min_batch=st.integers(2, 3), max_quantity=st.integers(0, 3))
        route |= rarely(draw, 9, min_quantity=st.integers(1, 2))
        classes.insert(draw(st.integers(0, len(classes))), route)

    if "stations" not in data and draw(st.integers(1, 4)) == 4:  # the last source is left to its routes
        for key in ("price", "rate", "revenue_table", "min_quantity"):
            source.pop(key, None)

    timing = rarely(draw, 2, per_period=st.just(True)) if "horizon" in data else {}
    if draw(st.integers(1, 4)) < 4:
        spares = {"name": "spares", "capacity": draw(st.sampled_from([0, 0, 1, 2.1])), **timing}
        data["resources"].append(spares | rarely(draw, 5, overtime_limit=st.just(1), overtime_cost=cents(0, 300)))
        for c in classes:
            amounts = [-0.7, -1, -2.1, 0] if "source" in c else [0.7, 1, 2.1, 0]
            c["uses"] = c["uses"] | {"spares": draw(st.sampled_from(amounts))}
    if draw(st.booleans()):
        data["resources"].append({"name": "quality", "minimum": 0, **timing})
        for c in classes:
            c["uses"] = c["uses"] | {"quality": draw(st.sampled_from([-0.1, 0.3, -0.2, 0.1, -0.3, 0]))}
    return data


def rescaled(data, money=1.0, resource=1.0):
    """The same problem in other units."""
    factors = dict.fromkeys(
        ("price", "revenue_table", "salvage_value", "unit_cost", "setup_cost", "holding_cost"), money
    )
    factors |= dict.fromkeys(("uses", "setup_uses", "capacity", "capacity_in", "minimum", "overtime_limit"), resource)
    factors["overtime_cost"] = money / resource

    def walk(value, factor):
        if isinstance(value, dict):
            return {key: walk(item, factors.get(key, factor)) for key, item in value.items()}
        if isinstance(value, list):
            return [walk(item, factor) for item in value]
        return value if factor is None else value * factor

    return walk(data, None)


@st.composite
def with_weeks(draw, plants):
    """A calendar's crew is counted by the week or month. The horizon soon meets a new one."""
    data = draw(plants)
    data |= {"time_unit": "hour", "start_date": draw(st.sampled_from(["2027-02-27", "2027-03-06", "2027-03-30"]))}
    for r in data["resources"]:
        if r.pop("per_period", False):
            r["per"] = draw(st.sampled_from(["week", "month", "period", "week"]))
            r["capacity_in"] = draw(st.dictionaries(st.integers(1, 5), cents(0, 8), max_size=1))
            r |= rarely(draw, 2, minimum=cents(0, 3))
            if "minimum" in r:
                r["minimum_in"] = draw(st.dictionaries(st.integers(1, 5), cents(0, 3), max_size=1))
    return data


@st.composite
def with_a_rule(draw, plants):
    """A plant and a linear rule, as own_rule_oracle takes them. Some classes lose money on every unit."""
    data = draw(plants)
    classes = range(len(data["classes"]))
    for c in data["classes"]:
        c |= rarely(draw, 3, unit_cost=cents(1000, 1200))

    terms = ["y", "z", *((kind, i) for kind in ("k", "open") for i in classes)]
    periods = range(1, data.get("horizon", 0) + 1)
    terms += [("made", i, t) for i in classes for t in periods]
    if draw(st.booleans()):
        terms += [("units", s, i, t) for s in range(len(data.get("stations", ()))) for i in classes for t in periods]

    def sum_of(coefficients, least):
        return st.dictionaries(st.sampled_from(terms), st.sampled_from(coefficients), min_size=least, max_size=4)

    senses = st.sampled_from([">=", "<=", ">=", "<=", "=="])
    row = st.tuples(sum_of([1, 2, -1, 1, 0.5, -2, 0.7], least=1), senses, st.sampled_from([1, 2, 0, 1.5, 3]))
    profit = draw(sum_of([900, -150, 1500, 40.5, -700], least=0))
    most_z = 2.5 if profit.get("z", 0) > 0 or draw(st.booleans()) else math.inf
    return data, {"rows": draw(st.lists(row, max_size=3)), "profit": profit, "most_z": most_z}


HUGE = st.sampled_from([999_999_999, 1e8, 1e12, 99_999_999_999]) | st.floats(8, 12).map(lambda power: round(10**power))


@st.composite
def a_huge_number(draw, data):
    """One cost, price or capacity of this plant, as a scenario would change it. A fee is a negative salvage value."""
    keys = []
    for c in data["classes"]:
        own = ["unit_cost", "unit_cost", "setup_cost", *["price"] * ("price" in c)]
        if "source" not in c:
            own += ["salvage_value", *["holding_cost"] * ("horizon" in data)]
        keys += [f"classes.{c['name']}.{key}" for key in own]
    for r in data["resources"]:
        if "capacity" in r:
            own = ["capacity", *["overtime_cost", "overtime_cost", "overtime_limit"] * ("overtime_limit" in r)]
            keys += [f"resources.{r['name']}.{key}" for key in own]
    key = draw(st.sampled_from(keys))
    return {key: draw(HUGE) * (draw(st.sampled_from([-1, 1])) if key.endswith("salvage_value") else 1)}


@st.composite
def with_fine_uses(draw, plants):
    """Hours with four or five decimals make a row's step, and so the price of a step of overtime, very small."""
    data = draw(plants)
    last_digits = st.sampled_from([0, 0.0043, 0.0157, 0, 0.00013])
    for c in data["classes"]:
        c["uses"] = {name: round(use + draw(last_digits), 5) for name, use in c["uses"].items()}
    return data
