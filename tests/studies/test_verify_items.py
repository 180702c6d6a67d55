import json

import openpyxl
import pyomo.environ as pyo
import pytest
from phone_shop import PROFIT, shop, shop_data, stated_plan, two_steps
from samples import close

import remanopt
from remanopt.solvers.verifier import own_values

TRADE = ("sales", "shipments", "purchases")


def without(*keys):
    return {key: value for key, value in stated_plan().items() if key not in keys}


def changed(table, **values):
    plan = stated_plan()
    plan[table][-1] |= values
    return plan


def test_a_plan_is_replayed_as_stated_though_a_better_trade_exists():
    found = remanopt.verify(shop(), changed("sales", units=0), gap=0)
    assert (found.valid, found.profit, found.distance, found.warnings) == (True, close(PROFIT - 100), close(100), ())
    assert [(row.period, row.revenue) for row in found.sales] == [(1, 100), (2, 100)]
    assert [row.stock for row in found.item_stock if row.item == "phone"] == [0, 0, 1]
    assert found.to_dict()["orders"] == [{"name": "school", "shipped": 2, "late": 0, "short": 0}]


def test_rows_for_the_same_purchase_add_up():
    found = remanopt.verify(shop(), stated_plan() | {"purchases": [{"item": "kit", "period": 1, "units": 2}] * 2})
    assert (found.valid, found.profit) == (True, close(PROFIT))


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        (changed("sales", period=2), "market web, period 2: the plan sells 2, above demand 1"),
        (changed("shipments", period=3), "shipped after due 2, and the order has no late_cost"),
        (changed("shipments", item="kit"), "no such order for this item"),
        (changed("purchases", units=3), "3 is no multiple of lot_size 2"),
        (changed("purchases", period=9), "outside the horizon"),
        (without("purchases"), "item kit, period 2: the plan takes 2 more than is in stock"),
    ],
)
def test_a_trade_that_breaks_a_rule_is_not_valid(plan, words):
    found = remanopt.verify(shop(), plan)
    assert not found.valid
    assert words in "\n".join(found.broken)


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        (changed("sales", market="wbe"), r"sales \(entry 3\): market: 'wbe' is not in the instance; did you mean"),
        (changed("sales", units=0.5), "units: 0.5 is not a whole number"),
        (changed("purchases", units=-2), r"purchases \(entry 1\): units: .*negative"),
        (changed("shipments", period=[2]), r"shipments \(entry 1\): period"),
        (stated_plan() | {"sales": [{"item": "phone"}]}, "market is missing"),
        (stated_plan() | {"sales": {"web": 3}}, "sales should be a list of objects"),
    ],
)
def test_a_malformed_trade_is_bad_input(plan, words):
    with pytest.raises(remanopt.InstanceError, match=words):
        remanopt.verify(shop(), plan)


def test_a_schedule_alone_gets_the_best_trade():
    found = remanopt.verify(shop(), without(*TRADE))
    assert (found.valid, found.profit) == (True, close(PROFIT))
    assert "valued with the best ones for its schedule" in found.warnings[0]


def test_a_trade_that_is_not_proved_is_said_to_be_so(monkeypatch):
    best_values = own_values.best_values
    monkeypatch.setattr(own_values, "best_values", lambda *given: (best_values(*given)[0], False))
    assert "not proved to be the best" in remanopt.verify(shop(), without(*TRADE)).warnings[0]


def test_quantities_alone_get_the_best_schedule_and_trade():
    found = remanopt.verify(shop(), {"A": 4}, gap=0)
    assert (found.valid, found.profit) == (True, close(200 + 180 - 4 * 5 - 40 + 2 * 10))
    assert [row.units for row in found.purchases] == [2]


def test_quantities_that_lack_an_item_have_no_schedule():
    found = remanopt.verify(two_steps(), {"A": 1, "Finish": 2})
    assert not found.valid
    assert "the stock of board" in found.broken[-1]


def test_a_plan_that_makes_nothing_may_still_trade():
    plan = {"classes": [{"name": "A", "remanufacture": 0}], "schedule": [], "sales": stated_plan()["sales"][:1]}
    found = remanopt.verify(shop({"items.phone.count": 3}), plan)
    assert (found.valid, found.profit) == (True, close(100 + 6 * 10 - 2 * 30))


def test_own_rules_read_the_stated_trade():
    def rebate(model, _):
        model.few = pyo.Constraint(expr=model.bought["kit", 1] <= 2)
        model.rebate = pyo.Var(bounds=(0, None))
        model.earned = pyo.Constraint(expr=model.rebate <= 7 * model.shipped["school", "phone", 2])
        return model.rebate

    found = remanopt.verify(shop().extend(rebate), stated_plan())
    assert found.broken == ("own rule few: the plan exceeds it by 2",)
    assert (found.profit, found.warnings) == (close(PROFIT + 14), ())


def test_saved_plans_read_back_and_an_edited_workbook_is_judged(cli, folder):
    (folder / "shop.json").write_text(json.dumps(shop_data()))
    assert cli("solve shop.json --gap 0 -o plan.json -o plan.xlsx").status == 0
    for name in ("plan.json", "plan.xlsx"):
        found = cli("verify shop.json --json", name).json
        assert (found["valid"], found["profit"], found["warnings"]) == (True, close(PROFIT), [])

    book = openpyxl.load_workbook(folder / "plan.xlsx")
    units = [cell.value for cell in book["sales"][1]].index("units") + 1
    book["sales"].cell(2, units).value = 2
    book.save(folder / "plan.xlsx")
    ran = cli("verify shop.json plan.xlsx")
    assert ran.status == 1
    assert "the plan sells 2, above demand 1" in ran.out

    book["sales"].cell(2, units).value = "many"
    book.save(folder / "plan.xlsx")
    ran = cli("verify shop.json plan.xlsx")
    assert ran.status == 2
    assert "sheet 'sales'" in ran.err
