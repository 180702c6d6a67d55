"""Rolling items, markets and orders forward: against a plain MILP, and against sums by hand."""

import datetime
import json
from fractions import Fraction

import items as item_oracle
import pandas as pd
import pytest
from random_items import plant
from rolling import rest_of, rounded
from samples import close

import remanopt


def without_lots(data):
    """Those of a class start afresh. Those of a purchase stay."""
    for c in data["classes"]:
        c.pop("lot_size", None)
    return data


def for_the_oracle(instance):
    """With periods' numbers for dates, and exact fractions."""

    def number(day):
        return (datetime.date.fromisoformat(day) - instance.start_date).days + 1 if "-" in str(day)[1:] else int(day)

    data = instance.to_dict()
    for delivery in data.get("deliveries", ()):
        delivery |= {"period": number(delivery["period"]), "count": item_oracle.meant(delivery["count"])}
    for entry in (*data.get("markets", ()), *data.get("resources", ())):
        for key in entry.keys() & {"demand_in", "capacity_in", "minimum_in"}:
            entry[key] = {str(number(day)): amount for day, amount in entry[key].items()}
    return data


def rest_with_trade(plan, instance, elapsed):
    def later(table):
        return [row | {"period": row["period"] - elapsed} for row in plan.records(table) if row["period"] > elapsed]

    return rest_of(plan, instance, elapsed) | {table: later(table) for table in ("sales", "shipments", "purchases")}


def check_rolls(seed):
    """Returns whether the plant has a plan."""
    data = without_lots(plant(seed))
    instance, optimum = remanopt.Instance(**data), item_oracle.optimum(data)
    if optimum is None:
        return False
    plan = remanopt.solve(instance, gap=0)
    rolls = {day: remanopt.roll(instance, day, plan) for day in range(1, data["horizon"] + 1)}
    for day, first in rolls.items():
        assert first.warnings == ()
        assert first.earned + item_oracle.optimum(for_the_oracle(first.instance)) == close(optimum)
        for later in range(day, data["horizon"] + 1):
            second = remanopt.roll(first.instance, later - day + 1, rest_with_trade(plan, instance, day - 1))
            assert second.instance.to_dict() == rounded(rolls[later].instance.to_dict())
            assert first.earned + second.earned == close(rolls[later].earned)
    assert rolls[2].earned + remanopt.solve(rolls[2].instance, gap=0).profit == close(optimum)
    return True


@pytest.mark.slow
def test_what_was_earned_and_the_rolled_optimum_add_up_and_rolling_twice_equals_once():
    assert sum(map(check_rolls, range(14))) >= 7


def shop(**changes):
    """From Monday to Friday. A core gives half a block two days later, and a block and a kit give an engine."""
    data = {
        "name": "shop",
        "time_unit": "hour",
        "start_date": "2027-03-01",
        "horizon": 5,
        "production_period": 24,
        "operating_period": 8,
        "deterioration_rate": 0,
        "classes": [
            {"name": "Core", "count": 6, "rate": 0.375, "makes": {"block": 0.5}, "lead_time": 2},
            {"name": "Assembly", "source": "block", "rate": 0.25, "uses": {"kit": 1}, "makes": {"engine": 1}},
        ],
        "items": [
            {"name": "block", "count": 4},
            {"name": "kit", "count": 4, "cost": 10, "lead_time": 2},
            {"name": "engine", "price": 100},
        ],
        "markets": [{"name": "dealers", "demand": 4, "per": "week"}],
        "orders": [{"name": "Fleet", "item": "engine", "count": 3, "price": 150, "due": 2, "late_cost": 5}],
    }
    return remanopt.Instance(**data).replace(changes)


def shop_plan():
    """Two engines a day on Monday and Tuesday, of which Fleet gets 2 and then 1. Monday's cores arrive on Wednesday."""
    batches = [("Core", 1, 3), ("Assembly", 1, 2), ("Assembly", 2, 2)]
    hours = {"Core": 8 / 3, "Assembly": 4}
    schedule = [
        {"station": name, "class": name, "period": t, "units": n, "start": 24 * (t - 1)}
        | {"end": 24 * (t - 1) + n * hours[name]}
        for name, t, n in batches
    ]
    return {
        "classes": [{"name": "Core", "remanufacture": 3}, {"name": "Assembly", "remanufacture": 4}],
        "schedule": schedule,
        "shipments": [{"order": "Fleet", "item": "engine", "period": t, "units": n} for t, n in ((1, 2), (2, 1))],
        "sales": [{"market": "dealers", "item": "engine", "period": 2, "units": 1}],
        "purchases": [{"item": "kit", "period": 2, "units": 3}],
    }


def arriving(instance):
    return [(d.period.day, d.class_name, d.count) for d in instance.deliveries]


def stocks(rolled):
    return {item.name: item.count for item in rolled.instance.items}


def assembled(*by_day):
    rows = [(f"2027-03-0{day}", "Assembly", count) for day, count in enumerate(by_day, 1)]
    return pd.DataFrame(rows, columns=["date", "class", "count"])


def test_stock_and_work_and_purchases_and_demand_are_carried_on():
    rolled = remanopt.roll(shop(), 3, shop_plan())
    assert rolled.earned == 3 * 150 + 100 - 3 * 10
    assert arriving(rolled.instance) == [(3, "block", 1.5), (4, "kit", 3)]
    assert stocks(rolled) == {"block": 0, "kit": 0, "engine": 0}
    assert (rolled.instance.orders, rolled.instance.markets[0].demand_in) == ((), {"2027-03-03": 3})
    assert [(row.bought, row.sold, row.shipped, row.on_its_way) for row in rolled.items] == [
        (0, 0, 0, 1.5),
        (3, 0, 0, 3),
        (0, 1, 3, 0),
    ]


def test_what_would_have_come_too_late_counts_once_the_horizon_is_longer():
    instance = shop(horizon=2)
    left = remanopt.roll(instance, 3, shop_plan(), horizon=3).instance
    assert remanopt.solve(left, gap=0).profit == 100  # one engine, of the 1.5 blocks and a kit that were under way


@pytest.mark.parametrize(
    ("by_day", "changes", "earned", "still_open", "warning"),
    [
        ((1, 2), {}, 450 - 30, [], "some planned sales are taken not to have happened: 1 × engine"),
        ((1, 1), {}, 300 - 30, [(1, 0, 5)], "some planned shipments are taken not to have happened: 1 to Fleet"),
        ((1, 1), {"late_cost": None}, 300 - 30, [(1, 0, 0)], "order Fleet: firm, past due and not shipped in full"),
        ((1, 1), {"late_cost": None, "penalty": 40}, 300 - 30 - 40, [], "1 to Fleet"),
        ((2, 3), {}, 550 - 30, [], "took more than the books had, by 1 × block, 1 × kit"),
    ],
)
def test_trade_follows_the_plan_as_far_as_what_was_made_allows(by_day, changes, earned, still_open, warning):
    instance = shop(**{f"orders.Fleet.{key}": value for key, value in changes.items()})
    rolled = remanopt.roll(instance, 3, shop_plan(), made=assembled(*by_day))
    assert rolled.earned == earned
    assert [(order.count, order.due, order.late_cost) for order in rolled.instance.orders] == still_open
    assert warning in "\n".join(rolled.warnings)
    unused = max(4 - sum(by_day), 0)
    assert stocks(rolled) == {"block": unused, "kit": unused, "engine": max(sum(by_day) - 4, 0)}


def test_a_count_replaces_the_stock_of_the_items_that_it_lists():
    counted = pd.DataFrame({"class": ["kit", "engine"], "count": [0, 5]})
    rolled = remanopt.roll(shop(), 2, shop_plan(), on_hand=counted)
    assert (stocks(rolled), rolled.earned) == ({"block": 2, "kit": 0, "engine": 5}, 300)
    assert "item kit: the count of 0 is 2 units below the books, worth 20.00" in rolled.warnings[0]
    assert "are not listed, and keep the stock that the books give them: block;" in rolled.warnings[1]


@pytest.mark.parametrize(
    ("rows", "expected", "warnings"),
    [
        ([("2027-03-05", "Core", 9)], [(5, "Core", 9), (3, "block", 1.5), (4, "kit", 3)], 0),
        ([("2027-03-05", "kit", 3), ("2027-03-03", "block", 1)], [(3, "block", 2.5), (5, "kit", 3)], 1),
    ],
)
def test_new_deliveries_replace_purchases_of_what_they_name_and_never_work(rows, expected, warnings):
    export = pd.DataFrame(rows, columns=["date", "class", "count"])
    rolled = remanopt.roll(shop(), 3, shop_plan(), coming={"deliveries": export})
    assert (arriving(rolled.instance), len(rolled.warnings)) == (expected, warnings)


@pytest.mark.parametrize(("block", "ending"), [("1/3", "toml"), ("1/7", "json"), ("1/7", "xlsx")])
def test_the_file_that_is_written_loads_back_whole(cli, folder, block, ending):
    changes = {"classes.Core.makes.block": block, "items.engine.count": "2/7", "items.engine.price_from.4": 80}
    changes |= {"orders.Fleet.count": 4, "orders.Fleet.due": 1, "orders.Fleet.penalty": 9, "deterioration_rate": 0.001}
    (folder / "shop.json").write_text(json.dumps(shop(**changes).to_dict()))
    (folder / "plan.json").write_text(json.dumps(shop_plan()))
    ran = cli(f"roll shop.json --to 3 --plan plan.json -o next.{ending}")
    assert (ran.status, ran.err) == (0, "")
    assert "with 1 open order" in ran.out
    left = remanopt.load(f"next.{ending}")
    assert arriving(left) == [(3, "block", float(3 * Fraction(block))), (4, "kit", 3)]
    assert (left.items[2].count, left.items[2].price_from, left.orders[0].due) == (2 / 7, {"2": 80}, -1)


def test_only_an_item_may_be_delivered_in_fractions():
    with pytest.raises(remanopt.InstanceError, match=r"deliveries \(entry 1\).count: 1.5 is not a whole number"):
        shop(deliveries=[{"period": 2, "class": "Core", "count": 1.5}])
