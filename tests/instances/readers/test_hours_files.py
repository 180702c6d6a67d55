"""Hours by day and by station in every kind of file, and what is said about wrong ones."""

import json

import jsonschema
import pandas as pd
import pytest
from books import write_book
from samples import ROOT, week

import remanopt

PLANT = """
time_unit = "hour"
production_period = 24
operating_period = 8
deterioration_rate = 0
start_date = 2027-03-01
horizon = 2027-03-14
closed = ["Sat", "Sun", "2027-03-10..2027-03-11"]
operating_in = { Fri = 6, 2027-03-13 = 4 }
classes = [{ name = "Fri", count = 500, price = 1 }]

[[stations]]
name = "Line"
rates = { Fri = 1 }
operating_period = 16
operating_in = { "2027-03-01..2027-03-02" = 7.5, Fri = 0 }
closed = [2027-03-04, "8..9"]

[[stations]]
name = "Bench"
rates = { Fri = 1 }
closed = "Mon"
"""
LINE = 7 + 7 + 16 + 16  # two short days, Wednesday, and the Saturday that the plant opens
BENCH = 4 * 8 + 2 * 6 + 4


@pytest.fixture
def plant(folder):
    (folder / "plant.toml").write_text(PLANT)
    return remanopt.load("plant.toml")


@pytest.mark.parametrize("ending", ["toml", "json", "xlsx"])
def test_every_format_keeps_the_hours(cli, plant, ending):
    assert cli(f"convert plant.toml copy.{ending}").err == ""
    assert remanopt.load(f"copy.{ending}") == plant
    assert cli(f"solve copy.{ending} --json").json["profit"] == LINE + BENCH


def test_the_schema_allows_them(plant):
    schema = json.loads((ROOT / "docs" / "instance.schema.json").read_text(encoding="utf-8"))
    assert list(jsonschema.Draft202012Validator(schema).iter_errors(plant.to_dict())) == []


def test_a_frame_has_a_column_for_each_day(plant):
    rows = [
        {"name": "Line", "rates.Fri": 1, "operating_period": 16, "closed": "2027-03-04; 8..9"},
        {"name": "Bench", "rates.Fri": 1, "closed": ["Mon"]},
    ]
    rows[0] |= {"operating_in.2027-03-01..2027-03-02": 7.5, "operating_in.Friday": 0}
    assert plant.replace({"stations": pd.DataFrame(rows)}) == plant


@pytest.mark.usefixtures("plant")
def test_set_and_sweep_reach_them(cli):
    changes = "--set operating_in.Fri= --set stations.Line.closed=1..14 --set stations.Bench.operating_in.2..3=1"
    assert cli(f"solve plant.toml --json {changes}").json["profit"] == 2 * 1 + 4 * 8 + 4
    swept = cli("sweep plant.toml --vary operating_in.Fri=2,8 --vary stations.Line.operating_period=0 --json").json
    assert [row["profit"] for row in swept["rows"]] == [14 + 36 + 2 * hours for hours in (2, 8)]


@pytest.mark.usefixtures("plant")
def test_the_report_draws_each_stations_hours(cli, folder):
    cli("solve plant.toml --output report.html")
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert [page.count(f'aria-label="Hours: {name}"') for name in ("Line", "Bench")] == [1, 1]
    assert page.count('class="window"') == 4 + 7
    assert "Fri: 6 hours; 2027-03-13: 4 hours" in page


def station(**keys):
    return {"stations": [{"name": "S", "rates": {"A": 1}, **keys}], "classes.A.rate": None}


@pytest.mark.parametrize(
    ("changes", "error"),
    [
        ({"operating_in.Fri": 25}, "operating_in.Fri: 25 is longer than production_period 24; shorten it"),
        (station(operating_period=30), "stations.S.operating_period: 30 is longer than production_period"),
        (station(operating_in={"Fri": -1}), "stations.S.operating_in.Fri: -1 is negative"),
        (station(closed=["Mon", "soon"]), "stations.S.closed: 'soon' is no period, date or weekday"),
        (station(closed="27/03/26"), "closed of S: '27/03/26' is ambiguous, since the year could come first"),
        ({"closed": "27/03/26..27/03/29"}, "closed: '27/03/26' is ambiguous, since the year could come first"),
        ({"operating_in.3": 4}, "operating_in.3: it gives hours to a day that closed names too, as 2027-03-03; take"),
        ({"operating_in.Sat": 4}, "operating_in.Sat: it gives hours to a day that closed names too, as Sat; take"),
        ({"operating_in.1..5": 4}, "as 2027-03-03; take it out of one of the two, by splitting the range"),
        ({"operating_in": {"4..6": 4, "2027-03-06": 5}}, "it shares a period with 4..6; split the range"),
        ({"resources.crew.capacity_in": {"1..4": 4, "4..5": 5}}, "it shares a period with 1..4"),
        ({"closed": "2027-03-04.."}, "is no range of dates or periods; write both of its ends"),
        ({"closed": "Mon..Fri"}, "is no range of dates or periods; write both of its ends"),
        ({"closed": "24..2027-03-28"}, "mixes a period's number with a date; write both ends in full"),
        ({"closed": "2027-12-24..2027-01-02"}, "ends before it starts; put the earlier end first, or correct the year"),
        ({"closed": ["2027-03-01..2027-03-02"], "start_date": None}, "needs the date of period 1"),
        ({"horizon": None, "operating_in.1": 4}, "operating_in: this key needs a horizon"),
        ({"horizon": None, **station(operating_period=0)}, "stations.S.operating_period: this key needs a horizon"),
    ],
)
def test_wrong_hours_name_their_place_and_cure(changes, error):
    with pytest.raises(remanopt.InstanceError) as refusal:
        week().replace(changes)
    assert error in str(refusal.value)


@pytest.mark.parametrize(
    ("header", "cells", "horizon"),
    [
        ("Closed", ["no", "yes"], 5),
        ("closed", [1, 0], 5),
        ("closed", ["Sat", "Sun"], None),
        ("Operating time", [8, 6], 5),
    ],
)
def test_a_stations_own_notes_still_open_with_a_warning(folder, header, cells, horizon):
    times = {"production_period": 24, "operating_period": 8, "deterioration_rate": 0, "inspection_rate": 9}
    sheets = {
        "settings": [*map(list, times.items()), ["horizon", horizon]],
        "classes": [["name", "count", "price"], ["A", 5, 9]],
        "stations": [["name", "rates.A", header], ["S", 1, cells[0]], ["T", 2, cells[1]]],
    }
    write_book("xlsx", resources=None, **sheets)
    with pytest.warns(UserWarning, match=f"the column '{header}' is .*ignored"):
        stations = remanopt.load("x.xlsx").stations
    assert stations == (remanopt.Station(name="S", rates={"A": 1}), remanopt.Station(name="T", rates={"A": 2}))
