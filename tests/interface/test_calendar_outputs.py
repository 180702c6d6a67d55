"""What the commands make of an instance with a horizon."""

import datetime
import json
import math

import highspy
import openpyxl
import pytest
from samples import close, week

import remanopt


@pytest.fixture
def week_file(folder):
    (folder / "week.json").write_text(json.dumps(week().to_dict()))


@pytest.mark.usefixtures("week_file")
def test_json_has_stock_and_loads_with_dates_only_where_there_are_some(cli):
    result = cli("solve week.json --json").json
    assert result["stock"][1] == {
        "period": 2, "date": "2027-03-02", "class": "A", "delivered": 9, "salvaged": 6, "made": 2, "stock": 1,
    }  # fmt: skip
    assert result["loads"][1] == {
        "resource": "crew",
        "period": 2,
        "date": "2027-03-02",
        "used": 4,
        "capacity": 4,
        "overtime": 0,
    }
    assert result["schedule"][0]["date"] == "2027-03-02"

    undated = cli(
        "solve week.json --json --set start_date= --set closed=3,6,7 --set deliveries= --set classes.A.count=3"
    )
    assert list(undated.json["stock"][0]) == ["period", "class", "delivered", "salvaged", "made", "stock"]
    assert not {"stock", "loads"} & set(cli("solve shared-line --json").json)


def test_the_terminal_goes_by_week_and_the_workbook_by_day(cli, folder):
    ran = cli("solve refurbisher --method greedy --set start_date=2027-02-26 -o p.xlsx -o p.html")
    weeks = [line.split()[1] for line in ran.out.splitlines() if " technicians " in line and "2027" in line]
    assert weeks == ["2027-02-26", "2027-03-01", "2027-03-08", "2027-03-15", "2027-03-22", "2027-03-29"]

    book = openpyxl.load_workbook("p.xlsx")
    header, *deliveries = book["deliveries"].values
    assert header == ("period", "date", "class", "delivered", "keep", "salvage")
    assert deliveries[3][:4] == (5, datetime.datetime(2027, 3, 2), "Flagship", 110)
    made = sum(row[2] for row in list(book["plan"].values)[1:])
    assert sum(row[4] for row in deliveries) == sum(row[4] for row in list(book["days"].values)[1:]) == made
    assert (book["stock"].max_row, book["loads"].max_row) == (1 + 34 * 4, 1 + 22)

    checked = cli("verify refurbisher p.xlsx --set start_date=2027-02-26 --gap 0.5 --json")
    assert (checked.json["valid"], checked.err) == (True, "")
    page = (folder / "p.html").read_text(encoding="utf-8")
    assert page.count('aria-label="Load: technicians"') == page.count('aria-label="Stock: All classes"') == 1


def test_names_stay_text_by_week_and_in_charts(cli, folder):
    data = week().replace({"horizon": 10}).to_dict()
    text = json.dumps(data).replace('"A"', '"=<b>A"').replace('"crew"', '"=<i>crew"')
    (folder / "x.json").write_text(text)
    assert "× =<b>A" in cli("solve x.json --explain -o p.html -o p.xlsx").out
    page = (folder / "p.html").read_text(encoding="utf-8")
    assert "=<b>A" not in page
    assert "<i>" not in page
    assert not [
        cell for sheet in openpyxl.load_workbook("p.xlsx") for row in sheet for cell in row if cell.data_type == "f"
    ]


def test_explain_says_when_the_crew_binds_and_what_an_hour_is_worth():
    found = remanopt.explain(week())
    # Two hours make one more unit of Tuesday's delivery, for 90 above salvage, less a day's holding for each day.
    assert [(row.period, row.worth) for row in found.periods] == [(2, close(45)), (4, close(44)), (5, close(43.5))]
    assert [(row.key, row.loosened_to, row.gain) for row in found.limits] == [
        ("resources.crew.capacity", 6, 90 + 88 + 87)
    ]
    assert found.stops[0].text.startswith("not enough crew")


def test_explain_prices_a_day_without_any_crew():
    found = remanopt.explain(week().replace({"resources.crew.capacity_in.2": 0}))
    assert (found.periods[0].period, found.periods[0].worth) == (2, close(45))


def test_explain_says_when_the_rest_arrives_too_late():
    found = remanopt.explain(week().replace({"resources.crew.capacity": 100}))
    assert (found.periods, found.stops[0].cause) == ((), "period")


def test_a_simulation_without_chance_earns_the_models_profit():
    changes = {"deterioration_rate": 0.002, "resources.crew.overtime_limit": 2, "resources.crew.overtime_cost": 5}
    run = remanopt.simulate(week().replace(changes), distribution="deterministic", replications=1)
    ends = [24 * day + hour for day in (1, 3, 4) for hour in (1, 2, 3)]
    holding = 3 + 3 + 3  # three units wait on each of Tuesday, Wednesday and Thursday night
    assert run.mean == close(sum(100 * math.exp(-0.002 * end) for end in ends) + 7 * 10 - holding - 3 * 2 * 5)


def test_a_simulated_unit_that_misses_the_horizon_is_salvaged():
    # One unit of exactly a shift, on the last day, ends in time with a chance of 1 − 1/e.
    changes = {"horizon": 2, "classes.A.rate": 0.125}
    run = remanopt.simulate(week().replace(changes), replications=400)
    assert set(run.profits) == {90, 180}
    assert run.mean == pytest.approx(90 + 90 * (1 - 1 / math.e), abs=7)


@pytest.mark.parametrize(
    ("key", "values", "made"),
    [
        ("horizon", [1, 2, 4], [0, 2, 4]),
        ("resources.crew.capacity_in.2", [0, 8], [4, 8]),
        ("deliveries.1.count", [0, 1], [3, 4]),
    ],
)
def test_a_sweep_takes_the_calendars_keys(key, values, made):
    assert [row.quantities["A"] for row in remanopt.sweep(week(), {key: values}, thresholds=False).rows] == made


@pytest.mark.usefixtures("week_file")
def test_the_export_holds_the_calendar(cli):
    assert cli("export week.json m.lp").status == 0
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel("m.lp")
    highs.run()
    assert highs.getObjectiveValue() == close(6 * 100 + 10 * 10 - 4)  # without decay, the tangents are exact


@pytest.mark.usefixtures("week_file")
def test_check_enumerates_and_compare_says_why_it_cannot(cli):
    assert cli("check week.json --json").json["enumeration"]["profit"] == 696
    refused = cli("compare week.json")
    assert (refused.status, refused.err.count("\n")) == (2, 1)


@pytest.mark.usefixtures("week_file")
def test_a_period_beyond_the_horizon_keeps_its_number(cli, folder):
    batch = {"station": "A", "period": 10**9, "class": "A", "units": 1, "start": 0, "end": 1}
    (folder / "plan.json").write_text(json.dumps({"classes": [{"name": "A", "remanufacture": 1}], "schedule": [batch]}))
    ran = cli("verify week.json plan.json")
    assert (ran.status, "it is outside the horizon" in ran.out, "1,000,000,000" in ran.out) == (1, True, True)
