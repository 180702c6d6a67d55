"""Small synthetic plants with items, as plain data. Each seed gives another."""

import random

YIELDS = (1, 1, 1, 0.5, 0.75, 0.6, 0.333333333)


class Dice(random.Random):
    def money(self, low, high):
        return round(self.uniform(low, high), 2)

    def some(self, chance, **keys):
        """Each of the keys, with that chance."""
        return {key: value for key, value in keys.items() if self.random() < chance}


def plant(seed):
    dice = Dice(seed)
    last = dice.randint(2, 6)
    data = {
        "time_unit": "hour",
        "start_date": f"2027-02-{dice.randint(24, 28)}",  # a week and a month begin on the first of March
        "horizon": last,
        "production_period": 24,
        "operating_period": 8,
        "deterioration_rate": dice.choice([0, 0.001, 0.005]),
        "salvage_value": dice.choice([0, 20, 70, -15]),
        "classes": _classes(dice),
        "items": _items(dice, last),
        "markets": _markets(dice, last),
        "orders": [_order(dice, f"order {n}", last) for n in range(dice.randint(0, 3))],
        **dice.some(0.5, closed=[dice.randint(1, last)]),
        **dice.some(0.15, min_recovery_rate=dice.choice([0.25, 0.5]), max_open_classes=dice.randint(1, 3)),
        **dice.some(0.15, operating_in={str(last + 1): 4}, salvage_deterioration_rate=0.004),
    }
    _add_supplies(dice, data)
    _add_stations(dice, data)
    _add_crew(dice, data)
    return data


def _classes(dice):
    sorted_into = dice.choice([{"fine": dice.choice(YIELDS)}, {"fine": 0.6, "fair": 0.3}])
    classes = [
        {"name": "A", "makes": sorted_into, "uses": dice.some(0.7, part=dice.choice([0, 0.5, 1, 1, 2]))},
        {"name": "B", "makes": {"half": dice.choice(YIELDS), **dice.some(0.3, part=1.5)}},
    ]
    for c in classes:
        c |= dice.some(0.5, holding_cost=dice.money(0, 9), salvage_value=dice.money(0, 90))
    classes.append({"name": "Finish", "source": "half", "makes": {dice.choice(["fine", "fair"]): dice.choice(YIELDS)}})
    classes[-1]["uses"] = dice.some(0.4, part=1)
    if dice.random() < 0.4:
        classes.append({"name": "A quick", "source": "A", "makes": {"fair": 1}})
    if dice.random() < 0.4:  # some of what it takes comes back
        classes.append(
            {"name": "Rework", "source": "fair", "makes": {"fine": 0.5, dice.choice(["fair", "half"]): 0.25}}
        )
    for c in classes:
        c |= {"unit_cost": dice.money(0, 60), **dice.some(0.4, lead_time=dice.randint(0, 2))}
        c |= dice.some(0.2, price=dice.money(20, 250), setup_cost=dice.money(20, 300))
        c |= dice.some(0.07, lot_size=2, min_batch=2, max_quantity=dice.randint(2, 4), min_quantity=1)
    return classes


def _items(dice, last):
    fine = {"name": "fine", "price": dice.money(400, 900)}
    fair = {"name": "fair", "price": dice.money(150, 400), "count": 0}
    fine |= dice.some(0.4, price_from={str(dice.randint(-2, last + 1)): dice.money(300, 900) for _ in range(2)})
    if "price_from" in fine and dice.random() < 0.4:
        del fine["price"]
    fair |= dice.some(0.2, deterioration_rate=0.002)
    if dice.random() < 0.2:  # bought to be sold on
        fair |= {"cost": dice.money(100, 400), "buy_limit": dice.randint(0, 2), "lead_time": dice.randint(0, 1)}
    part = {"name": "part", "count": dice.randint(0, 2)}
    if dice.random() < 0.8:
        part |= {"cost": dice.money(45, 150)}
        part |= dice.some(0.5, lead_time=dice.randint(0, 3), lot_size=dice.randint(2, 3), buy_limit=dice.randint(1, 4))
    half = {"name": "half", **dice.some(0.2, cost=dice.money(100, 300))}
    items = [fine, fair, part, half]
    for item in items:
        item |= dice.some(0.4, count=dice.choice([1, 2, 3, 0.5]), holding_cost=dice.money(0, 12))
        item |= dice.some(0.3, salvage_value=dice.money(-20, 40))
    return items


def _markets(dice, last):
    markets = [
        {"name": "web", "item": "fine", "demand": dice.randint(0, 2)},
        {"name": "shop", "item": ["fine", "fair"], "pays": 0.9, "demand": dice.choice([1, 2, 3, 1.5])},
    ]
    for market in markets:
        if dice.random() < 0.75:
            market["per"] = dice.choice(["period", "week", "week", "month"])
            market |= dice.some(0.4, demand_in={str(dice.randint(1, last)): dice.randint(0, 3)})
    markets.append({"name": "broker", "pays": 0.5})
    return [] if dice.random() < 0.15 else [market for market in markets if dice.random() < 0.7]


def _order(dice, name, last):
    order = {"name": name, "item": dice.choice(["fine", "fair", ["fine", "fair"], "part"]), "count": dice.randint(1, 4)}
    order |= dice.some(0.85, price=dice.money(50, 900), due=dice.randint(-1, last + 2))
    order |= dice.some(0.6, late_cost=dice.money(0, 120)) | dice.some(0.75, penalty=dice.money(0, 300))
    return order | dice.some(0.3, earliest=dice.randint(-1, order.get("due", last)))


def _add_supplies(dice, data):
    a, b, *_ = data["classes"]
    has_shares = dice.random() < 0.25
    if has_shares:
        a["share"], b["share"], data["returns"] = 0.6, 0.4, dice.randint(2, 9)
    else:
        a["count"], b["count"] = dice.randint(0, 5), dice.randint(0, 5)
    data["deliveries"] = []
    for name in dice.choices(["A", "B", "part", "half", "fine"], k=dice.randint(0, 4)):
        delivery = {"period": dice.randint(1, data["horizon"]), "count": dice.randint(1, 4)}
        data["deliveries"].append(delivery if has_shares and name in "AB" else {**delivery, "class": name})


def _add_stations(dice, data):
    def rate():
        return dice.choice([0.125, 0.25, 0.3, 0.375])

    if dice.random() < 0.3:
        for c in data["classes"]:
            c["rate"] = rate()
        return
    data["stations"] = [{"name": "Line", "rates": {}}, {"name": "Bench", "rates": {"Finish": rate()}}]
    for c in data["classes"]:
        data["stations"][c["name"] != "A" and dice.random() < 0.5]["rates"][c["name"]] = rate()
    for station in data["stations"]:
        day = dice.randint(1, data["horizon"])
        station |= dice.choice([{}, {}, {"operating_period": 11}, {"closed": [day]}, {"operating_in": {str(day): 4}}])


def _add_crew(dice, data):
    if dice.random() < 0.4:
        return
    per = dice.some(0.75, per=dice.choice(["period", "period", "week"]))
    crew = {"name": "crew", "capacity": dice.randint(2, 5) * (1 if per.get("per") == "period" else 3), **per}
    if dice.random() < 0.5:
        crew |= {"overtime_limit": 2, "overtime_cost": dice.money(10, 130)}
    data["resources"] = [crew | dice.some(0.1, minimum=1)]
    for c in data["classes"]:
        c["uses"] = {**c.get("uses", {}), "crew": dice.choice([0.5, 1, 1.25, 2])}
