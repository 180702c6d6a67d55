"""Stored synthetic spreadsheets that invite a misreading. The profits were found by dynamic programming."""

import shutil

import pytest
from books import BASE, POOR, SETTINGS, WORN, noted, plant
from samples import stored

import remanopt

BASE_PROFIT = 188_468.89


@pytest.mark.parametrize(
    ("name", "profit", "warnings"),
    [
        ("base.xlsx", BASE_PROFIT, []),
        ("totals-table.xlsx", BASE_PROFIT, ["A5: the row 'Total' is taken for totals"]),
        ("totals-ergebnis.xlsx", BASE_PROFIT, ["A5: the row 'Gesamtergebnis' is taken for totals"]),
        ("totals-subtotals.xlsx", BASE_PROFIT, ["'Laptops Total'", "'Phones Total'", "'Grand Total'"]),
        ("merged-across.xlsx", 161_151.00, ["F3:G3 are merged"]),
        ("filtered.xlsx", BASE_PROFIT, ["hidden or filtered rows are read like any other: 3 (Worn)"]),
        ("share-percent.xlsx", BASE_PROFIT, []),
        ("uses-unit.xlsx", BASE_PROFIT, []),
        ("units-row.xlsx", BASE_PROFIT, []),
        ("extra-date.xlsx", BASE_PROFIT, ["G1: the column 'Date'"]),
        ("strict.xlsx", BASE_PROFIT, []),
        ("empty-fill.xlsx", BASE_PROFIT, []),
    ],
)
def test_a_file_that_is_read(cli, name, profit, warnings):
    result = cli("solve --json", stored("awkward", name)).json
    assert result["profit"] == pytest.approx(profit, abs=0.005)
    assert all(part in line for part, line in zip(warnings, result["warnings"], strict=True))


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("formula-zero.xlsx", ["cell F3", "never calculated"]),
        ("merged-count.xlsx", ["cell B2", "a count cannot be shared"]),
        ("open-quote.toml", ["open-quote.csv, line 2", "quote"]),
        ("setting-percent.xlsx", ["cell B2", "write 0.1%"]),
        ("setting-thousands.xlsx", ["cell A5", "(k$)", "multiplier"]),
        ("header-keur.xlsx", ["cell C1", "(kEUR)", "multiplier"]),
        ("two-marks.toml", ["cell C2", "'1.420' is ambiguous"]),
        ("percent-format.xlsx", ["cell E3", "'15%' is a percentage, but unit_cost is an amount"]),
    ],
)
def test_a_file_that_is_refused(cli, name, words):
    ran = cli("solve", stored("awkward", name))
    assert (ran.status, ran.out) == (2, "")
    assert [word for word in words if word not in ran.err] == []


def test_a_short_row_is_named(cli):
    assert (
        "short-row.csv, line 3: the row has 5 values for 6 headers"
        in cli("solve", stored("awkward", "short-row.toml")).err
    )


def test_noise_in_a_count():
    assert remanopt.load(stored("awkward", "count-noise.xlsx"), {"name": "x"}) == plant(
        ["Good", 29, 420, 4, 40, 1], WORN, POOR
    )


def test_a_far_cell():
    instance, warnings = noted(lambda: remanopt.load(stored("awkward", "far-cell.xlsx"), SETTINGS))
    assert instance.available == (10,) * 2000
    assert warnings.endswith("cell XFD1: the column 'note' is not a key, and is ignored")


@pytest.mark.parametrize("ending", ["xlsx", "ods", "xls"])
def test_a_workbook_saved_by_libreoffice(ending):
    """It has formats, formulas filled down, a hidden row, a struck-out row, subtotals and a sheet of notes."""
    instance, warnings = noted(lambda: remanopt.load(stored("awkward", f"libreoffice.{ending}")))
    assert instance == plant(["000123", 300, 420, 4, 40, 1], WORN, POOR).replace({"name": "libreoffice"})
    assert [line.partition(": ")[2][:44] for line in warnings.splitlines()] == [
        "it is not one of settings, classes, resource",
        "the row 'Kannettavat' is taken for totals an",
        "the row 'Kaikki' is taken for totals and ign",
        "hidden or filtered rows are read like any ot",
        "rows with struck-out cells are read like any",
    ]
    assert warnings.count("its formulas sum up other rows") == 2


def test_the_content_decides_a_workbook_s_format(folder):
    shutil.copy(stored("awkward", "base.xlsx"), "x.xls")
    assert remanopt.load("x.xls") == BASE
    (folder / "x.xls").write_text("name\tcount\nGood\t300\n")
    with pytest.raises(remanopt.InstanceError, match=r"x\.xls: .* end its name in \.csv"):
        remanopt.load("x.xls")


@pytest.mark.parametrize("ending", ["xlsx", "ods", "xls"])
def test_a_damaged_workbook(folder, ending):
    whole = stored("awkward", f"libreoffice.{ending}").read_bytes()
    (folder / f"x.{ending}").write_bytes(whole[: len(whole) // 2])
    with pytest.raises(remanopt.InstanceError, match=f"x.{ending}: not a readable workbook"):
        remanopt.load(f"x.{ending}")
