"""`bid`, `sweep` and `fit` on instances with items, and the commands that refuse them."""

import json

import pytest
from phone_shop import PROFIT, shop, shop_data, two_steps
from samples import close

import remanopt
from remanopt.solvers.backends.budget import Budget
from remanopt.studies.bid.borrowed_plans import borrowed_plan


def test_a_lot_is_worth_only_its_salvage_where_the_market_is_full():
    found = remanopt.bid(shop(), {"A": 2}, gap=0)
    assert (found.worth, found.price_less_cost) == (close(2 * 10), None)
    assert [(limit.name, limit.cause) for limit in found.limits] == [("A", "market")]


def test_a_lot_is_worth_its_phones_where_the_market_has_room():
    found = remanopt.bid(shop({"markets.web.demand": 3}), {"A": 2}, gap=0)
    assert found.worth == close(2 * (100 - 5 - 20))
    assert (found.breakdown.market_sales, found.breakdown.purchase_costs) == (close(200), close(-40))


def test_a_plant_with_shares_keeps_its_deliveries_of_items():
    changes = {"classes.A.count": None, "classes.A.share": 1, "returns": 2, "items.kit.cost": None}
    instance = shop(changes, deliveries=[{"period": 2, "class": "kit", "count": 1}], orders=[])
    assert remanopt.bid(instance, {"A": 2}, gap=0).worth == close(100 - 5 + 10)  # the third kit serves one of them


def test_a_class_with_a_price_and_parts_has_no_rule_of_thumb():
    assert remanopt.bid(shop({"classes.A.price": 1}), {"A": 1}).price_less_cost is None


def test_a_borrowed_plan_keeps_its_steps_and_its_trade():
    plan = borrowed_plan(two_steps({"classes.A.count": 8}), remanopt.solve(two_steps(), gap=0), Budget(0))
    assert (plan.k, plan.profit) == ((3, 3), close(270 + 2 * 10))


def test_a_borrowed_plan_with_fewer_returns_sells_less():
    other = remanopt.solve(shop({"markets.web.demand": 9}, orders=[]), gap=0)
    plan = borrowed_plan(shop({"markets.web.demand": 9, "classes.A.count": 4}, orders=[]), other, Budget(None))
    assert plan.profit == close(4 * (100 - 5) - 40)


@pytest.mark.parametrize(
    ("key", "values", "profits"),
    [
        ("markets.web.demand", [0, 2], [180 - 10 + 40, PROFIT + 85]),
        ("items.kit.cost", [10], [PROFIT + 40]),
        ("items.phone.price", [110], [PROFIT + 30]),
        ("orders.school.count", [3], [PROFIT + 90 - 5 - 10]),
    ],
)
def test_a_sweep_over_the_keys_of_items(key, values, profits):
    found = remanopt.sweep(shop(), {key: values}, gap=0, thresholds=False)
    assert [row.profit for row in found.rows] == close(profits)


def test_a_sweep_counts_no_step_as_returns():
    found = remanopt.sweep(two_steps(), {"markets.web.demand": [1, 2]}, gap=0, thresholds=False)
    assert [(row["remanufacture"], row["remanufacture.Finish"]) for row in found.records()] == [(3, 3), (6, 6)]
    assert found.rows[1].extents == {"A": "all", "Finish": "some"}


def test_a_fit_prices_the_item_and_not_the_class_that_makes_it(cli, folder):
    (folder / "shop.json").write_text(json.dumps(shop_data()))
    days = [f"2027-01-{4 + 7 * week:02},{200 * 0.99**week:.6f}" for week in range(4)]
    days += [f"2027-02-{1 + 7 * week:02},{200 * 0.99 ** (4 + week):.6f}" for week in range(4)]
    rows = [f"{name},{day}" for name in ("A", "phone") for day in days]
    (folder / "prices.csv").write_text("\n".join(["class,date,price", *rows]))
    ran = cli("fit prices.csv --into shop.json -o new.json")
    fitted = remanopt.load(folder / "new.json")
    assert (fitted.classes[0].price, fitted.items[1].price) == (None, None)
    assert fitted.items[0].price == pytest.approx(200 * 0.99**7, abs=0.01)
    assert "class A is left as it is: it makes items" in ran.err
    assert "kit" not in ran.err


@pytest.mark.parametrize(
    "command",
    [
        "check shop.json",
        "compare shop.json",
        "simulate shop.json",
        "hedge shop.json --draw 3 --first quantities",
        "sweep shop.json --vary items.kit.cost=1,2 --method greedy",
    ],
)
def test_a_command_that_cannot_serve_items_says_why_in_one_line(cli, folder, command):
    (folder / "shop.json").write_text(json.dumps(shop_data()))
    ran = cli(command)
    assert (ran.status, len(ran.err.splitlines())) == (2, 1)
    assert "does not take an instance with items, since" in ran.err
