"""`fit` on sales as a marketplace exports them. All are synthetic."""

import datetime
import math
import random
import re

import numpy as np
import pytest
from assertions import pasted_flags
from books import BOOKS, FRAMES, date_cell, frame, write_book, write_csv
from samples import close
from scipy import stats

import remanopt

pytestmark = pytest.mark.usefixtures("folder")

MONDAY = datetime.date(2027, 1, 4)
HEADER = ["Model", "Grade", "Date", "Price"]


def week(number):
    return MONDAY + datetime.timedelta(weeks=number)


def sales(seed, count, models=("Otter",), scatter=0.05):
    rng = random.Random(seed)
    for _ in range(count):
        model, grade, weeks = rng.randrange(len(models)), rng.randrange(3), rng.randrange(40)
        price = (400 - 100 * grade) * math.exp(-0.01 * (1 + model) * weeks + rng.gauss(0, scatter))
        yield [models[model], "ABC"[grade], week(weeks), round(price, 2)]


def test_a_shared_rate_is_one_regression_with_an_intercept_for_each_class():
    rows = [*sales(1, 60, ("Otter", "Heron")), ["Otter", "D", week(39), 50]]
    found = remanopt.fit(write_csv([HEADER, *rows]), class_column=["Model", "Grade"], rate_by="model")
    own = [row for row in rows if row[0] == "Otter"]
    design = np.array([[(row[2] - found.date).days / 7, *(row[1] == grade for grade in "ABCD")] for row in own])
    prices = np.array([row[3] for row in own])
    slope = np.linalg.lstsq(design, np.log(prices))[0][0]
    by_name = {row.name: row for row in found.classes}
    for grade, is_its in zip("ABCD", design.T[1:], strict=True):
        mean_price = np.average(prices * np.exp(-slope * design[:, 0]), weights=is_its)
        assert (by_name[f"Otter, {grade}"].price, by_name[f"Otter, {grade}"].weekly_rate) == pytest.approx(
            (mean_price, -slope)
        )
    assert by_name["Heron, A"].weekly_rate == pytest.approx(0.02, abs=0.003)


def test_grades_that_move_together_count_as_one_point_a_date():
    levels = [4.6, 4.53, 4.49, 4.38, 4.35]
    rows = [
        ["Otter", grade, week(n), size * math.exp(y)]
        for n, y in enumerate(levels)
        for grade, size in zip("ABC", (3, 2, 1), strict=True)
    ]
    found = remanopt.fit(write_csv([HEADER, *rows]), class_column=["Model", "Grade"], rate_by="model")
    line = stats.linregress(range(5), levels)
    margin = stats.t.ppf(0.975, 3) * line.stderr
    assert found.classes[0].interval == pytest.approx((-line.slope - margin, -line.slope + margin))


def test_a_class_in_two_groups_is_told_to_split(cli):
    command = f"fit {write_csv([HEADER, *sales(1, 60, ('Otter', 'Heron'))])} --rate-by Model --json"
    assert len(cli(command, *pasted_flags(cli(command).err)).json["classes"]) == 6


def test_a_low_r_squared_is_only_a_warning():
    rows = list(sales(2, 60, scatter=0.25))
    found = remanopt.fit(write_csv([HEADER, *rows]), class_name="All", where={"Model": "otter"})
    slope, _ = np.polyfit([(row[2] - MONDAY).days / 7 for row in rows], np.log([row[3] for row in rows]), 1)
    (row,) = found.classes
    assert row.r_squared < 0.5
    assert row.weekly_rate == close(-slope)
    assert "as is usual for single sales" in found.warnings[-1]


def test_without_a_rate_the_estimate_is_still_shown(cli):
    file = write_csv([["Model", "Date", "Price"], *(["Otter", week(n), 100 * 1.1**n] for n in range(4))])
    (row,) = cli("fit --json", file).json["classes"]
    assert (row["weekly_rate"], row["estimate"]["weekly_rate"]) == (None, close(-math.log(1.1)))
    assert "-10.00%  -10.00% to -10.00%" in cli("fit", file).out


def test_every_flag_at_once(cli):
    header = ["Verkauft", "Typ", "Zustand", "Land", "Betrag"]
    rows = [["02/01/27", "Otter", "gut", "DE", "n/v"], ["04/02/27", "Otter", "defekt", "DE", "kaputt"]]
    rows += [[f"{day:02}/02/27", "Otter", "gut", land, price] for day, land, price in zip(
        (1, 3, 5, 7), ("DE", "AT", "DE", "FR"), ("4.000", "2.000", "1.000", "9"), strict=True
    )]  # fmt: skip
    file = write_book("xlsx", settings=None, classes=None, resources=None, Alt=[header, rows[0]], Neu=[header, *rows])
    columns = "--date-column verkauft --class-column Typ --class-column Zustand --price-column Betrag"
    where = "--where Land=DE --where land=AT --where Zustand=gut --since 2027-02"
    ran = cli(f"fit {file} --json --sheet neu {columns} {where} --date-format DD/MM/YY --decimal ,")
    (row,) = ran.json["classes"]
    assert (row["name"], row["price"], row["weekly_rate"]) == ("Otter, gut", close(1000), close(3.5 * math.log(2)))
    assert ran.err == ""


@pytest.mark.parametrize("form", [*BOOKS, *FRAMES])
@pytest.mark.parametrize("turned", [False, True])
def test_a_wide_table(form, turned):
    dates = [date_cell(day) if form in BOOKS else f"2027-03-{day:02}" for day in (1, 8, 15, 22)]
    rows = [["Date" if turned else "Phone", *dates], ["Otter", 800, 400, None, 100], ["Heron", 90, 90, 90, 90]]
    rows.append(["Average", 445, 245, 90, 95])
    rows = [list(cells) for cells in zip(*rows, strict=True)] if turned else rows
    file = frame(form, rows) if form in FRAMES else write_book(form, settings=None, classes=rows, resources=None)
    found = [(row.name, row.price, row.skipped) for row in remanopt.fit(file).classes]
    assert found == [("Otter", close(100), 1), ("Heron", 90, 0)]


def test_remarks_beside_a_wide_table_get_a_warning_and_repeated_dates_make_it_none():
    rows = [["Date", "Otter", "Heron", "Remark"], *([week(n), 800 / 2**n, 90, "checked"] for n in range(4))]
    found = remanopt.fit(write_csv(rows))
    assert [(row.name, row.price) for row in found.classes] == [("Otter", close(100)), ("Heron", 90)]
    assert "each column of numbers is taken for the prices of one class" in found.warnings[0]
    with pytest.raises(remanopt.InstanceError, match="no column 'price'"):
        remanopt.fit(write_csv([*rows, rows[1]]))


@pytest.mark.parametrize(("mark", "offered"), [("/", "FORMAT"), (".", "DD.MM.YYYY")])
def test_only_points_show_that_the_day_comes_first(cli, mark, offered):
    file = write_csv([["Date", "Price"], *([f"{n}{mark}5{mark}2026", 100 - n] for n in (9, 10, 11))])
    assert pasted_flags(cli("fit", file).err) == ["--date-format", offered]


def test_a_column_that_tells_a_wide_tables_rows_apart_gets_a_warning():
    rows = [["Model", "GB", "Jan-26", "Feb-26", "Mar-26"], ["Otter", 64, 400, 390, 380], ["Otter", 128, 500, 490, 480]]
    assert remanopt.fit(write_csv(rows)).warnings[0].endswith("add class_column=['Model', 'GB']")


def test_an_index_of_dates_without_a_name_is_offered():
    prices = frame("pandas", [["Otter"], [800], [400], [200]]).set_axis(np.array([week(n) for n in range(3)], "M8[s]"))
    with pytest.raises(remanopt.InstanceError, match="date_column='index'"):
        remanopt.fit(prices)
    assert remanopt.fit(prices, date_column="index").classes[0].price == close(200)


def test_words_that_explain_the_prices_get_a_warning_and_others_none():
    rows = [[*row, "xy"[n % 2], f"No. {n}"] for n, row in enumerate(sales(3, 200))]
    found = remanopt.fit(write_csv([["Model", "Zustand", "Date", "Price", "Seller", "Item"], *rows, ["200 records"]]))
    assert found.warnings[0].endswith("add class_column=['Model', 'Zustand']")
    assert "('200 records') is taken for a title or a note" in found.warnings[1]
    assert found.warnings[2] == "x.csv: the columns 'Seller', 'Item' are ignored"


def test_classes_in_different_currencies_are_only_a_warning():
    rows = [[name, week(n), 100 - n, sign] for name, sign in (("Otter", "€"), ("Heron", "GBP")) for n in range(3)]
    found = remanopt.fit(write_csv([["Model", "Date", "Price", "Währung"], *rows]))
    assert "different currencies (€, GBP)" in found.warnings[0]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--since 2030-01-01", "its prices end on 2027-.*; give an earlier --since"),
        ("--since soon", "--since: 'soon' is not a date"),
        ("--where Grade", "write it as COLUMN=VALUE"),
        ("--where Grade=Z", "no row has 'Z' under 'Grade'"),
        ("--rate-by Modell", "no column 'Modell'(.|\n)*--rate-by Model"),
        ("--decimal x", "--decimal: 'x' is no decimal mark"),
        ("--class-name All --class-column Model", "contradict each other"),
    ],
)
def test_a_wrong_flag_is_named(cli, flags, message):
    ran = cli(f"fit {write_csv([HEADER, *sales(1, 9)])} {flags}")
    assert (ran.status, bool(re.search(message, ran.err))) == (2, True)
