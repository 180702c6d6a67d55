"""Small synthetic files, each with the trait of some real export or workbook."""

import math
import re

import numpy as np
import pandas as pd
import pytest
from assertions import pasted_flags
from samples import ROOT

SPECIMENS = ROOT / "tests" / "data" / "specimens"
SETTINGS = "--set inspection_rate=60 --set deterioration_rate=0.001 --set production_period=24 --set operating_period=8"


def solved(cli, name):
    return cli(f"solve --json {SETTINGS}", SPECIMENS / name)


def delivered(cli, name, *flags):
    folder = SPECIMENS / "deliveries"
    return cli("solve --json", folder / "plant.toml", "--set", f"deliveries={folder / name}", *flags)


def units(ran):
    return {row["name"]: row["available"] for row in ran.json["classes"] if row["available"]}


def fitted(cli, name, *flags):
    return cli("fit --json", SPECIMENS / "prices" / name, *flags)


def weekly_losses(ran):
    """In percent."""
    return {row["name"]: -100 * math.expm1(-row["weekly_rate"]) for row in ran.json["classes"]}


@pytest.mark.parametrize("name", ["comma-dash.csv", "comma-dash-cost.csv"])
def test_a_comma_and_a_dash_stand_for_no_cents(cli, name):
    assert solved(cli, name).json["profit"] == pytest.approx(25_700.74, abs=0.005)


@pytest.mark.parametrize(
    ("name", "warning"),
    [
        ("row-without-r-banner.xlsx", None),
        ("empty-rid.xlsx", None),
        ("empty-s.xlsx", None),
        ("text-in-unused-number-cell.xlsx", "'# note' is not a key"),
        ("linked-cache.ods", None),
        ("escapes.xlsx", None),
        ("sub-table.ods", "cell F2: the column has no header"),
        ("utf16-only-sheet.xlsx", None),
        ("struck-run.xlsx", "struck-out cells are read like any other: 3 (Worn)"),
        ("struck-named-style.ods", "struck-out cells are read like any other: 3 (Worn)"),
        ("manual.xlsx", "cell E2: the workbook calculates only on request"),
    ],
)
def test_an_odd_workbook_is_read(cli, name, warning):
    ran = solved(cli, f"workbooks/{name}")
    assert (ran.json["profit"], units(ran)) == (pytest.approx(197_531.99, abs=0.005), {"Good": 300, "Worn": 500})
    assert [warning in line for line in ran.json["warnings"]] == ([True] if warning else [])


def test_formulas_that_give_nothing_were_calculated(cli):
    assert units(solved(cli, "workbooks/blank-formulas.xls")) == {"Good": 300, "Worn": 500, "Poor": 7}


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("error-as-zero.ods", "cell E2: the cell holds the error #DIV/0!"),
        ("thai-date.xlsx", "cell C2: the cell holds a date"),
        ("twelve-repeated-sheets.ods", "there is no sheet 'classes' among 's', 's0'"),
    ],
)
def test_a_workbook_is_refused_for_its_real_fault(cli, name, message):
    ran = solved(cli, f"workbooks/{name}")
    assert (ran.status, message in ran.err) == (2, True)


@pytest.mark.parametrize(
    ("name", "expected", "warnings"),
    [
        ("three-decimals.csv", {"Good": 12, "Worn": 40}, ["'Amount' is ignored"]),
        ("reversal.csv", {"Good": 21}, ["take back units in 1 row (Good 12)", "differ under 'Movement'"]),
        ("past-rows.csv", {"Good": 12}, ["1 row with 9 units"]),
        ("totals-by-unit.csv", {"Good": 12, "Worn": 32}, ["different units (PC, BOX)", "C5: this row", "C6: this row"]),
        ("receipts.xlsx", {"Good": 12, "Worn": 40}, []),
        ("short-offset.csv", {"Good": 12}, []),
    ],
)
def test_deliveries_that_need_no_source(cli, name, expected, warnings):
    ran = delivered(cli, name)
    assert units(ran) == expected
    assert all(part in line for part, line in zip(warnings, ran.json["warnings"], strict=True))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("erp-headers.csv", {"Good": 12, "Worn": 40}),
        ("marketplace-returns.txt", {"Good": 1, "Worn": 2}),
        ("row-per-unit.csv", {"Good": 2, "Worn": 1}),
        ("other-materials.csv", {"Good": 12}),
    ],
)
def test_deliveries_are_read_on_the_second_try(cli, name, expected):
    refused = delivered(cli, name)
    assert refused.status == 2
    assert units(delivered(cli, name, *pasted_flags(refused.err))) == expected


def test_a_second_date_gets_a_warning_with_the_flag_that_reads_it(cli):
    flag = "deliveries.columns.date=Delivery Date"
    (warning,) = delivered(cli, "order-and-delivery-date.csv").json["warnings"]
    assert warning.endswith(f'--set "{flag}"')
    result = delivered(cli, "order-and-delivery-date.csv", "--set", flag).json
    assert (result["profit"], result["warnings"]) == (pytest.approx(6_384.69, abs=0.005), [])


def test_single_sales_get_a_rate(cli):
    (row,) = fitted(cli, "single-sales.csv").json["classes"]
    sales = pd.read_csv(SPECIMENS / "prices" / "single-sales.csv", parse_dates=["Date"])
    weeks = (sales["Date"] - sales["Date"].max()).dt.days / 7
    assert row["price"] == pytest.approx((sales["Price"] * np.exp(0.00362 * weeks)).mean(), abs=0.05)
    assert row["interval"] == pytest.approx([0.00362 - 0.00097, 0.00362 + 0.00097], abs=1e-4)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("letter-case.csv", {"Otter": 1.2}),
        ("wide-months.csv", {"Otter": 1.2, "Heron": 0.5}),
        ("wide-models.csv", {"Otter": 1.2, "Heron": 0.5}),
        ("comma-dash-prices.csv", {"Otter": 1.2}),
        ("country-dollar.csv", {"Otter": 1.2}),
        ("zone-name.csv", {"Otter": 1.2}),
    ],
)
def test_prices_that_need_no_flag(cli, name, expected):
    ran = fitted(cli, name)
    assert (weekly_losses(ran), ran.err) == (pytest.approx(expected, abs=0.05), "")


def test_a_year_in_front_is_read_on_the_second_try(cli):
    refused = fitted(cli, "year-first.csv")
    assert (refused.status, "the year could come first" in refused.err) == (2, True)
    ran = fitted(cli, "year-first.csv", *pasted_flags(refused.err))
    assert weekly_losses(ran) == pytest.approx({"Otter": 1.16}, abs=0.005)


def test_one_class_is_a_choice_beside_a_column_whose_words_repeat(cli):
    assert "'Note': 'new', 'open'\n  no column, with --class-name one-product" in fitted(cli, "one-product.csv").err
    ran = fitted(cli, "one-product.csv", "--date-column", "Sold Date", "--class-name", "one-product")
    assert weekly_losses(ran) == pytest.approx({"one-product": 1.21}, abs=0.005)


def test_two_currencies_are_an_error_unless_rows_are_chosen(cli):
    refused = fitted(cli, "currency-column.csv")
    assert (refused.status, pasted_flags(refused.err)) == (2, ["--where", "Currency=VALUE"])
    assert fitted(cli, "currency-column.csv", "--where", "Currency=EUR").json["classes"][0]["latest_price"] == 392


def test_months_of_the_last_century(cli):
    result = fitted(cli, "last-century.csv").json
    assert (result["date"], result["classes"][0]["problem"]) == ("2000-03-01", None)


def test_two_models_of_one_grade(cli):
    flags = "--class-column Model --class-column Grade"
    assert fitted(cli, "model-and-grade.csv").json["warnings"][0].endswith(flags)
    ran = fitted(cli, "model-and-grade.csv", *flags.split())
    assert weekly_losses(ran) == pytest.approx({"Otter Pro, A": 0.5, "Otter Mini, A": 0.5}, abs=0.005)


@pytest.mark.parametrize(
    ("name", "message"),
    [("month-day.csv", "B2: 'Mar-05' is ambiguous.* days"), ("no-dates.xlsx", "no sheet has dates")],
)
def test_prices_without_a_year_or_a_date_are_refused(cli, name, message):
    ran = fitted(cli, name)
    assert ran.status == 2
    assert re.search(message, ran.err)


def test_a_refusal_lists_the_real_headers(cli, folder):
    """The first column has none, so each row of data is fuller than the header."""
    rows = (f"{n},otter {n} inch boxed in blue,205,2026-07-11,item/otter-{n}-inch-boxed" for n in range(1000))
    (folder / "sold.csv").write_text("\n".join([",Title,Price,Sold Date,Link", *rows]))
    assert "among 'Title', 'Price', 'Sold Date', 'Link';" in cli("fit sold.csv").err
