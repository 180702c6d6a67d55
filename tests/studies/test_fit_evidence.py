"""`fit` offers a guess only on evidence, and no export is a dead end. All files are synthetic."""

import datetime
import math
import random
import struct
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from assertions import pasted_flags
from books import write_csv
from samples import ROOT, close

import remanopt

pytestmark = pytest.mark.usefixtures("folder")

EXPORTS = ROOT / "tests" / "data" / "specimens" / "price-exports"
MONDAY = datetime.date(2027, 1, 4)
TENTH = -math.log(0.9)
HISTORY = [[MONDAY + datetime.timedelta(weeks=n), price] for n, price in enumerate([1000, 900, 810, 729])]
"""It loses a tenth each week."""


def losses(ran):
    """In percent a week."""
    return {row["name"]: round(-100 * math.expm1(-row["weekly_rate"]), 2) for row in ran.json["classes"]}


def pasted(cli, file, choice="HEADER"):
    refused = cli("fit", file)
    assert refused.status == 2
    assert choice == "HEADER" or f"\n  {choice!r}: " in refused.err
    return cli("fit --json", file, *(choice if word == "HEADER" else word for word in pasted_flags(refused.err)))


@pytest.mark.parametrize(
    ("name", "expected", "warning"),
    [
        ("mileage-as-price.csv", {"Otter": 0.74}, ""),
        ("titles.csv", {"titles": 1.01}, "they differ under 'Title'"),
        ("minus-one.csv", {"Amazon": 0.85, "New": 0.81, "Used": 1.04}, "except 'Sales Rank', 'Used Offer Count'"),
    ],
)
def test_what_is_offered_is_right(cli, name, expected, warning):
    ran = pasted(cli, EXPORTS / name)
    assert (losses(ran), warning in ran.err) == (expected, True)


def test_an_orders_total_is_neither_a_price_nor_a_sale(cli):
    ran = pasted(cli, EXPORTS / "orders-report.csv", "Custom Label")
    assert (losses(ran), ran.json["classes"][0]["points"]) == ({"Otter": 1.23}, 6)
    pooled = remanopt.fit(EXPORTS / "orders-report.csv", price_column="Sold For", class_name="Otter")
    assert any("where={'Custom Label': ['Otter']}" in line for line in pooled.warnings)


@pytest.mark.parametrize("headers", [["Amount", "Miles"], ["Total Price", "Each"], ["Selling Price", "Unit Price"]])
def test_without_one_header_that_says_so_the_user_chooses_the_price(cli, headers):
    rows = [["Otter", day, price + 8, f"{price:.2f}"] for day, price in HISTORY]
    assert losses(pasted(cli, write_csv([["Model", "Date", *headers], *rows]), headers[1])) == {"Otter": 10}


def test_a_second_selling_price_gets_a_warning_until_one_is_named():
    file = write_csv([["Model", "Date", "Price", "Sold For"], *(["Otter", day, 999, price] for day, price in HISTORY)])
    assert remanopt.fit(file).warnings[0].endswith("price_column='Sold For'")
    assert remanopt.fit(file, price_column="Sold For").warnings == ()


def test_a_mileage_beside_a_selling_price_is_no_class(cli):
    rows = [[day, 90_000 / price, price] for day, price in HISTORY]
    assert losses(pasted(cli, write_csv([["Date", "odometer", "sellingprice"], *rows]))) == {"x": 10}


def test_titles_under_a_header_for_the_class_get_a_warning():
    found = remanopt.fit(write_csv([["Item", "Date", "Price"], *([f"Otter {row[1]}", *row] for row in HISTORY)]))
    assert found.warnings[0].endswith("if they are all one product, give class_name")


def test_many_products_are_no_free_text_though_the_first_rows_have_each_once():
    rows = [[f"Card {n}", day, price] for day, price in HISTORY[:3] for n in range(1001)]
    assert len(remanopt.fit(write_csv([["GPU", "Date", "Price"], *rows])).classes) == 1001


def test_a_row_without_a_class_or_a_date_is_left_out_with_a_warning(cli):
    ran = cli("fit --json", EXPORTS / "blank-class.csv")
    assert (losses(ran), "no class under 'class': 1 row (3)" in ran.err) == ({"Otter": 0.97}, True)
    found = remanopt.fit(write_csv([["Date", "Price"], *HISTORY, [None, 5], ["0000-00-00", 5], ["31.12.9999", 5]]))
    assert (found.classes[0].weekly_rate, "no date under 'Date'" in found.warnings[0]) == (close(TENTH), True)


def test_a_class_on_its_first_row_only_is_filled_down_on_request(cli):
    rows = [[None if n else name, *row] for name in ("Otter", "Heron") for n, row in enumerate(HISTORY)]
    file = write_csv([["Model", "Date", "Price"], *rows])
    assert "add --fill-down Model" in cli("fit", file).err
    assert losses(cli("fit --json --fill-down Model", file)) == {"Otter": 10, "Heron": 10}


def test_a_history_without_headers(cli):
    ran = pasted(cli, write_csv([["Otter", *row] for row in HISTORY]), "Column C")
    assert (losses(ran), ran.json["classes"][0]["points"]) == ({"Otter": 10}, 4)


@pytest.mark.parametrize("negatives", [[-1] * 9, [-900], [-999, -1]])
def test_a_refund_or_a_mark_for_no_offer_is_skipped(negatives):
    found = remanopt.fit(write_csv([["Date", "Price"], *HISTORY, *([MONDAY, price] for price in negatives)]))
    assert (found.classes[0].weekly_rate, found.classes[0].skipped) == (close(TENTH), len(negatives))
    assert any("negative price" in line and "under 'Price'" in line for line in found.warnings)


def test_sales_that_are_booked_as_negative_are_not_skipped_for_their_refunds():
    rows = [*([day, -price] for day, price in HISTORY), *HISTORY[:3]]
    with pytest.raises(remanopt.InstanceError, match="B2: the price -1000 is negative"):
        remanopt.fit(write_csv([["Date", "Price"], *rows]))


@pytest.mark.parametrize("name", ["biff2.xls", *(f"time-{own}.csv" for own in ("basic", "es", "fi", "msk", "oracle"))])
def test_an_old_workbook_or_a_local_time_of_day_needs_no_flag(name):
    slope, _ = np.polyfit([0, 31, 59, 90, 120], np.log([380, 360, 340, 320, 300]), 1)
    found = remanopt.fit(EXPORTS / name)
    assert (found.date, found.classes[0].weekly_rate) == (datetime.date(2027, 5, 15), close(-7 * slope))


@pytest.mark.parametrize(("begin", "version"), [(0x0209, 0), (0x0409, 0), (0x0809, 0), (0x0809, 0x0300)])
def test_bare_records_as_scripts_write_them(begin, version):
    records = [(begin, struct.pack("<4H", version, 0x10, 0, 0))]
    for r, row in enumerate([["Date", "Price"], *HISTORY]):
        for c, value in enumerate(row):
            place, text = struct.pack("<3H", r, c, 0), str(value).encode()
            label = (0x0204, place + struct.pack("<H", len(text)) + text)
            records.append((0x0203, place + struct.pack("<d", value)) if isinstance(value, int) else label)
    records.append((0x000A, b""))
    Path("x.xls").write_bytes(b"".join(struct.pack("<2H", kind, len(data)) + data for kind, data in records))
    assert remanopt.fit("x.xls").classes[0].weekly_rate == close(TENTH)


def test_any_time_of_day_is_passed_over_if_the_format_has_one(cli):
    file = write_csv([["Date", "Price"], *([f"{day:%d.%m.%Y} gegen zehn", price] for day, price in HISTORY)])
    assert "like 'DD.MM.YYYY hh:mm' if a time follows" in cli("fit --date-format DD.MM.YYYY", file).err
    assert losses(cli("fit --json --date-format", "DD.MM.YYYY hh:mm", file)) == {"x": 10}


def test_since_leaves_out_a_date_before_1970(cli):
    (row,) = cli("fit --json --since 2027-01", EXPORTS / "before-1970.csv").json["classes"]
    assert row["weekly_rate"] == pytest.approx(0.00409, abs=5e-6)
    assert pasted(cli, EXPORTS / "before-1970.csv").json["classes"] == [row]


@pytest.mark.parametrize("early", ["31/12/1969 23:00", "0001-01-01", "Dec 1947", 19691201, datetime.date(1969, 3, 1)])
def test_other_early_dates(cli, early):
    book = openpyxl.Workbook()
    for row in [["Date", "Price"], [early, 3], *HISTORY]:
        book.active.append(row)
    book.save("x.xlsx")
    assert losses(pasted(cli, "x.xlsx")) == {"x": 10}


def mixed(values, gap, count=200):
    """The second value sells for `gap` times the first, and grows commoner with time."""
    rng = random.Random(1)
    for n in range(count):
        is_second = rng.random() < n / count
        price = 500 * (gap if is_second else 1) * math.exp(-0.002 * (30 * n // count) + rng.gauss(0, 0.05))
        yield ["Otter", MONDAY + datetime.timedelta(weeks=30 * n // count), round(price, 2), values[is_second]]


@pytest.mark.parametrize("values", [("New", "Used"), (1000, 3000), ("yes", None)])
def test_a_column_that_changes_the_rate_gets_a_warning_until_it_is_named(values):
    rows = list(mixed(values, gap=0.93))
    file = write_csv([["Model", "Date", "Price", "State"], *rows])
    named = {"class_column": "Model", "date_column": "Date", "price_column": "Price"}
    first_rows = sum(row[3] == values[0] for row in rows)
    assert f"'{values[0]}': {first_rows} rows" in remanopt.fit(file, **named).warnings[0]
    for settled in ({"where": {"State": [value or "" for value in values]}}, {"class_column": ["Model", "State"]}):
        assert not any("'State'" in line for line in remanopt.fit(file, **named | settled).warnings)


def test_a_column_that_changes_nothing_gets_none():
    file = write_csv([["Model", "Date", "Price", "State"], *mixed(("New", "Used"), gap=1)])
    assert not any("differ by" in line for line in remanopt.fit(file).warnings)


def test_a_value_that_starts_far_down_a_sorted_file_is_seen():
    rows = sorted(mixed(("New", "Used"), gap=0.7, count=3000), key=lambda row: row[3])
    assert "differ by 'State'" in remanopt.fit(write_csv([["Model", "Date", "Price", "State"], *rows])).warnings[0]
