"""A deterioration rate in words."""

import json
import math

import jsonschema
import pandas as pd
import pytest
from samples import close

import remanopt
from remanopt.instances.decay import loss_in_words

WEEK, YEAR = 168, 8766  # in hours
PLANT = {"time_unit": "hour", "inspection_rate": 60, "production_period": 24, "operating_period": 8}
GOOD = {"name": "Good", "count": 30, "price": 420, "rate": 4}
SAYINGS = [
    ("1.5% per week", WEEK, 0.985),
    ("20% per year", YEAR, 0.8),
    ("half in 9 months", 0.75 * YEAR, 0.5),
    ("1.5%/week", WEEK, 0.985),
    (" 1,5\xa0% pro Woche ", WEEK, 0.985),
    ("2 percent a Day", 24, 0.98),
    ("3% monthly", YEAR / 12, 0.97),
    ("20% p.a.", YEAR, 0.8),
    ("5% every 2 weeks", 2 * WEEK, 0.95),
    ("5% each quarter", YEAR / 4, 0.95),
    ("Halves in a year", YEAR, 0.5),
    ("half-life of 1.5 years", 1.5 * YEAR, 0.5),
    ("0% per week", WEEK, 1),
]


def plant(rate, **keys):
    return remanopt.Instance(**PLANT | {"deterioration_rate": rate, "classes": [GOOD]} | keys)


@pytest.mark.parametrize(("words", "hours", "left"), SAYINGS)
def test_after_the_span_the_value_is_what_the_words_say(words, hours, left):
    assert math.exp(-plant(words).deterioration_rate * hours) == close(left)


@pytest.mark.parametrize(("unit", "in_a_week"), [("minute", 10_080), ("Days", 7), ("week", 1)])
def test_the_rate_is_for_the_instances_unit_of_time(unit, in_a_week):
    rate = plant("1.5% per week", time_unit=unit).deterioration_rate
    assert rate * in_a_week == close(-math.log(0.985))
    assert loss_in_words(rate, unit.lower().removesuffix("s")) == "1.5% per week"


@pytest.mark.parametrize(("bare", "rate"), [("1.5%", 0.015), ("1e-3", 0.001), ("1/200", 0.005), (0.2, 0.2)])
def test_a_bare_number_or_percentage_is_the_papers_rate(bare, rate):
    assert plant(bare).deterioration_rate == rate


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("0.5 per year", 'like "1.5% per week"'),
        ("-1% per week", "is not a number, or a loss of value"),
        ("fast", "is not a number, or a loss of value"),
        ("100% per year", "below 100%"),
        ("half", "is not a number"),
        ("half in 0 days", "no clear span"),
        ("half in -3 days", "no clear span"),
        ("half in 1,000 hours", "no clear span"),
        ("half in 1 year 6 months", "no clear span"),
        ("half a percent per week", "no clear span"),
        ("1% per working day", "no clear span"),
        ("1% per shift", "no clear span"),
        ("1% per m", "no clear span"),
    ],
)
def test_unclear_words_are_refused(words, message):
    with pytest.raises(remanopt.InstanceError, match=f"^classes.Good.deterioration_rate: .*{message}"):
        plant(0, classes=[GOOD | {"deterioration_rate": words}])


def test_words_need_the_unit_of_time(cli):
    assert "add time_unit" in cli("solve laptops --set deterioration_rate=1%/week").err
    assert "add time_unit" in cli("sweep laptops --vary deterioration_rate=1%/week,2%/week").err


@pytest.mark.parametrize("kind", [list, pd.DataFrame, lambda rows: [remanopt.QualityClass(**row) for row in rows]])
def test_a_class_has_words_of_its_own_and_then_needs_no_setting(kind):
    instance = plant(None, classes=kind([GOOD | {"deterioration_rate": "half in 2 days"}]))
    assert instance.classes[0].deterioration_rate == close(math.log(2) / 48)
    assert remanopt.Instance(**json.loads(json.dumps(instance.to_dict()))) == instance


def test_a_class_without_a_rate_still_needs_the_setting():
    with pytest.raises(remanopt.InstanceError, match=r"^deterioration_rate: this key is required"):
        plant(None, classes=[GOOD | {"deterioration_rate": 0.1}, GOOD | {"name": "Worn"}])


def test_words_in_a_sheet(folder):
    sheet = "name;count;price;rate;deterioration_rate{}\nA;3;9;2,5;1,5 % per week\nB;4;8;2;0,1%\n"
    (folder / "x.csv").write_text(sheet.format(""))
    rates = [c.deterioration_rate for c in remanopt.load("x.csv", PLANT).classes]
    assert rates == [close(-math.log(0.985) / WEEK), 0.001]
    (folder / "x.csv").write_text(sheet.format(" (per week)"))
    with pytest.raises(remanopt.InstanceError, match=r"cell E1: .*into the cell, like '1.5% per week'"):
        remanopt.load("x.csv", PLANT)


def test_words_in_a_sweep(cli):
    rates = [close(-math.log(left) / WEEK) for left in (0.99, 0.98)]
    study = remanopt.sweep(plant(0), {"deterioration_rate": ["1% per week", "2% per week"]})
    assert [row.values["deterioration_rate"] for row in study.rows] == rates
    ran = cli("sweep laptops --json --no-thresholds --set time_unit=hour --vary deterioration_rate=1%/week:2%/week:2")
    assert [row["deterioration_rate"] for row in ran.json["rows"]] == rates


def test_the_schema_takes_the_words(cli):
    validator = jsonschema.Draft202012Validator(cli("schema").json)
    assert all(validator.is_valid({"deterioration_rate": words, "classes": [GOOD]}) for words, *_ in SAYINGS)
    assert not validator.is_valid({"deterioration_rate": "fast", "classes": [GOOD]})
