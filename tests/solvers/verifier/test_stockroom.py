"""The replay of stock, sales, shipments and purchases, on a plan that is worked by hand."""

import math

import pytest

import remanopt
from remanopt.formulation.rules.shape import GeneralRows, Row, Variable
from remanopt.solvers.result import Batch
from remanopt.solvers.verifier.audit import audit
from remanopt.solvers.verifier.own_rules import OwnValues
from remanopt.solvers.verifier.own_values import _remainders
from remanopt.solvers.verifier.stockroom import Trade

SHOP = remanopt.Instance(
    production_period=24,
    operating_period=8,
    deterioration_rate=0,
    horizon=5,
    closed=[3],
    classes=[{"name": "Used", "count": 8, "rate": 1, "uses": {"part": 1}, "makes": {"phone": 0.75}, "lead_time": 1}],
    items=[
        {"name": "phone", "count": 1, "price": 100, "holding_cost": 1, "salvage_value": 30},
        {"name": "part", "count": 4, "cost": 10, "lead_time": 1, "lot_size": 2, "buy_limit": 4},
        {"name": "tablet", "count": 1, "price_from": {4: 200}},
    ],
    markets=[{"name": "web", "demand": 1, "per": "period", "pays": 0.9}, {"name": "fair", "item": "tablet"}],
    orders=[
        {"name": "school", "item": "phone", "count": 2, "price": 150, "earliest": 2, "due": 4},
        {"name": "dealer", "item": "phone", "count": 2, "price": 120, "due": 2, "late_cost": 5, "penalty": 20},
        {"name": "later", "item": "phone", "count": 9, "price": 1, "due": 6, "penalty": 1000},
    ],
)
SCHEDULE = (Batch("Used", 1, "Used", 4, 0, 4), Batch("Used", 2, "Used", 3, 24, 27))
"""They put 3 phones into stock in period 2, and 2.25 in period 3."""
TRADE = {
    "sold": {("web", "phone", 1): 1, ("web", "phone", 2): 1, ("fair", "tablet", 4): 1},
    "shipped": {("school", "phone", 2): 2, ("dealer", "phone", 4): 1},
    "bought": {("part", 1): 4},
}


def audited(**changes):
    trade = Trade(**{kind: units | changes.get(kind, {}) for kind, units in TRADE.items()})
    return audit(SHOP, [7], SCHEDULE, own_values=OwnValues(trade=trade))


def test_a_sound_trade():
    checked = audited()
    money = {"market_sales": 90 + 90 + 200, "order_sales": 300 + 120, "late_costs": -2 * 5, "penalties": -20}
    money |= {"purchase_costs": -40, "item_holding_costs": -(2.25 + 1.25 + 1.25), "items_left": 1.25 * 30}
    assert checked.broken == ()
    assert vars(checked.stockroom.money()) == money
    assert checked.profit == sum(money.values())
    assert checked.stockroom.stock.tolist() == [[0, 0, 2.25, 1.25, 1.25], [0, 1, 1, 1, 1], [1, 1, 1, 0, 0]]
    outcomes = [(order.shipped, order.late, order.short) for order in checked.stockroom.orders]
    assert outcomes == [(2, 0, 0), (1, 1, 1), (0, 0, 9)]


@pytest.mark.parametrize(
    ("kind", "change", "fault"),
    [
        ("bought", {("phone", 1): 1}, "purchase of phone, period 1: the instance has no such item with a cost"),
        ("bought", {("screw", 1): 1}, "purchase of screw, period 1: the instance has no such item with a cost"),
        ("bought", {("part", 2): 3}, "purchase of part, period 2: 3 is no multiple of lot_size 2"),
        ("bought", {("part", 2): 6}, "purchase of part, period 2: 6 is above buy_limit 4"),
        ("bought", {("part", 2): -2}, "purchase of part, period 2: -2 units are negative"),
        ("bought", {("part", 3): 2}, "purchase of part, period 3: the plant is closed then"),
        ("bought", {("part", 0): 2}, "purchase of part, period 0: it is outside the horizon of 5 periods"),
        ("bought", {("part", 1): 2}, "item part, period 2: the plan takes 1 more than is in stock"),
        ("bought", {("part", 1): 0, ("part", 2): 4}, "item part, period 2: the plan takes 3 more than is in stock"),
        ("sold", {("mall", "phone", 4): 1}, "market mall, period 4, item phone: the instance has no such market"),
        ("sold", {("fair", "phone", 4): 1}, "market fair, period 4, item phone: the instance has no such market"),
        ("sold", {("web", "part", 4): 1}, "market web, period 4, item part: the instance has no such market"),
        ("sold", {("fair", "tablet", 2): 1}, "market fair, period 2, item tablet: the item has no price yet"),
        ("sold", {("web", "phone", 3): 1}, "market web, period 3, item phone: the plant is closed then"),
        ("sold", {("web", "phone", 6): 1}, "market web, period 6, item phone: it is outside the horizon"),
        ("sold", {("web", "phone", 4): -1}, "market web, period 4, item phone: -1 units are negative"),
        ("sold", {("web", "phone", 4): 1, ("web", "phone", 5): 1}, "item phone, period 5: the plan takes 0.75 more"),
        (
            "sold",
            {("web", "phone", 4): 1, ("web", "tablet", 4): 1, ("fair", "tablet", 4): 0},
            "market web, period 4: the plan sells 2, above demand 1",
        ),
        ("shipped", {("army", "phone", 4): 1}, "order army, period 4, item phone: the instance has no such order"),
        ("shipped", {("dealer", "part", 4): 1}, "order dealer, period 4, item part: the instance has no such order"),
        ("shipped", {("dealer", "phone", 3): 1}, "order dealer, period 3, item phone: the plant is closed then"),
        ("shipped", {("dealer", "phone", 1): 1}, "item phone, period 1: the plan takes 1 more than is in stock"),
        ("shipped", {("school", "phone", 2): 1}, "order school: the plan ships 1, but it is a firm order of 2"),
        ("shipped", {("school", "phone", 4): 1}, "order school: the plan ships 3, above its count of 2"),
        (
            "shipped",
            {("school", "phone", 2): 1, ("school", "phone", 5): 1},
            "order school, period 5, item phone: it is shipped after due 4, and the order has no late_cost",
        ),
    ],
)
def test_a_broken_trade_has_its_one_fault(kind, change, fault):
    (found,) = audited(**{kind: change}).broken
    assert found.startswith(fault)


def test_a_shipment_before_its_time():
    early = audited(sold={("web", "phone", 1): 0}, shipped={("school", "phone", 1): 1, ("school", "phone", 2): 1})
    assert early.broken == ("order school, period 1, item phone: it is shipped before earliest 2",)


def test_a_purchase_that_arrives_after_the_horizon_is_paid_for_nothing():
    checked = audited(bought={("part", 5): 2})
    assert (checked.broken, checked.profit) == ((), audited().profit - 20)


def test_a_schedule_alone_gets_the_best_trade():
    """The web takes a phone in periods 1 and 2, the dealer two in period 2, and the school two in period 4."""
    checked = audit(SHOP, [7], SCHEDULE)
    assert checked.broken == ()
    assert checked.profit == pytest.approx(300 + 240 + 180 + 200 - 40 - (2.25 + 0.25 + 0.25) + 0.25 * 30)


def test_what_must_stay_in_stock_is_a_remainder():
    """2.6 come in, then 0.7, and only whole units leave. Parts come in tens, and 7 and then 5 are used."""

    def balances(name, lot, amounts):
        stocks = [Variable(name, t, 0.0, math.inf, False) for t in range(len(amounts))]
        moves = [Variable(f"{name} moved", t, 0.0, math.inf, True) for t in range(len(amounts))]
        for t, amount in enumerate(amounts):
            terms = {stocks[t]: 1.0, moves[t]: lot} | ({stocks[t - 1]: -1.0} if t else {})
            yield Row(name, terms, amount, is_equation=True)

    rows = [*balances("fine", 1.0, [2.6, 0.7]), *balances("part", -10.0, [-7, -5])]
    assert [row.amount for row in _remainders(GeneralRows(rows))] == pytest.approx([0.6, 0.3, 3, 8])
