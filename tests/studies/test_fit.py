"""Prices and rates from a price history. All histories are synthetic."""

import datetime
import math
import random
import re
import statistics

import openpyxl
import pandas as pd
import polars as pl
import pytest
from samples import FAULTS, close

import remanopt
from remanopt.instances.readers.prices.history import History, Prices
from remanopt.studies.fit.regression import fit_history
from remanopt.studies.fit.strays import without_strays

MONDAY = datetime.date(2027, 1, 4)
PLANT = """
time_unit = "hour"
inspection_rate = 60
production_period = 24
operating_period = 8
classes = [
    { name = "a", count = 5, rate = 2 },
    { name = "a, as is", source = "a", price = 20, rate = 9 },
    { name = "Up", count = 5, rate = 2, price = 70, deterioration_rate = "half in 9 months" },
]
"""


def weekly(name, prices):
    return [(name, MONDAY + datetime.timedelta(weeks=n), price) for n, price in enumerate(prices)]


def frame(rows):
    return pd.DataFrame(rows, columns=["class", "date", "price"])


def saved(folder, rows, header="class,date,price"):
    (folder / "prices.csv").write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]), "utf-8")
    return "prices.csv"


HALVING = weekly("A", [800, 400, 200, 100])


def test_least_squares_by_hand():
    # Logarithms 4.3, 4.12, 3.96 and 3.82 lie 0.01, −0.01, −0.01 and 0.01 off the line 4.29 − 0.16 t.
    (row,) = remanopt.fit(frame(weekly("A", map(math.exp, [4.3, 4.12, 3.96, 3.82])) * 2)).classes
    standard_error = math.sqrt(0.0004 / 2 / 5)  # the same four dates twice are still four
    margin = 4.302653 * standard_error  # Student's t for two degrees of freedom, from a table
    assert (row.weekly_rate, row.price, row.points) == (close(0.16), close(math.exp(3.81) * math.cosh(0.01)), 8)
    assert row.interval == pytest.approx((0.16 - margin, 0.16 + margin), rel=1e-6)
    assert row.r_squared == close(1 - 0.0004 / 0.1284)


def test_the_interval_holds_the_true_rate_about_95_times_in_100():
    rng = random.Random(1)
    histories = [[500 * math.exp(-0.05 * n + rng.gauss(0, 0.02)) for n in range(6)] for _ in range(400)]
    found = remanopt.fit(frame([row for n, prices in enumerate(histories) for row in weekly(f"c{n}", prices)]))
    assert sum(row.interval[0] < 0.05 < row.interval[1] for row in found.classes) == pytest.approx(380, abs=11)


def auctions(rng, name, scatter, lots):
    """Twelve, a fortnight apart. The mean price falls by e^−0.03 a week, and is 100 on the last day."""
    for n in range(12):
        level = math.log(100) + 0.06 * (11 - n) + rng.gauss(-(0.04**2) / 2, 0.04)
        for _ in range(rng.choice(lots)):
            yield name, MONDAY + datetime.timedelta(weeks=2 * n), math.exp(rng.gauss(level - scatter**2 / 2, scatter))


@pytest.mark.slow
@pytest.mark.parametrize(("scatter", "lots"), [(0.05, [30]), (0.05, [1, 3, 60]), (0.5, [30])])
@pytest.mark.parametrize("has_a_stray", [False, True])
def test_on_auctions_the_interval_holds_the_rate_and_the_price_is_the_mean(scatter, lots, has_a_stray):
    rng = random.Random(2)
    fits = []
    for _ in range(150):
        rows = list(auctions(rng, "A", scatter, lots))
        if has_a_stray:
            rows[-1] = (*rows[-1][:2], 100 * rows[-1][2])
        history = History({"A": Prices(sorted(row[1:] for row in rows))}, rows[-1][1], [])
        fits += fit_history(without_strays(history)).classes
    assert statistics.fmean(row.estimate.interval[0] < 0.03 < row.estimate.interval[1] for row in fits) >= 0.9
    assert statistics.fmean(row.price for row in fits if row.price) == pytest.approx(100, rel=0.02)


@pytest.mark.parametrize("place", range(4))
@pytest.mark.parametrize("factor", [100, 0.01])
def test_a_stray_price_is_set_aside_with_a_warning(place, factor):
    prices = [1000 * 0.9**n * (factor if n == place else 1) for n in range(4)]
    found = remanopt.fit(frame(weekly("A", prices)))
    assert (found.classes[0].price, found.classes[0].points) == (close(729), 3)
    assert "set aside 1 stray price" in found.warnings[0]


def test_the_price_is_that_of_the_files_last_date():
    found = remanopt.fit(frame([*weekly("B", [9] * 6), *HALVING]))
    assert [(row.price, row.weekly_rate) for row in found.classes] == [(9, 0), (close(25), close(math.log(2)))]
    assert found.date == datetime.date(2027, 2, 8)
    assert "the curve is carried far: A (2027-01-25)" in found.warnings[0]


@pytest.mark.parametrize(
    ("rows", "problem"),
    [
        (weekly("A", [100, 90]) * 3, "too few points: prices on 2 dates"),
        (weekly("A", [100, 110, 121, 133]), "the price is rising"),
        (weekly("A", [100, 60, 110, 55, 90]), "poor fit: the scatter hides any fall"),
    ],
)
def test_what_is_no_rate_is_said_and_not_passed_on(cli, folder, rows, problem):
    ran = cli("fit --json", saved(folder, rows))
    (row,) = ran.json["classes"]
    assert (ran.status, row["price"], row["weekly_rate"], row["interval"]) == (1, None, None, None)
    assert problem in row["problem"]
    assert problem in cli("fit prices.csv").out


def test_scatter_among_one_days_sales_is_no_poor_fit():
    sales = [row for grade in (50, 100, 200) * 99 for row in weekly("A", [grade * 0.9**n for n in range(4)])]
    assert remanopt.fit(frame(sales)).classes[0].weekly_rate == close(-math.log(0.9))


def test_a_latest_price_far_from_the_curve_gets_a_warning():
    found = remanopt.fit(frame(weekly("A", [800, 400, 200, 100, 50, 50])))
    assert found.classes[0].latest_price == 50
    assert "far from the curve" in found.warnings[0]


def test_missing_prices_are_skipped_and_counted(folder):
    found = remanopt.fit(saved(folder, [*HALVING, *weekly("A", ["", "—", "n/a", 0])]))
    assert [(row.points, row.skipped, row.price) for row in found.classes] == [(4, 4, close(100))]
    assert found.warnings == ("skipped, since the price is missing or 0: 4 rows",)


@pytest.mark.parametrize(
    "months",
    [
        ["February 2026", "March 2026", "April 2026"],
        ["2026-02", "2026-03", "2026-04"],
        ["02/2026", "3.2026", "04-2026"],
        ["Feb-26", "März 2026", "abril de 2026"],
    ],
)
def test_a_month_is_taken_at_its_first_day(folder, months):
    prices = [100 * math.exp(-0.01 * days) for days in (0, 28, 59)]
    found = remanopt.fit(saved(folder, zip("AAA", months, prices, strict=True)))
    assert (found.date, found.classes[0].weekly_rate) == (datetime.date(2026, 4, 1), close(0.07))


def test_a_week_is_taken_at_its_monday(folder):
    assert remanopt.fit(saved(folder, [("A", "2027-W01", 5)])).date == MONDAY


def test_other_headers_are_named_or_told_apart(cli, folder):
    rows = [(f"Card {name}", f'"${price:,}"', 7, date) for name, date, price in weekly("A", [8000, 4000, 2000])]
    saved(folder, reversed(rows), "GPU,Street Price,Sold,Month")
    guessed = cli("fit prices.csv --json")
    named = cli("fit prices.csv --json --class-column gpu --date-column Month --price-column", "Street Price")
    assert guessed.json["classes"] == named.json["classes"]
    assert (named.json["classes"][0]["name"], named.json["classes"][0]["price"]) == ("Card A", close(2000))
    assert ("'GPU' is taken for the class" in guessed.err, "is taken for" in named.err) == (True, False)


def test_one_of_two_prices_can_be_chosen(folder):
    saved(folder, [(*row, 2 * row[2]) for row in HALVING], "class,date,Price (EUR),Price (USD)")
    assert remanopt.fit("prices.csv", price_column="Price (USD)").classes[0].price == close(200)


def test_without_a_class_the_file_is_one(folder):
    (row,) = remanopt.fit(saved(folder, [row[1:] for row in HALVING], "date,price")).classes
    assert (row.name, row.price) == ("prices", close(100))


@pytest.mark.parametrize("index", ["class", ["date", "class"]])
def test_a_named_index_is_a_column(index):
    found = remanopt.fit(frame([*HALVING, *weekly("B", [9] * 4)]).set_index(index))
    assert [(row.name, row.price) for row in found.classes] == [("A", close(100)), ("B", 9)]


def test_a_workbook_and_both_kinds_of_data_frame(folder):
    book = openpyxl.Workbook()
    for row in [("Model", "Date", "Price"), *HALVING, ("A", MONDAY, "#N/A"), ("Average", None, 375)]:
        book.active.append(row)
    book.create_sheet("Read me", 0).append(["Synthetic prices"])
    book.save("prices.xlsx")
    for source in ("prices.xlsx", frame(HALVING), pl.DataFrame(HALVING, ["class", "date", "price"], orient="row")):
        assert [(row.name, row.price) for row in remanopt.fit(source).classes] == [("A", close(100))]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("class,when,price\nA,2027-01-04,5", "", "no column 'date' among 'class', 'when', 'price'; .*--date-column"),
        ("class,date,cost\nA,2027-01-04,5", "", "no column 'price' .*--price-column"),
        ("code,date,price\n17,2027-01-04,5", "", "no column 'class' .*--class-column"),
        ("class,date,price\nA,2027-01-04,5", "--class-column grade", "no column 'grade'"),
        ("class,date,price\nA,soon,5", "", "cell B2: 'soon' is not a date"),
        ("class,date,price\nA,03/04/2027,5", "", "cell B2: .* is ambiguous"),
        ("class,date,price\nA,,5", "", "cell A2: the row has no date"),
        ("class,date,price\n,2027-01-04,5", "", "cell B2: the row has no class"),
        ("class,date,price\nA,2027-01-04,-5", "", "cell C2: the price -5 is negative"),
        ("class,date,price\nA,2027-01-04,about 5", "", "cell C2: .* is not a number"),
        ("class,date,price\nA,2027-01-04,$5\nA,2027-01-05,5 €", "", "cell C3: .*convert them to one unit"),
        ("class,date,sale price in kEUR\nA,2027-01-04,5", "", "cell C1: .*suggests a multiplier"),
        ("class,date,price\nA,2027-01-04,-", "", "no row has a price"),
        ("class,date,price", "", "it holds no prices"),
        ("", "", ""),
    ],
)
def test_a_bad_history_is_refused_with_its_place(cli, folder, text, options, message):
    (folder / "prices.csv").write_text(text, "utf-8")
    ran = cli(f"fit prices.csv {options}")
    assert (ran.status, ran.out) == (2, "")
    assert re.match(f"error: prices.csv.*{message}", ran.err)


@pytest.fixture
def plant(folder):
    (folder / "plant.toml").write_text(PLANT)
    saved(folder, [*weekly("A", [1000, 900, 810]), *weekly("Up", [10, 20, 40])])
    return folder / "plant.toml"


@pytest.mark.parametrize("ending", ["toml", "xlsx"])
def test_the_figures_go_into_a_copy(cli, plant, ending):
    ran = cli(f"fit prices.csv --into plant.toml --output new.{ending}")
    first, route, rising = remanopt.load(f"new.{ending}").classes
    assert (first.price, math.exp(-168 * first.deterioration_rate)) == (810, close(0.9))
    assert (route.price, route.deterioration_rate, rising.price) == (20, None, 70)
    assert rising.deterioration_rate == close(math.log(2) / (0.75 * 8766))
    assert "class Up is left as it is: the price is rising" in ran.err
    assert (ran.status, plant.read_text()) == (0, PLANT)


@pytest.mark.usefixtures("plant")
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--into plant.toml", "--output NEW together"),
        ("--into plant.toml -o plant.toml", "is an input"),
        ("--into plant.toml -o new.toml --set time_unit=", "--set time_unit=hour"),
        ("--into refurbisher -o new.toml", "none of its classes is in the price history"),
        ("--into plant.toml -o new.toml --set classes.Up.price=", "class Up is left as it is: the price is rising"),
    ],
)
def test_a_copy_that_cannot_be_made_is_not_written(cli, folder, options, message):
    ran = cli(f"fit prices.csv {options}")
    assert (ran.status, message in ran.err, (folder / "new.toml").exists()) == (2, True, False)


@pytest.mark.usefixtures("plant")
def test_a_class_that_only_its_routes_use_gets_a_rate_but_no_price(cli):
    assert cli("fit prices.csv --into plant.toml -o new.json --set classes.a.rate=").status == 0
    first = remanopt.load("new.json").classes[0]
    assert (first.price, math.exp(-168 * first.deterioration_rate)) == (None, close(0.9))


@pytest.mark.usefixtures("plant")
def test_old_prices_for_a_later_plan_get_a_warning(cli):
    ran = cli("fit prices.csv --into plant.toml -o new.json --set horizon=5 --set start_date=2027-06-01")
    assert "the prices end on 2027-01-18, and the curves were carried to the plan's first day, 2027-06-01" in ran.err


def test_the_plot_has_a_curve_only_where_there_is_a_rate(cli, folder):
    saved(folder, [*weekly("$a$", [8, 4, 2]), *weekly("Up", [2, 4, 8]), *weekly("None", ["-"])])
    assert cli("fit prices.csv --plot p.svg").status == 0
    assert (folder / "p.svg").read_text().count("stroke: #d55e00") == 1


def test_an_instance_gets_the_price_of_its_first_day(cli):
    ran = cli("fit --output new.toml", FAULTS / "stale-prices.csv", "--into", FAULTS / "stale.toml")
    assert (ran.status, remanopt.load("new.toml").classes[0].price) == (0, pytest.approx(262.61, abs=0.02))
