"""Rows of totals are left out whatever they are called, and real rows stay."""

import itertools
import random
import statistics
import zipfile

import openpyxl
import pytest
import xlsxwriter
from books import (
    BASE,
    BOOKS,
    CLASSES,
    FORMS,
    GOOD,
    HEADER,
    POOR,
    SETTINGS,
    WORN,
    Styled,
    edit,
    noted,
    plant,
    read,
    write_book,
)
from openpyxl.worksheet.table import Table

import remanopt

pytestmark = pytest.mark.usefixtures("folder")


def summed(name, *rows):
    return [name, *(sum(row[c] for row in rows) for c in range(1, len(rows[0])))]


def averaged(name, *rows, weighted=False):
    """The counts added up, and the other columns averaged to two decimals."""
    weights = [row[1] for row in rows] if weighted else None
    means = [round(statistics.fmean([row[c] for row in rows], weights), 2) for c in range(2, len(rows[0]))]
    return [name, sum(row[1] for row in rows), *means]


ALL = (GOOD, WORN, POOR)
LAYOUTS = {
    "sums": [*ALL, summed("Jumlah", *ALL)],
    "averages": [*ALL, averaged("Σύνολο", *ALL)],
    "weighted averages": [*ALL, averaged("Portfolio", *ALL, weighted=True)],
    "averages of the count too": [*ALL, ["Keskiarvo", 333, 323, 3, 50, 2]],
    "sums, then averages": [*ALL, summed("Jumlah", *ALL), ["Purata", 333.33, 323.33, 3, 50, 2]],
    "averages, then sums": [*ALL, ["Purata", 333.33, 323.33, 3, 50, 2], summed("Jumlah", *ALL)],
    "the count alone": [*ALL, ["All grades", 1000]],
    "no name": [*ALL, summed(None, *ALL)],
    "at the top": [summed("Jumlah", *ALL), *ALL],
    "one subtotal": [GOOD, WORN, summed("Laptops", GOOD, WORN), POOR],
    "subtotals": [GOOD, summed("Phones", GOOD), WORN, POOR, summed("Laptops", WORN, POOR)],
    "subtotals and total": [GOOD, WORN, averaged("甲", GOOD, WORN), POOR, averaged("乙", POOR), averaged("全", *ALL)],
    "subtotals on top": [summed("Laptops", GOOD, WORN), GOOD, WORN, summed("Phones", POOR), POOR, summed("Alle", *ALL)],
    "groups of one": [GOOD, summed("a", GOOD), WORN, summed("b", WORN), POOR, summed("c", POOR), summed("d", *ALL)],
    "a row in no group": [GOOD, WORN, POOR, summed("Old", WORN, POOR), summed("Alle", *ALL)],
    "a summary": [*ALL, summed("Phones", GOOD), summed("Laptops", WORN, POOR), summed("Alle", *ALL)],
    "called so, and empty": [*ALL, ["Итого:"]],
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_totals_are_found_by_their_arithmetic(form, layout):
    instance, warnings = read(form, [HEADER, *LAYOUTS[layout]])
    assert instance == BASE
    assert warnings.count("is taken for totals") == len(warnings.splitlines()) == len(LAYOUTS[layout]) - 3


@pytest.mark.parametrize("seed", range(20))
def test_random_pivot_tables(seed):
    draw = random.Random(seed)
    real = [[f"c{n}", *(draw.randint(low, 9 * low) for low in (100, 150, 1, 10, 1))] for n in range(30)]
    cuts = [0, *sorted(draw.sample(range(1, 30), 8)), 30]
    total, on_top = draw.choice([summed, averaged]), draw.random() < 0.5
    rows = []
    for start, stop in itertools.pairwise(cuts):
        group, subtotal = real[start:stop], total(f"g{start}", *real[start:stop])
        rows += [subtotal, *group] if on_top else [*group, subtotal]
    assert read("csv", [HEADER, *rows, total("z", *real)])[0] == plant(*real)
    assert read("csv", [HEADER, *real]) == (plant(*real), "")


@pytest.mark.parametrize("form", BOOKS)
@pytest.mark.parametrize("formula", ["SUM(B2:B4)", "SUM($B$2:$B$4)", "SUBTOTAL(9,B2:B4)", "ROUND(SUM(B2,B3,B4),0)"])
def test_totals_are_found_by_their_formulas(form, formula):
    """No figure of this row agrees with the rows above."""
    instance, warnings = read(form, [*CLASSES, ["Alle", Styled(7, formula=formula), 7, 7, 7, 7]])
    assert instance == BASE
    assert "its formulas sum up other rows" in warnings


def test_totals_are_found_by_the_table_s_flag():
    book = openpyxl.load_workbook(write_book("xlsx", classes=[*CLASSES, ["Alle", 3, 420, 4, 60, 3]]))
    book["classes"].add_table(Table(displayName="Grades", ref="A1:F5", totalsRowCount=1))
    book.save("x.xlsx")
    instance, warnings = noted(lambda: remanopt.load("x.xlsx"))
    assert instance == BASE
    assert "the workbook marks it so" in warnings


def test_totals_are_found_by_the_pivot_table_s_flag():
    pivot = """<pivotTableDefinition><location ref="A1:F5" firstDataRow="1"/>
        <rowItems><i/><i/><i/><i t="grand"/></rowItems></pivotTableDefinition>"""
    links = '<Relationships><Relationship Id="1" Type="a/pivotTable" Target="../pivot.xml"/></Relationships>'
    with zipfile.ZipFile(write_book("xlsx", classes=[*CLASSES, ["Alle", 3, 420, 4, 60, 3]]), "a") as archive:
        archive.writestr("xl/pivot.xml", pivot)
        archive.writestr("xl/worksheets/_rels/sheet2.xml.rels", links)
    instance, warnings = noted(lambda: remanopt.load("x.xlsx"))
    assert instance == BASE
    assert "the workbook marks it so" in warnings


@pytest.mark.parametrize(
    "rows",
    [
        [GOOD, POOR, WORN],  # 300 + 200 = 500
        [GOOD, ["Twin", *GOOD[1:]], WORN],
        [[name, *GOOD[1:]] for name in "ABCD"],
        [["A", 100, 400, 6, 30, 1], ["B", 200, 300, 4, 40, 2], ["C", 300, 200, 2, 50, 3]],
        [GOOD, WORN, ["Total loss", 90, 80, 1, 5, 1]],
    ],
)
def test_real_rows_that_agree_by_chance_stay(rows):
    assert read("csv", [HEADER, *rows]) == (plant(*rows), "")


def test_shares_that_add_up_to_one_are_all_real():
    rows = [["name", "share", "price", "rate"], ["A", 0.25, 100, 1], ["B", 0.25, 200, 2], ["C", 0.5, 300, 3]]
    settings = [["returns", 100], ["inspection_rate", 9], ["deterioration_rate", 0]]
    settings += [["production_period", 8], ["operating_period", 8]]
    instance, warnings = read("xlsx", rows, settings=settings)
    assert (instance.available, warnings) == ((25, 25, 50), "")


@pytest.mark.parametrize("form", ["xlsx", "ods"])
def test_a_real_class_may_be_worked_out_from_the_others(form):
    remainder, mean = Styled(200, formula="1000-SUM(B2:B3)"), Styled(360, formula="AVERAGE(C2:C3)")
    rows = [HEADER, GOOD, WORN, ["Poor", remainder, mean, 2, 60, 3]]
    assert read(form, rows) == (plant(GOOD, WORN, ["Poor", 200, 360, 2, 60, 3]), "")


@pytest.mark.parametrize("form", FORMS)
def test_a_real_class_that_matches_is_kept_as_the_warning_says(form):
    bundle = summed("Bundle", GOOD, WORN)
    assert "add a column 'is_total' and write no in this row" in read(form, [HEADER, GOOD, WORN, bundle])[1]
    assert read(form, [[*HEADER, "is_total"], GOOD, WORN, [*bundle, "no"]]) == (plant(GOOD, WORN, bundle), "")


@pytest.mark.parametrize("doubtful", [["Total", 900, 950, 8, 140, 5], ["Alle", 1000, 420, 4, 60, 3]])
def test_a_doubtful_row_is_used_and_named_until_it_is_settled(doubtful):
    instance, warnings = read("csv", [*CLASSES, doubtful])
    assert instance == plant(*ALL, doubtful)
    assert f"cell A5: the row '{doubtful[0]}' is used, but may be totals" in warnings
    assert read("csv", [[*HEADER, "Is total"], *ALL, [*doubtful, "Yes"]]) == (BASE, "")


def test_a_resource_that_a_class_uses_is_real_and_a_total_of_resources_is_not():
    resources = [["name", "capacity"], ["bench", 400], ["oven", 500], ["labour", 900], ["Jumlah", 1800]]
    instance, warnings = read("xlsx", resources=resources)
    assert [resource.name for resource in instance.resources] == ["bench", "oven", "labour"]
    assert "'Jumlah' is taken for totals" in warnings


def test_a_total_of_stations():
    classes = [row[:3] for row in CLASSES[:3]]
    stations = [["name", "rates.Good", "rates.Worn"], ["L1", 4, 3], ["L2", 2, 1], ["Both", 6, 4]]
    instance, warnings = read("xlsx", classes, stations=stations)
    assert [station.name for station in instance.stations] == ["L1", "L2"]
    assert "'Both' is taken for totals" in warnings


@pytest.mark.parametrize("form", BOOKS)
def test_a_total_in_a_plan(form):
    rows = [["name", "quantity"], ["Good", 100], ["Worn", 50], ["Poor", 150], ["Jumlah", 300]]
    found = remanopt.verify(BASE, write_book(form, settings=None, classes=None, resources=None, plan=rows))
    assert [row.remanufacture for row in found.classes] == [100, 50, 150]
    assert "'Jumlah' is taken for totals" in found.warnings[0]


def test_a_misspelt_class_in_a_plan_is_no_total(folder):
    (folder / "plan.csv").write_text("name,quantity\nGood,100\nWorn,50\nPooor,150\n")
    with pytest.raises(remanopt.InstanceError, match="did you mean 'Poor'"):
        remanopt.verify(BASE, "plan.csv")


def test_every_row_that_a_table_marks_as_totals_is_left_out(folder):
    with xlsxwriter.Workbook("x.xlsx") as book:
        page = book.add_worksheet("classes")
        page.add_table("A1:D5", {"total_row": True, "columns": [{"header": key} for key in HEADER[:4]]})
        for number, row in enumerate([GOOD[:4], WORN[:4], ["First", 7, 11, 13], ["Second", 17, 19, 23]], 1):
            page.write_row(number, 0, row)
    edit("x.xlsx", "xl/tables/table1.xml", lambda xml: xml.replace('totalsRowCount="1"', 'totalsRowCount="2"'))
    assert noted(lambda: remanopt.load("x.xlsx", SETTINGS))[0].available == (300, 500)
