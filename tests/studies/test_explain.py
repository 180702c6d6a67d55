import json
import re
import signal

import oracle
import pytest
from hypothesis import given
from samples import FAULTS, close, linear, plan_of
from strategies import instances

import remanopt
from remanopt.interface.listings.explanation import explanation_listings


@pytest.mark.slow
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


PUMPS = {
    "time_unit": "hour",
    "inspection_rate": 50,
    "deterioration_rate": 0.01,
    "production_period": 24,
    "operating_period": 8,
    "salvage_value": 50,
}


def own_stations(a=0.6, b=0.35, own_decay=0.02, **keys):
    classes = [
        {"name": "A", "count": 14, "price": 100, "rate": a},
        {"name": "B", "count": 9, "price": 130, "rate": b, "deterioration_rate": own_decay},
    ]
    return PUMPS | {"classes": classes} | keys


def shared_stations(a=1.0, b=1.0, **keys):
    classes = [{"name": "X", "count": 3, "price": 100}, {"name": "Y", "count": 2, "price": 130}]
    stations = [{"name": "A", "rates": {"X": 0.24 * a, "Y": 0.2 * a}}, {"name": "B", "rates": {"Y": 0.12 * b}}]
    return PUMPS | {"classes": classes, "stations": stations} | keys


@pytest.mark.parametrize(
    ("plant", "slow", "fast"), [(own_stations, (0.6, 0.35), (0.66, 0.385)), (shared_stations, (1, 1), (1.1, 1.1))]
)
def test_speed_is_worth_the_difference_of_two_exhaustive_optima(plant, slow, fast):
    quicker = {
        ("all_stations", None): plant(*fast),
        ("shift", None): plant(operating_period=9),
        ("station", "A"): plant(fast[0], slow[1]),
        ("station", "B"): plant(slow[0], fast[1]),
    }
    gains = {(worth.kind, worth.station): worth.gain for worth in remanopt.explain(remanopt.Instance(**plant())).speed}
    best = oracle.optimum(plant())
    assert gains == {key: pytest.approx(oracle.optimum(data) - best, abs=1e-4 * best) for key, data in quicker.items()}
    assert min(gains.values()) > 1


def test_the_plan_is_valued_under_half_and_twice_the_decay():
    instance = remanopt.Instance(**own_stations())
    result = remanopt.solve(instance)
    cases = remanopt.explain(instance, result).decay
    assert [case.factor for case in cases] == [0.5, 2]
    for case in cases:
        data = own_stations(own_decay=0.02 * case.factor, deterioration_rate=0.01 * case.factor)
        unchanged = sum(oracle.table(data, i)[k] for i, k in enumerate(plan_of(result)))
        assert (case.profit, case.change) == (close(unchanged), close(unchanged - result.profit))
        assert case.regret == close(oracle.optimum(data) - unchanged)
        assert case.regret > 1


def test_a_plan_that_the_instance_cannot_make_is_refused():
    instance = remanopt.Instance(**own_stations())
    with pytest.raises(remanopt.InstanceError, match="belongs to another instance"):
        remanopt.explain(instance.replace({"classes.A.count": 1}), remanopt.solve(instance))


def test_what_cannot_change_is_not_asked():
    tables = remanopt.explain(remanopt.load("contracts"))
    assert (tables.speed, tables.decay) == ((), ())
    around_the_clock = own_stations(own_decay=0, deterioration_rate=0, operating_period=24)
    found = remanopt.explain(remanopt.Instance(**around_the_clock))
    assert ([worth.kind for worth in found.speed], found.decay) == (["all_stations", "station", "station"], ())


def test_without_time_the_plans_own_loss_is_still_known():
    instance = remanopt.Instance(**own_stations())
    found = remanopt.explain(instance, remanopt.solve(instance), time_limit=0)
    assert [(case.change > 0, case.regret) for case in found.decay] == [(True, None), (False, None)]
    assert (found.speed, "not settled, for want of time" in found.warnings[0]) == ((), True)


@pytest.mark.parametrize(
    ("keys", "own", "sentence"),
    [
        ({"resources": [{"name": "a.b", "capacity": 2}]}, {"uses": {"a.b": 1}}, "a.b: 1 more would earn 10.00"),
        ({}, {"max_quantity": 2}, "A: room to sell 1 more would earn 10.00"),
        ({}, {"lot_size": 3}, "A: single units in place of lots would earn 20.00"),
        ({}, {"min_batch": 6}, "A: no smallest batch would earn 50.00"),
        ({"salvage_value": 14}, {"min_quantity": 2}, "A: a commitment of 1 fewer would earn 4.00"),
        ({"salvage_value": 14, "min_recovery_rate": 0.6}, {}, "target: 40% in place of 60% would earn 4.00"),
        ({"max_open_classes": 0}, {}, "Classes worked on: 1 more would earn 50.00"),
        (
            {"salvage_value": 14, "resources": [{"name": "h", "minimum": 2}]},
            {"uses": {"h": 1}},
            "h: a minimum that is 1 lower would earn 4.00",
        ),
        ({}, {}, "No limit holds the plan back"),
    ],
)
def test_limits_go_by_the_planners_words(cli, folder, keys, own, sentence):
    (folder / "x.json").write_text(json.dumps({"classes": [linear("A", 5, 10, **own)], **keys}))
    for text in (cli("solve x.json --explain -o x.html").out, (folder / "x.html").read_text(encoding="utf-8")):
        assert sentence in text
        assert not re.search(r"(resources|classes)\.\w", text)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
def test_of_many_limits_those_that_bind_come_first_and_the_rest_are_called_unsettled():
    instance = remanopt.load(FAULTS / "many-limits.xlsx")
    tried = []

    def stop_after_two(line):
        tried.append(line)
        if len(tried) == 3:
            signal.raise_signal(signal.SIGINT)

    result = remanopt.solve(instance, time_limit=None)
    explanation = remanopt.explain(instance, result, time_limit=None, progress=stop_after_two)
    (worth,) = [own for own in explanation.limits if own.key == "resources.h_test+wipe.capacity"]
    assert worth.gain_at_least > 0
    assert len(explanation.unsettled) > 90
    assert explanation_listings(instance, result, explanation)[0].rows[-1][0].startswith("Not settled: ")
