"""Resources that are counted by the week or month, and exceptions to a minimum."""

import datetime
import json
import tomllib
import warnings

import calendar_oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st
from samples import close, stored
from strategies import calendars, with_weeks

import remanopt
from remanopt.solvers.schedules import effort

EXPECTED = json.loads(stored("cases", "expected-weeks.json").read_text())


def plant(**kits):
    """Two weeks from Monday 1 March. Three units fit in a day, each takes a kit, and each gains 100."""
    return remanopt.Instance(
        time_unit="hour",
        production_period=24,
        operating_period=3,
        deterioration_rate=0,
        start_date="2027-03-01",
        horizon=14,
        closed=["Sat", "Sun"],
        classes=[{"name": "A", "count": 40, "price": 100, "rate": 1, "uses": {"kits": 1}}],
        resources=[{"name": "kits", "per": "week", **kits}],
    )


@pytest.mark.parametrize("name", EXPECTED)
def test_a_case_has_its_known_optimum(name):
    result = remanopt.solve(remanopt.load(stored("cases", f"{name}.json")), gap=0)
    assert (result.status, result.profit) == ("optimal", pytest.approx(EXPECTED[name], abs=1e-3))


@given(with_weeks(calendars(units=2)), st.booleans())
def test_every_method_agrees_with_exhaustive_search(data, has_head_start):
    instance, optimum = remanopt.Instance(**data), calendar_oracle.optimum(data)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(effort, "MANY_SLOTS", 0 if has_head_start else 10**9)
        found = remanopt.check(instance)
    assert found.ok, found.verdict
    for result in filter(None, (remanopt.solve(instance, gap=0), found.enumeration)):
        assert result.status == ("infeasible" if optimum is None else "optimal")
        assert result.profit == (optimum and pytest.approx(optimum, abs=1e-5))


@given(with_weeks(calendars(units=2)), st.integers(2, 4))
def test_what_was_earned_and_the_rolled_optimum_add_up(data, to):
    data.pop("inspection_rate", None)
    for c in data["classes"]:
        c.pop("lot_size", None)
    instance = remanopt.Instance(**data)
    first = remanopt.solve(instance, gap=0)
    if first.profit is not None and to <= data["horizon"] and "returns" not in data:
        rolled = remanopt.roll(instance, to, first)
        assert rolled.earned + remanopt.solve(rolled.instance, gap=0).profit == pytest.approx(first.profit, abs=1e-5)


def test_a_week_has_one_load_and_its_own_overtime():
    result = remanopt.solve(plant(capacity=5, overtime_limit=2, overtime_cost=30, capacity_in={"2027-03-14": 1}))
    assert result.profit == close(100 * (7 + 3) - 30 * 4)
    assert [(load.period, load.last_period, load.used, load.capacity) for load in result.loads] == [
        (1, 5, 7, 5),
        (8, 12, 3, 1),
    ]


def test_the_verifier_names_the_week():
    broken = remanopt.verify(plant(capacity=4), remanopt.solve(plant(capacity=4, capacity_in={9: 6}))).broken
    assert broken == (
        "resource kits, periods 8 to 12 (Mon 2027-03-08 to Fri 2027-03-12): the plan uses 6, above capacity 4",
    )


def test_a_conflict_names_the_week_whose_minimum_cannot_be_met():
    assert remanopt.solve(plant(minimum=2, minimum_in={"2027-03-10": 16})).conflict == (
        "kits minimum_in 16 in the week of periods 8 to 12 (Mon 2027-03-08 to Fri 2027-03-12) needs that much kits; "
        "the deliveries and stations of periods 1 to 14 (Mon 2027-03-01 to Sun 2027-03-14) allow 15",
    )


def test_explain_prices_each_week_and_each_exception():
    explanation = remanopt.explain(plant(capacity=5))
    assert [(own.key, own.loosened_to, own.gain) for own in explanation.limits] == [
        ("resources.kits.capacity", 6, close(200))
    ]
    assert [(own.period, own.last_period, own.worth) for own in explanation.periods] == [
        (1, 5, close(100)),
        (8, 12, close(100)),
    ]
    assert explanation.stops[0].text == "not enough kits in the periods when a station has time for it"

    losing = plant(minimum=0, minimum_in={"2027-03-10": 4}).replace({"classes.A.unit_cost": 130})
    (worth,) = remanopt.explain(losing).limits
    assert (worth.key, worth.loosened_to, worth.gain) == ("resources.kits.minimum_in.2027-03-10", 3, close(30))


def test_the_cure_for_a_week_that_is_cut_short_works():
    short = plant(capacity=10, minimum=5).replace({"start_date": "2027-03-04", "horizon": 5})
    (warning,) = remanopt.solve(short, time_limit=5).warnings
    assert "cuts short the week of 2027-03-04 and that of 2027-03-08" in warning
    pasted = tomllib.loads(warning.partition(", write ")[2].replace(", and write ", "\n"))
    assert pasted["capacity_in"] == {"2027-03-04": 4, "2027-03-08": 2}
    result = remanopt.solve(short.replace({f"resources.kits.{key}": value for key, value in pasted.items()}))
    assert (result.profit, result.warnings) == (close(600), ())


def test_roll_writes_what_is_left_of_the_running_week():
    instance = plant(capacity=8, minimum=7, capacity_in={"2027-02-20..2027-03-31": 10}).replace(
        {"deterioration_rate": 1e-4}
    )
    (kits,) = remanopt.roll(instance, "2027-03-03", remanopt.solve(instance, gap=0)).instance.resources
    assert kits.capacity_in == {"2027-03-03": 10 - 6, "2027-03-08..2027-03-31": 10}
    assert kits.minimum_in == {"2027-03-03": 7 - 6}


@pytest.mark.parametrize("ending", ["toml", "json", "xlsx"])
def test_the_keys_survive_every_format(ending, cli, folder):
    instance = plant(capacity=8, minimum=1, minimum_in={datetime.date(2027, 3, 9): 2})
    (folder / "a.json").write_text(json.dumps(instance.to_dict() | {"name": "weeks"}))
    assert cli(f"convert a.json b.{ending}").status == 0
    assert remanopt.load(folder / f"b.{ending}").resources == instance.resources
    assert cli(f"solve b.{ending} --set resources.kits.per=month --json").json["profit"] == 800


def test_the_terminal_and_the_report_show_whole_weeks(cli, folder):
    (folder / "a.json").write_text(json.dumps(plant(capacity=5).to_dict()))
    ran = cli("solve a.json --explain -o plan.html -o plan.xlsx")
    for text in (ran.out, (folder / "plan.html").read_text()):
        assert "Loads of whole weeks or months" in text
        assert "kits: 1 more in each week would earn 200.00" in text


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"capacity": 5, "capacity_in": {"Fri": 2}}, "a weekday names no single week"),
        ({"capacity": 5, "capacity_in": {"2027-03-02": 2, "2027-03-07": 3}}, "gives the same week 2"),
        ({"capacity": 5, "per_period": True}, "remove one of the two"),
        ({"capacity": 5, "minimum_in": {3: 1}}, "there is no minimum to make exceptions to"),
        ({"minimum": 5, "minimum_in": {3: 1}, "per": None}, "only a per-period resource has exceptions"),
        ({"capacity": 5, "per": "year"}, "'period', 'week' or 'month'"),
    ],
)
def test_a_wrong_key_is_refused(keys, words):
    with pytest.raises(remanopt.InstanceError, match=words):
        plant(**keys)


def test_a_week_needs_a_date():
    with pytest.raises(remanopt.InstanceError, match="add start_date"):
        plant(capacity=5).replace({"start_date": None, "closed": None})


@pytest.mark.parametrize(("word", "per"), [("kg", None), ("week", "week")])
def test_a_stored_column_called_per_is_the_key_only_where_it_plainly_is(word, per):
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame({"name": ["kits"], "capacity": [5], "Per": [word]})
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        assert remanopt.Instance(**plant(capacity=5).to_dict() | {"resources": frame}).resources[0].per == per
