"""LP relaxations on SciPy, written from an instance's data alone and sharing no code with the package."""

import math
from collections import defaultdict

import oracle
from scipy.optimize import linprog


class Program:
    """Every variable is 0 or more. A sum maps variables' names to their factors."""

    def __init__(self):
        self.constant = 0
        self.gains, self.most, self.rows = {}, {}, []

    def variable(self, *name, gain=0, most=None):
        self.gains[name], self.most[name] = gain, most
        return name

    def at_most(self, terms, amount):
        self.rows.append((terms, amount))

    def at_least(self, terms, amount):
        self.at_most({name: -factor for name, factor in terms.items()}, -amount)

    def limit(self, r, used, *name):
        """A resource's rows on one sum."""
        if "minimum" in r:
            self.at_least(used, r["minimum"])
        if "capacity" in r:
            overtime = self.variable(r["name"], *name, gain=-r.get("overtime_cost", 0), most=r.get("overtime_limit", 0))
            self.at_most(used | {overtime: -1}, r["capacity"])

    def optimum(self):
        """Minus infinity if the rows cannot hold."""
        if not self.gains:
            return -math.inf
        for presolve in (False, True):  # without it, SciPy's older solver now and then ends undecided
            found = linprog(
                [-gain for gain in self.gains.values()],
                [[terms.get(name, 0) for name in self.gains] for terms, _ in self.rows],
                [amount for _, amount in self.rows],
                bounds=[(0, most) for most in self.most.values()],
                options={"primal_feasibility_tolerance": 1e-10, "presolve": presolve},
            )
            if found.status in (0, 2):
                break
        assert found.status in (0, 2), found.message
        return self.constant - found.fun if found.success else -math.inf


def table_bound(data):
    """Each class takes a weighted mean of its table's entries."""
    lp = Program()
    classes, sources = data["classes"], oracle.sources(data)
    counts, _, returns = oracle.sizes(data)
    lp.constant = data.get("salvage_value", 0) * (returns - oracle.in_classes(data, counts))
    entries = [lp.variable(i, k, gain=f) for i in range(len(classes)) for k, f in oracle.table(data, i).items()]
    for i in range(len(classes)):
        weights = {(own, k): 1 for own, k in entries if own == i}
        lp.at_most(weights, 1)
        lp.at_least(weights, 1)
        lp.at_most({(own, k): k for own, k in entries if sources[own] == i}, counts[i])
    for r in data.get("resources", ()):
        per_unit, per_setup = ([c.get(key, {}).get(r["name"], 0) for c in classes] for key in ("uses", "setup_uses"))
        lp.limit(r, {(i, k): per_unit[i] * k + per_setup[i] for i, k in entries if k})
    lp.at_least({(i, k): k for i, k in entries}, oracle.exact(data.get("min_recovery_rate", 0)) * returns)
    lp.at_most({(i, k): 1 for i, k in entries if k}, data.get("max_open_classes", len(classes)))
    return lp.optimum()


def calendar_bound(data):
    """Without decay or salvage, with all returns on hand, and with one station that works in every period."""
    lp = Program()
    periods = range(1, data["horizon"] + 1)
    (station,) = data["stations"]
    rates, hours = station["rates"], data["operating_period"]
    classes = {c["name"]: c for c in data["classes"]}
    for name, c in classes.items():
        for t in periods:
            gain = c.get("price", 0) - c.get("unit_cost", 0) - c.get("holding_cost", 0) * (t - 1)
            lp.variable(name, t, gain=gain, most=math.floor(rates[name] * hours))
        lp.at_most({(name, t): 1 for t in periods}, c["count"])
    for t in periods:
        lp.at_most({(name, t): 1 / rates[name] for name in classes}, hours)
    for r in data["resources"]:
        for span in [[t] for t in periods] if r.get("per_period") else [periods]:
            own = r | {"capacity": r["capacity_in"][span[0]]} if span[0] in r.get("capacity_in", ()) else r
            lp.limit(own, {(name, t): c["uses"][r["name"]] for name, c in classes.items() for t in span}, span[0])
    for item in data.get("items", ()):
        gone = defaultdict(float)  # from its stock, up to the period in hand
        for t in periods:
            gone[lp.variable("sold", item["name"], t, gain=item["price"])] = 1
            gone |= {(name, t): -c.get("makes", {}).get(item["name"], 0) for name, c in classes.items()}
            lp.at_most(dict(gone), 0)
    for market in data.get("markets", ()):
        for t in periods:
            lp.at_most({("sold", item["name"], t): 1 for item in data["items"]}, market["demand"])
    return lp.optimum()
