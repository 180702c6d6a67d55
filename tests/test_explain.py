import oracle
import pytest
from hypothesis import given
from samples import close, linear
from strategies import instances

import remanopt


@given(instances(units=6) | instances(stations=True, units=2))
def test_each_gain_is_the_difference_of_two_exhaustive_optima(data):
    instance = remanopt.Instance(**data)
    best, explanation = oracle.optimum(data), remanopt.explain(instance)
    for worth in explanation.limits:
        gain = oracle.optimum(instance.replace({worth.key: worth.loosened_to}).to_dict()) - best
        assert worth.gain == pytest.approx(gain, rel=0.01)
        assert worth.gain_at_least - 1e-5 <= gain <= worth.gain_at_most + 1e-5
    for r in data["resources"] if best is not None else ():
        key = f"resources.{r['name']}.capacity"
        lifted = oracle.optimum(instance.replace({key: 1000}).to_dict())
        if lifted > best + 1e-3 * abs(best):
            assert key in [worth.key for worth in explanation.limits]


def test_a_gain_at_full_size_is_exact():
    instance = remanopt.load("scenario1-labour")
    (worth,) = remanopt.explain(instance).limits
    before, after = (
        remanopt.check(x).milp.profit for x in (instance, instance.replace({worth.key: worth.loosened_to}))
    )
    assert worth.gain == pytest.approx(after - before, abs=0.01)


def test_the_step_grows_until_a_lot_fits():
    classes = [linear("A", 100, 7, lot_size=50, uses={"h": 1})]
    worth = remanopt.explain(remanopt.Instance(classes=classes, resources=[{"name": "h", "capacity": 60}])).limits[0]
    assert worth.loosened_to >= 100
    assert worth.gain == close(350)


def test_what_stops_each_class():
    classes = [
        linear("returns", 5, 10),
        {"name": "salvage", "revenue_table": [0, 9, 14, 15], "salvage_value": 3},
        linear("resource", 5, 10, uses={"h": 1}),
        linear("setup_cost", 5, 10, setup_cost=51),
        linear("rule", 5, 10, max_quantity=2),
    ]
    stops = remanopt.explain(remanopt.Instance(classes=classes, resources=[{"name": "h", "capacity": 2}])).stops
    assert [stop.cause for stop in stops] == [c["name"] for c in classes]
    assert stops[2].text == "not enough h"
