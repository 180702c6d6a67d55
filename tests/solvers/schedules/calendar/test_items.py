"""Plans with items, markets and orders, against known answers and an oracle."""

import functools
import json
import math
from collections import Counter

import items as oracle
import pytest
from random_items import plant
from samples import close, needs, stored

import remanopt
from remanopt.solvers.schedules import effort

KNOWN = json.loads(stored("cases", "expected-items.json").read_text())
"""None where no plan meets the rules."""
SEEDS = [seed for seed in range(30) if seed not in (5, 7, 12)]
"""Those three take seconds each to prove."""


def known(name):
    return None if KNOWN[name] is None else pytest.approx(KNOWN[name], abs=1e-4, rel=0)


@functools.cache
def solved(seed):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(effort, "MANY_SLOTS", 0)  # or such small plants would never get the head start
        return remanopt.solve(remanopt.Instance(**plant(seed)), gap=0, prune=seed % 2 > 0)


def assert_optimal(result, optimum):
    assert result.status == ("infeasible" if optimum is None else "optimal")
    assert result.profit == close(optimum)
    assert result.bound == close(optimum)


@pytest.mark.parametrize("name", KNOWN)
def test_known_answers(name):
    result = remanopt.solve(remanopt.load(stored("cases", f"{name}.json")), gap=0)
    assert result.status == ("infeasible" if KNOWN[name] is None else "optimal")
    assert result.profit == known(name)


@pytest.mark.slow
@pytest.mark.parametrize("name", KNOWN)
def test_the_oracle_has_the_known_answers(name):
    assert oracle.optimum(json.loads(stored("cases", f"{name}.json").read_text())) == known(name)


@pytest.mark.parametrize("seed", SEEDS)
def test_random_plants(seed):
    data, result = plant(seed), solved(seed)
    assert_optimal(result, oracle.optimum(data))
    if result.status == "optimal":
        assert oracle.Plant(data).pin(result.to_dict()).optimum() == close(result.profit)
        assert math.fsum(vars(result.breakdown).values()) == close(result.profit)
        assert_stock_balances(data, result)
        assert_orders_add_up(data, result)
        assert_money_is_that_of_the_records(data, result)


def assert_stock_balances(data, result):
    """Each column of `item_stock` is summed anew from the instance and the other records."""
    classes = {c["name"]: c for c in data["classes"]}
    lead_times = {item["name"]: item.get("lead_time", 0) for item in data["items"]}
    flows = Counter({("delivered", item["name"], 1): item.get("count", 0) for item in data["items"]})
    for delivery in data["deliveries"]:
        flows["delivered", delivery.get("class"), delivery["period"]] += delivery["count"]
    for batch in result.schedule:
        c = classes[batch.class_name]
        flows["used", c.get("source"), batch.period] += batch.units
        for name, amount in c.get("uses", {}).items():
            flows["used", name, batch.period] += amount * batch.units
        for name, amount in c["makes"].items():
            flows["made", name, batch.period + c.get("lead_time", 0)] += oracle.meant(amount) * batch.units
    for purchase in result.purchases:
        assert purchase.arrives == purchase.period + lead_times[purchase.item]
        flows["received", purchase.item, purchase.arrives] += purchase.units
    for column, rows in (("sold", result.sales), ("shipped", result.shipments)):
        for row in rows:
            flows[column, row.item, row.period] += row.units

    assert len(result.item_stock) == len(lead_times) * data["horizon"]
    stock = Counter()
    for row in result.item_stock:
        for column, sign in {"delivered": 1, "received": 1, "made": 1, "used": -1, "sold": -1, "shipped": -1}.items():
            assert getattr(row, column) == close(float(flows[column, row.item, row.period]))
            stock[row.item] += sign * flows[column, row.item, row.period]
        assert 0 <= row.stock == close(float(stock[row.item]))


def assert_orders_add_up(data, result):
    for order, outcome in zip(data["orders"], result.orders, strict=True):
        due = order.get("due", data["horizon"])
        own = [shipment for shipment in result.shipments if shipment.order == order["name"]]
        assert [shipment.periods_late for shipment in own] == [max(shipment.period - due, 0) for shipment in own]
        assert outcome.shipped == sum(shipment.units for shipment in own) == order["count"] - outcome.short
        assert outcome.late == sum(shipment.units for shipment in own if shipment.period > due)


def assert_money_is_that_of_the_records(data, result):
    items, last, money = {item["name"]: item for item in data["items"]}, data["horizon"], result.breakdown
    pays = {"market": 1} | {market["name"]: market.get("pays", 1) for market in data["markets"]}
    for sale in result.sales:
        assert sale.price == close(pays[sale.market] * oracle.item_price(data, items[sale.item], sale.period))
    assert money.market_sales == close(sum(sale.price * sale.units for sale in result.sales))
    assert money.order_sales == close(sum(shipment.revenue for shipment in result.shipments))
    assert money.late_costs == close(-sum(shipment.late_cost for shipment in result.shipments))
    assert money.purchase_costs == close(-sum(items[row.item]["cost"] * row.units for row in result.purchases))
    due = [pair for pair in zip(data["orders"], result.orders, strict=True) if pair[0].get("due", last) <= last]
    assert money.penalties == close(-sum(order.get("penalty", 0) * outcome.short for order, outcome in due))
    held = [(items[row.item], row) for row in result.item_stock]
    assert money.item_holding_costs == close(-sum(item.get("holding_cost", 0) * row.stock for item, row in held))
    left = [item.get("salvage_value", 0) * row.stock for item, row in held if row.period == last]
    assert money.items_left == close(sum(left))


def features(data, result):
    """What a plan really draws on, and not only what its instance offers."""
    if result.status == "infeasible":
        return {"a firm order that cannot be met": any("firm order" in line for line in result.conflict)}
    made = [c for c in data["classes"] if result.quantities[c["name"]]]
    bought = [item for item in data["items"] if any(row.item == item["name"] for row in result.purchases)]
    sold = [item for item in data["items"] if any(row.item == item["name"] for row in result.sales)]
    used = [market for market in data["markets"] if any(row.market == market["name"] for row in result.sales)]
    shipped = [order for order, outcome in zip(data["orders"], result.orders, strict=True) if outcome.shipped]
    return {
        **{f"class {c['name']}": True for c in made},
        **{f"class {key}": True for c in made for key in c},
        **{f"bought with {key}": True for item in bought for key in item},
        **{f"market {key}": True for market in used for key in market},
        **{f"plant {key}": bool(value) for key, value in data.items()},
        "a yield of a third": any(0.333333333 in c["makes"].values() for c in made),
        "a fraction in stock": any(row.stock % 1 for row in result.item_stock),
        "a fresh price": any("price_from" in item for item in sold),
        "no price before it": any("price" not in item for item in sold),
        "the implicit market": any(row.market == "market" for row in result.sales),
        "late": result.breakdown.late_costs < 0,
        "short": result.breakdown.penalties < 0,
        "due before the start": any(order.get("due", 1) < 1 for order in shipped),
        "due past the horizon": any(order.get("due", 1) > data["horizon"] for order in shipped),
        "a station's own hours": any(len(station) > 2 for station in data.get("stations", ())),
        "shares, and items delivered": "returns" in data and any("class" in row for row in data["deliveries"]),
    }


def test_the_random_plants_draw_on_every_feature():
    drawn_on = Counter()
    for seed in SEEDS:
        drawn_on.update(features(plant(seed), solved(seed)))
    wanted = [f"class {key}" for key in ("A quick", "Finish", "Rework", "price", "lead_time", "setup_cost", "lot_size")]
    wanted += [f"bought with {key}" for key in ("lot_size", "buy_limit", "lead_time")]
    wanted += ["market per", "market demand_in", "plant closed", "plant min_recovery_rate", "plant resources"]
    assert [name for name in [*wanted, *drawn_on] if not drawn_on[name]] == []


@pytest.mark.parametrize("seed", SEEDS[:3])
def test_another_solver(seed):
    needs("scip")
    assert_optimal(remanopt.solve(remanopt.Instance(**plant(seed)), gap=0, solver="scip"), oracle.optimum(plant(seed)))


@pytest.mark.parametrize("name", ["timeline-2", "timeline-shares-1", "routes-timeline-1", "hours-1", "weeks-1"])
@pytest.mark.parametrize("has_markets", [True, False])
def test_unlimited_markets_without_decay_earn_what_a_plant_without_items_does(name, has_markets):
    data = json.loads(stored("cases", f"{name}.json").read_text()) | {"deterioration_rate": 0}
    for c in data["classes"]:
        c.pop("deterioration_rate", None)
    without_items = remanopt.solve(remanopt.Instance(**data), gap=0)

    data["items"], data["markets"] = [], []
    for c in filter(lambda c: "price" in c, data["classes"]):
        product = f"finished {c['name']}"
        c["makes"] = {product: 1}
        data["items"].append({"name": product, "price": c.pop("price")})
        data["markets"] += [{"name": f"for {product}", "item": product}] * has_markets
    with_items = remanopt.solve(remanopt.Instance(**data), gap=0)
    assert with_items.breakdown.market_sales > 0
    assert_optimal(with_items, without_items.profit)
