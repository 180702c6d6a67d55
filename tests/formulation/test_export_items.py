import json
import re

import highspy
import pyomo.environ as pyo
import pytest
from phone_shop import PROFIT, shop, shop_data, two_steps
from samples import close

import remanopt
from remanopt.formulation.export import export_model
from remanopt.solvers.backends.highs.worker import own_scheduler


def optimum_in(path):
    with own_scheduler():
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("mip_rel_gap", 0)
        highs.readModel(str(path))
        highs.run()
        return highs.getInfo().objective_function_value


@pytest.mark.parametrize("ending", ["lp", "mps"])
@pytest.mark.parametrize(("instance", "profit"), [(shop(), PROFIT), (two_steps(), 270)], ids=["parts", "steps"])
def test_the_file_has_the_optimum(tmp_path, instance, profit, ending):
    export_model(instance, tmp_path / f"shop.{ending}", "auto")
    assert optimum_in(tmp_path / f"shop.{ending}") == close(profit)


def test_only_a_price_of_a_class_makes_the_file_a_relaxation(cli, folder):
    (folder / "shop.json").write_text(json.dumps(shop_data()))
    assert not cli("export shop.json shop.lp --json").json["relaxation"]
    assert cli("export shop.json shop.lp --json --set classes.A.price=3").json["relaxation"]


def test_names_are_readable_and_hold_no_raw_text(tmp_path):
    market = {"name": "wéb: <= 0 \\ " + "x" * 200, "demand": 1, "per": "period"}
    export_model(shop(markets=[market]), tmp_path / "shop.lp", "auto")
    text = (tmp_path / "shop.lp").read_text()
    names = [r"item_balance_n\d+_kit_2", r"lots_n\d+_kit_1", r"shipped_n\d+_school_phone_2", r"sold_n\d+_web_0_\w+_3"]
    assert [name for name in names if not re.search(name, text)] == []
    assert max(map(len, text.split())) <= 100
    assert optimum_in(tmp_path / "shop.lp") == close(PROFIT)


def test_the_built_model_offers_the_trade_by_name(tmp_path):
    model = remanopt.build_model(shop())
    model.one_lot = pyo.Constraint(expr=sum(model.bought["kit", period] for period in (1, 2, 3)) <= 2)
    model.no_school = pyo.Constraint(expr=sum(model.shipped["school", "phone", period] for period in (1, 2, 3)) == 0)
    model.not_last = pyo.Constraint(expr=model.sold["web", "phone", 3] + model.sold["web", "kit", 3] == 0)
    model.keep_a_kit = pyo.Constraint(expr=model.item_stock["kit", 3] >= 1)
    model.write(str(tmp_path / "shop.lp"))
    assert optimum_in(tmp_path / "shop.lp") == close(2 * (100 - 5) - 40 + 4 * 10 - 2 * 30)
