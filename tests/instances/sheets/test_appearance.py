"""What a person sees in a sheet and is not used, or is used and not seen, is said."""

import pytest
from books import (
    BASE,
    BOOKS,
    CLASSES,
    FORMS,
    GOOD,
    HEADER,
    POOR,
    WORN,
    Sheet,
    Styled,
    plant,
    read,
    relabelled,
    with_cell,
)

import remanopt

pytestmark = pytest.mark.usefixtures("folder")
DATE = Styled(45_000, "yyyy-mm-dd", "2023-03-15")


def with_column(header, *cells):
    return [[*row, cell] for row, cell in zip(CLASSES, [header, *cells], strict=True)]


@pytest.mark.parametrize("form", BOOKS)
@pytest.mark.parametrize(
    ("sheets", "warning"),
    [
        ({"classes": Sheet(CLASSES, hidden_rows=(1, 3))}, "filtered rows are read like any other: 2 (Good), 4 (Poor)"),
        ({"classes": Sheet(CLASSES, hidden_columns=(4,))}, "hidden columns are read like any other: E;"),
        ({"classes": Sheet(CLASSES, hidden=True)}, "the sheet is hidden, but is read"),
        (
            {"classes": with_cell(CLASSES, 2, 0, Styled("Worn", struck=True))},
            "struck-out cells are read like any other: 3",
        ),
        ({"classes": with_cell(CLASSES, 2, 4, Styled(50, ";;;", ""))}, "cell E3: the cell shows '', but holds 50"),
        ({"classes": with_cell(CLASSES, 1, 2, Styled(420, '0.0,"k"', "0.4k"))}, "shows '0.4k', but holds 420"),
        ({"classes": Sheet([HEADER, ["Laptops"], *CLASSES[1:]], [(1, 0, 1, 5)])}, "('Laptops') is taken for a title"),
        ({"classes": [["Old", 1, 2], *CLASSES]}, "cell A1: this row ('Old', '1', '2') is taken for a title"),
        ({"classes": [HEADER, [*GOOD, None, 5], WORN, POOR]}, "cell H2: the column has no header"),
        ({"settings": Sheet(relabelled(), hidden_rows=(4,))}, "rows are read like any other: 5 (salvage_value)"),
        ({"settings": [["Scrap price", 99], *relabelled()]}, "('Scrap price', '99') is taken for a title"),
        ({"settings": [*relabelled(), ["returns", None, 5000]]}, "cell C6: 5000 is not in the column of values"),
        ({"Notes": [["Anything"]]}, "sheet 'Notes': it is not one of settings"),
    ],
)
def test_the_instance_is_read_and_the_difference_is_said(form, sheets, warning):
    instance, warnings = read(form, **sheets)
    assert instance == BASE
    assert warning in warnings
    assert len(warnings.splitlines()) == 1


@pytest.mark.parametrize("form", BOOKS)
def test_a_merged_price_stands_for_each_of_its_rows(form):
    instance, warnings = read(form, Sheet(with_cell(CLASSES, 2, 2, None), [(1, 2, 2, 2)]))
    assert instance == plant(GOOD, ["Worn", 500, 420, 3, 50, 2], POOR)
    assert "C2:C3 are merged, so each of them is read as 420" in warnings


@pytest.mark.parametrize("form", BOOKS)
def test_merged_cells_that_only_lay_a_sheet_out(form):
    classes = Sheet([HEADER, [None, "pcs", "EUR"], *CLASSES[1:]], [(0, 0, 1, 0)])
    settings = Sheet([[key, None, value] for key, value in relabelled()], [(r, 0, r, 1) for r in range(5)])
    assert read(form, classes, settings=settings) == (BASE, "")


@pytest.mark.parametrize("form", BOOKS)
@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"classes": Sheet(with_cell(CLASSES, 2, 1, None), [(1, 1, 2, 1)])}, "B2: .* a count cannot be shared"),
        ({"classes": Sheet(with_cell(CLASSES, 2, 5, None), [(2, 4, 2, 5)])}, "E3: .* across unit_cost and uses"),
        (
            {"resources": Sheet([["name", "capacity"], ["labour", 900], ["bench"]], [(1, 1, 2, 1)])},
            "B2: .* a capacity cannot be shared",
        ),
        ({"classes": with_cell(CLASSES, 2, 4, Styled(0.15, "0.0%", "15.0%"))}, "E3: '15.0%' is a percentage"),
        ({"classes": with_cell(CLASSES, 2, 4, Styled(15, '0"%"', "15%"))}, "E3: '%' is a percentage"),
        ({"classes": with_cell(CLASSES, 2, 4, "15％")}, "E3: '15％' is a percentage"),
        ({"classes": with_cell(CLASSES, 2, 4, DATE)}, "E3: the cell holds a date"),
        ({"classes": with_cell(CLASSES, 2, 4, Styled(None, formula="E2+10"))}, "E3: .* never calculated"),
        ({"classes": with_cell(CLASSES, 2, 4, Styled(0, formula="E2*1.25"))}, "E3: .* never calculated"),
        ({"classes": with_cell(CLASSES, 2, 4, Styled(None, formula="MAX(E2,50)"))}, "E3: .* never calculated"),
        ({"settings": with_cell(relabelled(), 4, 1, Styled(0, formula="B1"))}, "B5: .* never calculated"),
    ],
)
def test_a_cell_that_would_be_misread_is_refused(form, sheets, message):
    with pytest.raises(remanopt.InstanceError, match=f"x.{form}, sheet '\\w+', cell {message}"):
        read(form, **sheets)


@pytest.mark.parametrize("form", ["xlsx", "ods"])
def test_a_formula_that_really_gives_zero(form):
    rows = with_cell(CLASSES, 2, 4, Styled(0, formula="E2-40"))
    assert read(form, rows) == (plant(GOOD, ["Worn", 500, 300, 3, 0, 2], POOR), "")


def test_a_zero_that_cannot_be_checked_is_said():
    assert "E3: the formula is saved as 0" in read("ods", with_cell(CLASSES, 2, 4, Styled(0, formula="MAX(E2,50)")))[1]


@pytest.mark.parametrize("form", BOOKS)
@pytest.mark.parametrize(
    ("cell", "name"),
    [
        (Styled(123, "000000", "000123"), "000123"),
        (Styled(12_345, '"SKU "000-000', "SKU 012-345"), "SKU 012-345"),
        (Styled(0.8, "0%", "80%"), "80%"),
        (Styled(1.1, "0.00", "1.10"), "1.10"),
        (Styled(7, "#,##0.00", "7.00"), "7"),
        (Styled(123), "123"),
    ],
)
def test_a_name_is_read_as_it_is_shown(form, cell, name):
    assert read(form, with_cell(CLASSES, 1, 0, cell))[0].classes[0].name == name


@pytest.mark.parametrize("form", BOOKS)
@pytest.mark.parametrize(
    ("code", "shown"),
    [
        ("#,##0.00\\ [$€-407]", "420,00 €"),
        ('_("$"* #,##0.00_);_("$"* \\(#,##0.00\\);_("$"* "-"??_);_(@_)', "$420.00"),
        ('[>=1000]0.0,"k";[Blue]0', "420"),
        ("0.00E+00", "4.20E+02"),
    ],
)
def test_an_ordinary_format_changes_nothing(form, code, shown):
    assert read(form, with_cell(CLASSES, 1, 2, Styled(420, code, shown))) == (BASE, "")


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    "rows",
    [
        with_column("Date", "2025-01-03", "3/1/2025", None),
        with_column("Country", "DE", "FR", "PL"),
        with_column("Account", 4010, 4020, 4030),
        with_column("Discount", 0.1, 0.2, 0),
        with_column("Users", "office", "school", "home"),
        with_column("Station", "L1", "L2", "L1"),
        with_column("Price in USD", 460, 330, 270),
        with_column("Prices", 460, 330, 270),
    ],
    ids=lambda rows: rows[0][-1],
)
def test_an_unrelated_column_is_ignored_with_a_warning(form, rows):
    instance, warnings = read(form, rows)
    assert instance == BASE
    assert f"the column '{rows[0][-1]}' is not a key, and is ignored" in warnings


@pytest.mark.parametrize("form", BOOKS)
def test_a_column_of_dates_is_no_rate_even_where_stations_have_the_rates(form):
    classes = [["name", "count", "price", "Date"], ["Good", 300, 420, DATE]]
    instance, warnings = read(form, classes, stations=[["name", "rates.good (1/h)"], ["L1", 4]])
    assert instance.stations[0].rates == {"Good": 4}
    assert "the column 'Date' is not a key" in warnings


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(("header", "key"), [("setup cots", "setup_cost"), ("Max quantiy", "max_quantity")])
def test_a_near_miss_of_an_absent_key_is_refused(form, header, key):
    with pytest.raises(remanopt.InstanceError, match=f"did you mean '{key}'"):
        read(form, with_column(header, 100, None, 100))


@pytest.mark.parametrize("form", FORMS)
def test_noise_in_a_count(form):
    assert read(form, with_cell(CLASSES, 1, 1, 0.29 * 100))[0].available == (29, 500, 200)
    with pytest.raises(remanopt.InstanceError, match=r"28\.99 is not a whole number"):
        read(form, with_cell(CLASSES, 1, 1, 28.99))


@pytest.mark.parametrize("form", BOOKS)
def test_a_workbook_s_only_sheet_holds_the_classes(form):
    sheets = {"settings": None, "classes": None, "resources": None, "Tabelle2": [[" "]]}
    instance, warnings = read(form, **sheets, Tabelle1=[["name", "revenue_table"], ["A", "0 5 9"]])
    assert (instance.classes[0].revenue_table, warnings) == ((0, 5, 9), "")


def test_a_column_of_warnings_is_cut_short():
    rows = [[f"c{n}", 10, Styled(100 + 7 * n * n, '0,"k"'), 4] for n in range(12)]
    lines = read("xlsx", [HEADER, *rows])[1].splitlines()
    assert (len(lines), lines[-1]) == (11, "2 more cells show another number than they hold")
