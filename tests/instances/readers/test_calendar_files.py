"""The calendar's keys in every kind of file, and the errors for wrong ones."""

import datetime
import json

import jsonschema
import pytest
from books import BOOKS, CLASSES, FRAMES, Sheet, date_cell, frame, noted, read, write_book, write_csv
from samples import week

import remanopt
from remanopt.interface.files.schema import json_schema

HEADER = ["date", "class", "count"]
SETTINGS = [
    ["time_unit", "Hours"],
    ["production_period", 24],
    ["operating_period", 8],
    ["deterioration_rate", 0],
    ["salvage_value", 10],
    ["horizon", 7],
    ["start_date", "2027-03-01"],
    ["closed", "Sat, Sun, 2027-03-03"],
]
SHEETS = {
    "settings": SETTINGS,
    "classes": [["name", "price", "rate", "holding_cost", "uses.crew"], ["A", 100, 1, 1, 2]],
    "resources": [["name", "capacity", "per period"], ["crew", 4, "yes"]],
}


def delivered(instance):
    """By day of the month."""
    days = {}
    for delivery in instance.deliveries:
        days[delivery.period.day] = days.get(delivery.period.day, 0) + delivery.count
    return days


def from_csv(*rows):
    return noted(lambda: remanopt.load("refurbisher", {"deliveries": write_csv(rows)}))


@pytest.mark.parametrize("form", BOOKS)
def test_a_workbook_takes_an_erp_export(form, folder):
    rows = [
        ["Goods receipts"],
        ["Doc", "Delivery Date", "Class", "Qty"],
        [71, date_cell(6), "A", 4],
        [72, date_cell(2), "a ", 3],
        [72, date_cell(2), "A", 3],
        [73, date_cell(2), "A", 3],
        [74, date_cell(4), "A", 3],
        ["Total", None, None, 16],
    ]
    settings = [*SETTINGS[:-2], ["start_date", date_cell(1)], ["closed", "Sat", "Sun", date_cell(3)]]
    instance, notes = read(form, **SHEETS | {"settings": settings, "Deliveries": rows})
    assert delivered(instance) == {6: 4, 2: 9, 4: 3}
    assert instance.replace({"deliveries": None, "classes.A.count": 0, "name": "x"}) == week().replace(
        {"deliveries": None, "classes.A.count": 0, "name": "x"}
    )
    assert "cell A8: this row is taken for totals" in notes


@pytest.mark.parametrize("form", FRAMES)
@pytest.mark.parametrize("kind", [datetime.date, datetime.datetime])
def test_a_data_frame_of_deliveries(form, kind):
    rows = [HEADER, [kind(2027, 3, 2), "A", 9], [kind(2027, 3, 4), "A", 3], [kind(2027, 3, 6), "A", 4]]
    assert remanopt.Instance(**week().to_dict() | {"deliveries": frame(form, rows)}) == week()


def test_toml_names_a_csv_and_never_writes_over_it(cli, folder):
    (folder / "in").mkdir()
    assert cli("init in/m.toml --example refurbisher").status == 0
    text = (folder / "in" / "m.toml").read_text(encoding="utf-8")
    listed = text[text.index("deliveries = [") : text.index("[[classes]]")]
    (folder / "in" / "m.toml").write_text(text.replace(listed, 'deliveries = "d.csv"\n'), encoding="utf-8")
    (folder / "in" / "d.csv").write_text("Datum;Class;Count\n15.03.2027;Budget;1.200\n04.03.2027;Budget;5\n")
    assert delivered(remanopt.load("in/m.toml")) == {15: 1200, 4: 5}
    assert "would be overwritten" in cli("solve in/m.toml -o in/d.csv").err


@pytest.mark.parametrize(
    "text",
    [
        *("2027-03-15", "2027/3/15", "20270315", "2027-03-15T14:30:00Z", "2027年3月15日", "15.03.2027", "15/3/27"),
        *("3/15/2027 2:30 PM", "15-Mar-27", "March 15th, 2027", "Mon, 15 Mar 2027", "15. März 2027", "15 mars 2027"),
    ],
)
def test_a_dates_spellings(text, folder):
    instance, notes = from_csv(HEADER, [text, "Budget", 1])
    assert (instance.deliveries[0].period, notes) == (datetime.date(2027, 3, 15), "")


@pytest.mark.parametrize(
    ("header", "dates", "months"),
    [
        ("date", ["03/04/2027", "13/04/2027"], [4, 4]),
        ("date", ["03/04/2027", "03/13/2027"], [3, 3]),
        ("date (DD/MM/YYYY)", ["03/04/2027"], [4]),
        ("date [mm-dd-yy]", ["03-04-27"], [3]),
        ("date", ["03/03/2027"], [3]),
    ],
)
def test_the_column_or_its_label_settles_day_and_month(header, dates, months, folder):
    instance, notes = from_csv([header, *HEADER[1:]], *([date, "Budget", 1] for date in dates))
    assert ([delivery.period.month for delivery in instance.deliveries], notes) == (months, "")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([["03/04/2027", "Budget", 1]], "cell A2: .* day and month could be swapped; write 2027-03-04 or 2027-04-03"),
        ([["13/04/2027", "Budget", 1], ["04/13/2027", "Budget", 1]], "cell A3: .* opposite orders"),
        ([["2027-02-30", "Budget", 1]], "cell A2: '2027-02-30' is not a date"),
        ([[46450, "Budget", 1]], "cell A2: '46450' is not a date; .* format the cell as a date"),
        ([["2027-03-02", "Budgie", 1]], "cell B2: .* unknown class 'Budgie'; .* did you mean 'Budget'"),
        ([["2027-03-02", "", 1]], "cell A2: .* the delivery has no class; name one"),
        ([["2027-03-02", "Budget", -1]], "cell C2: .* -1 is negative"),
        ([["2027-03-02", "Budget", ""]], "cell A2: the row has no count"),
        ([["2027-03-02", "Budget", 1], ["", "Budget", 1]], "cell B3: the row has no date"),
    ],
)
def test_a_wrong_delivery_names_its_cell_and_the_cure(rows, message, folder):
    with pytest.raises(remanopt.InstanceError, match=f"x.csv, {message}"):
        from_csv(HEADER, *rows)


def test_dates_that_another_locale_half_converted_are_refused(folder):
    rows = [HEADER, [date_cell(3, month=4), "A", 1], ["15/03/2027", "A", 1]]
    with pytest.raises(remanopt.InstanceError, match=r"cell A2: .* day and month may have been swapped"):
        read("xlsx", **SHEETS, deliveries=rows)


def test_counts_that_add_up_are_real_and_subtotals_are_not(folder):
    rows = [["2027-03-02", "Budget", count] for count in (10, 20, 30)]
    instance, _ = from_csv(HEADER, *rows, ["2027-03-02 Total", "", 60], ["2027-03-03", "Budget", 60], ["", "", 120])
    assert delivered(instance) == {2: 60, 3: 60}


def test_a_date_merged_over_its_rows_counts_for_each(folder):
    rows = Sheet([HEADER, [date_cell(2), "A", 4], [None, "A", 5]], merged=[(1, 0, 2, 0)])
    assert delivered(read("xlsx", **SHEETS, deliveries=rows)[0]) == {2: 9}


@pytest.mark.parametrize("capacity", ["Capacity in hours", "capacity_in_hours", "capacity in €", "capacity in (h)"])
def test_exceptions_take_a_column_each_and_a_unit_is_still_a_unit(capacity, folder):
    header = ["name", capacity, "per_period", "capacity_in.2027-03-05", "capacity_in.2", "Capacity in Thu"]
    sheets = SHEETS | {"resources": [header, ["crew", 4, True, 1, 2, 0]]}
    crew = read("xlsx", **sheets, deliveries=[HEADER, ["2027-03-02", "A", 1]])[0].resources[0]
    assert (crew.capacity, crew.capacity_in) == (4, {"2027-03-05": 1, "2": 2, "Thu": 0})


@pytest.mark.parametrize(
    ("label", "message"),
    [("holding_cost (EUR/day)", None), ("holding_cost (EUR/year)", "counts in periods of 24 hours")],
)
def test_a_holding_cost_must_be_for_one_period(label, message, folder):
    sheets = SHEETS | {"classes": [["name", "count", "price", "rate", label], ["A", 3, 100, 1, 1]]}
    if message is None:
        assert read("xlsx", **sheets)[1] == ""
        return
    with pytest.raises(remanopt.InstanceError, match=message):
        read("xlsx", **sheets)


@pytest.mark.parametrize(
    ("label", "per_period", "warning"),
    [
        ("capacity (h/day)", "yes", ""),
        ("capacity [hours per period]", "yes", ""),
        ("capacity (h/shift)", "yes", "check that a period has one shift"),
        ("capacity (h/day)", "no", "is read as one total for crew"),
    ],
)
def test_a_capacity_for_each_day(label, per_period, warning, folder):
    sheets = SHEETS | {"resources": [["name", label, "per_period"], ["crew", 4, per_period]]}
    instance, notes = read("xlsx", **sheets, deliveries=[HEADER, ["2027-03-02", "A", 1]])
    assert (instance.resources[0].capacity, warning in notes, bool(notes)) == (4, True, bool(warning))


def test_a_capacity_for_each_week_does_not_fit_periods_of_a_day(folder):
    resources = [["name", "capacity (h/week)", "per_period"], ["crew", 4, "yes"]]
    with pytest.raises(remanopt.InstanceError, match="'h/week', but it counts in periods of 24 hours"):
        read("xlsx", **SHEETS | {"resources": resources})


def test_a_label_must_agree_with_the_unit_of_time(folder):
    classes = [["name", "count", "price", "rate (pcs/day)"], ["A", 3, 100, 1]]
    with pytest.raises(remanopt.InstanceError, match="but time_unit is 'hour'"):
        read("xlsx", **SHEETS | {"classes": classes})


def test_without_a_horizon_what_only_resembles_the_calendar_is_still_ignored(folder):
    classes = [[*row, extra] for row, extra in zip(CLASSES, ["holding costs", 1, 2, 3], strict=True)]
    instance, notes = read("xlsx", classes, delivery=[["a"], [1]], deliveries=[["carrier", "phone"], ["x", 1]])
    assert (instance.horizon, notes.count("is ignored")) == (None, 3)


def test_a_sheet_of_deliveries_needs_a_horizon(cli):
    ran = cli("solve", write_book("xlsx", deliveries=[HEADER, ["2027-03-02", "Good", 1]]))
    assert ran.status == 2
    assert "x.xlsx, sheet 'deliveries': deliveries: this key needs a horizon; add" in ran.err


@pytest.mark.parametrize(
    "setting",
    [
        "closed=6,7",
        "start_date=2027-03-01",
        "classes.A.holding_cost=1",
        "resources.labour.per_period=true",
        "resources.labour.capacity_in.3=1",
        'deliveries=[{"period":1,"count":3}]',
    ],
)
def test_a_key_of_the_calendar_needs_a_horizon(cli, setting):
    ran = cli("solve scenario1-labour --set", setting)
    assert ran.status == 2
    assert f"{setting.partition('=')[0].removesuffix('.3')}: this key needs a horizon; add" in ran.err


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"time_unit": None}, "start_date: dates need the unit of time"),
        ({"production_period": 12}, "start_date: dates need periods of whole days"),
        ({"production_period": 168}, "closed: the weekday Sat needs periods of one day"),
        ({"start_date": None}, "closed: Sat needs the date of period 1"),
        ({"horizon": "2027-02-01"}, "horizon: 2027-02-01 is before start_date"),
        ({"horizon": 0}, "horizon: periods are counted from 1"),
        ({"closed": "Sat, Someday"}, "closed: 'Someday' is no period, date or weekday"),
        ({"timing": "paper"}, "timing: a horizon runs on the clock"),
        ({"classes.A.setup_uses.crew": 1}, "classes.A.setup_uses.crew: a setup has no period"),
        ({"classes.A.revenue_table": [0], "classes.A.price": None, "classes.A.rate": None}, "no times to schedule"),
        ({"resources.crew.per_period": False, "resources.crew.capacity_in.2": 1}, "add per_period = true"),
        ({"resources.crew.capacity_in": {2: 1, "2027-03-02": 3}}, "2 is the same period"),
        ({"classes.A.share": 1}, "shares divide each delivery; remove the class"),
        ({"deliveries.9.count": 1}, "a number from 1 to 4"),
        ({"deliveries.1.count": 10**15}, "deliveries: .* above the limit of 20,000,000"),
        ({"horizon": 10**12}, "horizon: .* above the limit of 10,000"),
        (
            {"horizon": 9000, "classes": [{"name": name, "price": 1, "rate": 1} for name in ["A", *range(40)]]},
            "combinations of class, station and open period, above the limit of 200,000",
        ),
    ],
)
def test_a_wrong_calendar_gets_a_clear_message(changes, message):
    with pytest.raises(remanopt.InstanceError, match=message):
        week().replace(changes)


def test_a_date_within_a_longer_period_is_warned_of():
    result = remanopt.solve(week().replace({"production_period": 168, "closed": None, "horizon": 2}))
    assert result.stock[0].delivered == 16
    assert "a date stands for the whole of its period: 2027-03-02, 2027-03-04, 2027-03-06" in result.warnings[0]


def test_an_instance_with_dates_survives_json_and_meets_the_schema():
    instance = remanopt.load("refurbisher")
    data = json.loads(json.dumps(instance.to_dict()))
    assert remanopt.Instance(**data) == instance
    jsonschema.validate(data, json_schema())
    jsonschema.validate(data | {"deliveries": [{"date": "2027-03-02", "class": "Budget", "count": 1}]}, json_schema())
