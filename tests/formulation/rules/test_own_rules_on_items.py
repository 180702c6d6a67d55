"""A user's rule reads `stock`, `bought`, `sold` and `shipped`."""

import items as oracle
import pyomo.environ as pyo
import pytest
from random_items import plant
from samples import close

import remanopt

DAYS = (1, 2, 3, 4)


def shop(**changes):
    """Two phones can be made on each of three open days, each with a part that costs 10.

    The school takes four on day 4, at 150 each. The web takes the other two at 100, on days 1 and 2, so one phone is
    held for a night and two for two nights, at 1 each. That earns 600 + 200 − 60 − 5 = 735. Selling both on day 1 would
    save a night, but the web takes one a day.
    """
    data = {
        "production_period": 24,
        "operating_period": 8,
        "deterioration_rate": 0,
        "horizon": 4,
        "closed": [3],
        "classes": [{"name": "Used", "count": 10, "rate": 0.25, "uses": {"part": 1}, "makes": {"phone": 1}}],
        "items": [{"name": "phone", "price": 100, "holding_cost": 1}, {"name": "part", "cost": 10, "lot_size": 2}],
        "markets": [{"name": "web", "demand": 1, "per": "period"}],
        "orders": [{"name": "school", "item": "phone", "count": 4, "price": 150, "earliest": 4, "penalty": 0}],
    }
    return remanopt.Instance(**data | changes)


def warehouse(model, instance):
    model.shelf = pyo.Constraint(DAYS, rule=lambda m, t: m.stock["phone", t] <= 1)


def budget(model, instance):
    model.budget = pyo.Constraint(expr=10 * sum(model.bought["part", t] for t in DAYS) <= 55)


def minimum_sale(model, instance):
    model.presence = pyo.Constraint(expr=sum(model.sold["web", "phone", t] for t in DAYS) >= 3)


def reward(model, instance):
    return 7 * sum(model.shipped["school", "phone", t] for t in DAYS)


def reward_on_stock(model, instance):
    model.spare = pyo.Var(bounds=(0, 3))
    model.in_stock = pyo.Constraint(expr=model.spare <= model.stock["part", 4])
    return 12 * model.spare


def no_sale_on_day_one(model, instance):
    model.sold["web", "phone", 1].fix(0)


def buying_ahead(model, instance):
    model.bought["part", 1].setlb(7)


@pytest.mark.parametrize(
    ("rule", "profit"),
    [
        (lambda model, instance: None, 735),
        (warehouse, 450 + 200 - 60 - 2),  # one waits for the school; five are made, and parts come in pairs
        (budget, 600 - 40 - 4),  # four parts; the phones of day 2 wait two nights
        (minimum_sale, 450 + 300 - 60 - 5),
        (reward, 735 + 4 * 7),
        (reward_on_stock, 735 + 2 * (12 - 10)),  # a second pair would cost 20, and earn 12
        (no_sale_on_day_one, 600 + 200 - 60 - 8),  # two wait a night, and three wait two
        (buying_ahead, 735 - 20),  # eight parts, of which two are left
    ],
)
def test_rules_worked_by_hand(rule, profit):
    instance = shop().extend(rule)
    result = remanopt.solve(instance, gap=0)
    assert (result.status, result.profit) == ("optimal", close(profit))
    assert sum(vars(result.breakdown).values()) == close(profit)


def test_a_reward_has_its_own_line():
    money = remanopt.solve(shop().extend(reward), gap=0).breakdown
    assert (money.order_sales, money.own_rules) == (600, 28)


def test_a_rule_can_ask_for_a_purchase_that_arrives_too_late():
    def pipeline(model, instance):
        model.on_order = pyo.Constraint(expr=model.bought["part", 4] >= 1)

    instance = shop().replace({"items.part.lead_time": 1, "items.part.count": 6}).extend(pipeline)
    result = remanopt.solve(instance, gap=0)
    assert result.profit == close(735 + 60 - 20)
    assert [(row.period, row.units, row.arrives) for row in result.purchases] == [(4, 2, 5)]


@pytest.mark.parametrize(
    "always_zero",
    [
        lambda model: model.sold["web", "phone", 3],  # closed
        lambda model: model.sold["web", "part", 1],  # no price
        lambda model: model.shipped["school", "phone", 2],  # too early
        lambda model: model.bought["phone", 1],  # no cost
    ],
)
def test_what_cannot_take_place_is_zero(always_zero):
    def demand(model, instance):
        model.impossible = pyo.Constraint(expr=always_zero(model) >= 1)

    assert remanopt.solve(shop().extend(lambda model, _: 1000 * always_zero(model)), gap=0).profit == close(735)
    result = remanopt.solve(shop().extend(demand))
    assert result.status == "infeasible"
    assert "impossible" in " ".join(result.conflict)


def test_a_conflict_names_the_rule_and_the_firm_order():
    firm = {"name": "school", "item": "phone", "count": 4, "earliest": 4}
    conflict = " ".join(remanopt.solve(shop(orders=[firm]).extend(warehouse)).conflict)
    assert "firm order school" in conflict
    assert "own rule shelf" in conflict


def test_a_reward_without_limit_is_refused():
    with pytest.raises(remanopt.InstanceError, match=r"the profit has no limit, since nothing holds .*part"):
        remanopt.solve(shop().extend(lambda model, _: 11 * model.stock["part", 4]))


def test_a_reward_below_the_cost_has_a_limit():
    result = remanopt.solve(shop().extend(lambda model, _: 9 * model.stock["part", 4]), gap=0)
    assert result.profit == close(735)


@pytest.mark.parametrize(
    "wrong",
    [
        lambda model, _: model.stock["fone", 1],
        lambda model, _: model.bought["part", 0],
        lambda model, _: model.sold["phone", "web", 1],
        lambda model, _: model.shipped["school", 4],
    ],
)
def test_a_wrong_index_is_told_what_there_is(wrong):
    with pytest.raises(remanopt.InstanceError) as raised:
        remanopt.solve(shop().extend(wrong))
    for words in ("sold[market, item, period]", "shipped[order, item, period]", "phone", "web", "periods 1 to 4"):
        assert words in str(raised.value)


@pytest.mark.parametrize("seed", range(100, 110))
def test_random_plants_with_a_shelf_a_budget_and_a_commission(seed):
    data = plant(seed)
    days = range(1, data["horizon"] + 1)

    def rules(model, instance):
        model.shelf = pyo.Constraint(days, rule=lambda m, t: m.stock["fine", t] + 2 * m.stock["half", t] <= 5)
        model.budget = pyo.Constraint(expr=sum(model.bought.values()) <= 2)
        return 15 * sum(model.shipped.values()) - 40 * sum(model.sold.values())

    expected = oracle.Plant(data)
    for t in days:
        expected.hold(oracle.total((1, expected.stock["fine", t]), (2, expected.stock["half", t])), most=5)
    expected.hold(oracle.added(expected.bought.values()), most=2)
    expected.earn(15, oracle.added(expected.shipped.values()))
    expected.earn(-40, oracle.added(expected.sold.values()))
    assert remanopt.solve(remanopt.Instance(**data).extend(rules), gap=0).profit == close(expected.optimum())
