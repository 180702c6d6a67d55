"""An instance with items as one plain MILP on SciPy, sharing no code with the package.

Each window chooses among all mixes that fit in it, each valued unit by unit in its best order. No stock is a variable:
it is the sum of all that has come and gone. The solver only picks whole numbers, which are then checked and valued in
exact fractions. Days are period numbers.
"""

import itertools
import math
from collections import defaultdict
from fractions import Fraction

import numpy as np
from calendar_oracle import arrivals, is_closed, is_timed, lost_in_no_class, salvage_lost, shift, spans
from oracle import allows
from scipy.optimize import Bounds, LinearConstraint, milp

ONE = "one"
"""Stands for the number 1 among the terms of a sum, which maps each variable to its factor."""


def meant(value):
    """0.333333333 is a third."""
    typed = Fraction(str(value))
    near = typed.limit_denominator(60)
    return near if abs(near - typed) < 1e-8 else typed


def total(*parts):
    """Of pairs of a factor and a sum."""
    terms = defaultdict(Fraction)
    for factor, part in parts:
        for name, amount in part.items():
            terms[name] += Fraction(factor) * amount
    return dict(terms)


def added(sums):
    return total(*((1, part) for part in sums))


def value_of(terms, values):
    return sum(amount * values[name] for name, amount in terms.items())


class Program:
    """Maximises `profit` over whole numbers from 0."""

    def __init__(self):
        self.most, self.rows, self.profit = {}, [], []

    def whole(self, *name, most=math.inf):
        self.most[name] = most
        return {name: 1}

    def earn(self, each, terms):
        self.profit.append((each, terms))

    def hold(self, terms, least=-math.inf, most=math.inf):
        self.rows.append((terms, least, most))

    def solve(self):
        """The value of each variable, or None if the rows cannot hold."""
        names = list(self.most)
        matrix, lows, highs = [], [], []
        for terms, least, most in self.rows:
            # In whole numbers, a row cannot be missed by less than the solver sees.
            scale = math.lcm(*(Fraction(amount).denominator for amount in terms.values()))
            matrix.append([float(scale * terms.get(name, 0)) for name in names])
            for sides, side, rounded in ((lows, least, math.ceil), (highs, most, math.floor)):
                sides.append(side if math.isinf(side) else rounded(scale * (side - terms.get(ONE, 0))))
        profit = total(*self.profit)
        found = milp(
            [-float(profit.get(name, 0)) for name in names],
            integrality=np.ones(len(names)),
            bounds=Bounds(0, list(self.most.values())),
            constraints=LinearConstraint(matrix, lows, highs),
            options={"mip_rel_gap": 0},
        )
        if found.status == 2:
            return None
        assert found.success, found.message
        values = {ONE: 1} | {name: round(x) for name, x in zip(names, found.x, strict=True)}
        assert all(least <= value_of(terms, values) <= most for terms, least, most in self.rows)
        return values


def listed(names):
    return [names] if isinstance(names, str) else list(names)


def item_price(data, item, t):
    """None while it has no price."""
    fresh = {int(day): price for day, price in item.get("price_from", {}).items() if int(day) <= t}
    since, price = max(fresh.items(), default=(1, item.get("price")))
    age = (t - since) * data["production_period"] + data["operating_period"]
    rate = item.get("deterioration_rate", data.get("deterioration_rate"))
    return None if price is None else price * math.exp(-rate * age)


class Plant(Program):
    """`made`, `bought`, `sold`, `shipped` and `stock` hold sums, under the indices that a user's rule has."""

    def __init__(self, data):
        super().__init__()
        self.data = data
        self.periods = range(1, data["horizon"] + 1)
        self.open_periods = [t for t in self.periods if not is_closed(data, t)]
        self.classes = {c["name"]: c for c in data["classes"]}
        self.items = {item["name"]: item for item in data["items"]}
        returns = [d for d in data.get("deliveries", ()) if d.get("class") not in self.items]
        self.of_returns = {**data, "deliveries": returns}
        delivered, self.returns = arrivals(self.of_returns)
        self.delivered = dict(zip(self.classes, delivered, strict=True))
        self.made, self.bought, self.sold, self.shipped, self.stock = (defaultdict(dict) for _ in range(5))
        self.opened = {}
        self.work_in_windows()
        self.keep_returns()
        self.limit_quantities()
        self.limit_resources()
        self.buy()
        self.sell()
        self.ship()
        self.keep_items()

    def source(self, name):
        return self.classes[name].get("source", name)

    def inherited(self, name, key):
        owners = (self.classes[name], self.classes.get(self.source(name), {}), self.data)
        return next((owner[key] for owner in owners if key in owner), 0)

    def quantity(self, name, periods=None):
        return added(self.made[name, t] for t in periods or self.periods)

    def first_wait(self, station):
        """For inspection. A step waits for none."""
        awaited = {self.source(name) for name in station["rates"]} & set(self.classes)
        share = sum(
            meant(self.classes[name].get("share", 0)) or Fraction(sum(self.delivered[name]), max(self.returns, 1))
            for name in awaited
        )
        return 1 / (meant(self.data["inspection_rate"]) * share) if share and "inspection_rate" in self.data else 0

    def mixes(self, station, t):
        """The best revenue of each. When a mix ends does not depend on its order, so only its last unit is chosen."""
        opens = (t - 1) * meant(self.data["production_period"])
        starts, closes = max(opens, self.first_wait(station)), opens + shift(self.data, station, t)
        rates = {name: meant(rate) for name, rate in station["rates"].items()}
        best = {(): 0.0}
        for size in itertools.count():
            shorter = [mix for mix in best if len(mix) == size]
            if not shorter:
                return best
            for mix, last in itertools.product(shorter, rates):
                longer = tuple(sorted((*mix, last)))
                if (ends := starts + sum(1 / rates[name] for name in longer)) <= closes:
                    left = math.exp(-self.inherited(last, "deterioration_rate") * ends)
                    best[longer] = max(best.get(longer, 0.0), best[mix] + self.classes[last].get("price", 0) * left)

    def work_in_windows(self):
        own = [{"rates": {name: c["rate"]}} for name, c in self.classes.items() if "rate" in c]
        self.room = defaultdict(int)
        for (s, station), t in itertools.product(enumerate(self.data.get("stations") or own), self.open_periods):
            mixes = self.mixes(station, t)
            chosen = {mix: self.whole("mix", s, t, mix, most=1) for mix in mixes}
            self.hold(added(chosen.values()), 1, 1)
            for mix, revenue in mixes.items():
                self.earn(revenue, chosen[mix])
            for name in station["rates"]:
                units = total(*((mix.count(name), chosen[mix]) for mix in mixes))
                self.made[name, t] = added([self.made[name, t], units])
                self.room[name] += max(mix.count(name) for mix in mixes)

    def keep_returns(self):
        """A return is salvaged as it arrives, or else is made in the end."""
        for name, c in self.classes.items():
            if "source" in c:
                continue
            family, waiting = [other for other in self.classes if self.source(other) == name], {}
            for t, units, lost in zip(self.periods, self.delivered[name], salvage_lost(self.data, c), strict=True):
                kept = self.whole("kept", name, t, most=units)
                self.earn(self.inherited(name, "salvage_value") - lost, total((units, {ONE: 1}), (-1, kept)))
                waiting = total((1, waiting), (1, kept), *((-1, self.made[other, t]) for other in family))
                self.hold(waiting, 0, 0 if t == self.periods[-1] else math.inf)
                self.earn(-c.get("holding_cost", 0), waiting)
        in_no_class = self.returns - sum(map(sum, self.delivered.values()))
        lost = lost_in_no_class(self.of_returns, list(self.delivered.values()))
        self.earn(self.data.get("salvage_value", 0) * in_no_class - lost, {ONE: 1})

    def limit_quantities(self):
        """Each class picks one of the quantities that its own rules allow."""
        for name, c in self.classes.items():
            picked = {k: self.whole("k", name, k, most=1) for k in range(self.room[name] + 1) if allows(c, k)}
            self.hold(added(picked.values()), 1, 1)
            self.hold(total((-1, self.quantity(name)), *picked.items()), 0, 0)
            self.opened[name] = added(picked[k] for k in picked if k)
            self.earn(-c.get("unit_cost", 0), self.quantity(name))
            self.earn(-c.get("setup_cost", 0), self.opened[name])
        recovered = added(self.quantity(name) for name in self.classes if self.source(name) in self.classes)
        self.hold(recovered, least=meant(self.data.get("min_recovery_rate", 0)) * self.returns)
        self.hold(added(self.opened.values()), most=self.data.get("max_open_classes", math.inf))

    def limit_resources(self):
        totals = [(self.periods, r) for r in self.data.get("resources", ()) if not is_timed(r)]
        for n, (periods, r) in enumerate(totals + spans(self.data)):
            parts = []
            for name, c in self.classes.items():
                parts.append((meant(c.get("uses", {}).get(r["name"], 0)), self.quantity(name, periods)))
                parts.append((meant(c.get("setup_uses", {}).get(r["name"], 0)), self.opened[name]))
            used = total(*parts)
            if "minimum" in r:
                self.hold(used, least=meant(r["minimum"]))
            if "capacity" in r:
                # Overtime comes in any fraction, but is only ever wanted in multiples of this.
                capacity, limit = meant(r["capacity"]), meant(r.get("overtime_limit", 0))
                step = Fraction(1, math.lcm(*(x.denominator for x in (capacity, limit, *used.values()))))
                overtime = total((step, self.whole("overtime", n, most=int(limit / step))))
                self.hold(total((1, used), (-1, overtime)), most=capacity)
                self.earn(-r.get("overtime_cost", 0), overtime)

    def buy(self):
        for (name, item), t in itertools.product(self.items.items(), self.open_periods):
            if "cost" in item:
                self.bought[name, t] = total((item.get("lot_size", 1), self.whole("lots", name, t)))
                self.hold(self.bought[name, t], most=item.get("buy_limit", math.inf))
                self.earn(-item["cost"], self.bought[name, t])

    def sell(self):
        for market in self.data.get("markets") or [{"name": "market"}]:
            taken = listed(market.get("item", self.items))
            for name, t in itertools.product(taken, self.open_periods):
                if (price := item_price(self.data, self.items[name], t)) is not None:
                    self.sold[market["name"], name, t] = self.whole("sold", market["name"], name, t)
                    self.earn(market.get("pays", 1) * price, self.sold[market["name"], name, t])
            if "demand" in market:
                limit = {"capacity": market["demand"], "capacity_in": market.get("demand_in", {}), **market}
                by_span = spans({**self.data, "resources": [limit]}) if "per" in market else [(self.periods, limit)]
                for periods, own in by_span:
                    sold = added(self.sold[market["name"], name, t] for name in taken for t in periods)
                    self.hold(sold, most=meant(own["capacity"]))

    def ship(self):
        last = self.periods[-1]
        for order in self.data.get("orders", ()):
            due, parts = order.get("due", last), []
            for name, t in itertools.product(listed(order["item"]), self.open_periods):
                if t >= order.get("earliest", 1) and (t <= due or "late_cost" in order):
                    units = self.shipped[order["name"], name, t] = self.whole("shipped", order["name"], name, t)
                    self.earn(order.get("price", 0), units)
                    self.earn(-order.get("late_cost", 0) * max(t - due, 0), units)
                    parts.append(units)
            short = total((order["count"], {ONE: 1}), (-1, added(parts)))
            self.hold(short, 0, 0 if due <= last and "penalty" not in order else math.inf)
            if due <= last:
                self.earn(-order.get("penalty", 0), short)

    def keep_items(self):
        for name, item in self.items.items():
            stock = {ONE: meant(item.get("count", 0))}
            for t in self.periods:
                deliveries = self.data.get("deliveries", ())
                delivered = sum(d["count"] for d in deliveries if (d.get("class"), d["period"]) == (name, t))
                flows = [(delivered, {ONE: 1}), (1, self.bought[name, t - item.get("lead_time", 0)])]
                for maker, c in self.classes.items():
                    flows.append((meant(c.get("makes", {}).get(name, 0)), self.made[maker, t - c.get("lead_time", 0)]))
                    taken = meant(c.get("uses", {}).get(name, 0)) + (c.get("source") == name)
                    flows.append((-taken, self.made[maker, t]))
                leaving = (*self.sold.items(), *self.shipped.items())
                flows += [(-1, units) for (_, *what), units in leaving if what == [name, t]]
                stock = self.stock[name, t] = total((1, stock), *flows)
                self.hold(stock, least=0)
                self.earn(-item.get("holding_cost", 0), stock)
            self.earn(item.get("salvage_value", 0), stock)

    def optimum(self):
        values = self.solve()
        return None if values is None else float(value_of(total(*self.profit), values))

    def pin(self, result):
        """Allow only what a result, given as plain data, makes and trades. The optimum is then that plan's profit."""
        records = {"schedule": (self.made, ["class"]), "purchases": (self.bought, ["item"])}
        records |= {"sales": (self.sold, ["market", "item"]), "shipments": (self.shipped, ["order", "item"])}
        for table, (sums, keys) in records.items():
            units = defaultdict(int)
            for row in result[table]:
                units[*(row[key] for key in keys), row["period"]] += row["units"]
            for index in {*sums, *units}:
                self.hold(sums[index], units[index], units[index])
        return self


def optimum(data):
    """None if no plan meets every rule."""
    return Plant(data).optimum()
