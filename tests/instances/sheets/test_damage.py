"""A damaged file gives a value or an error of ours, and a bad cell is an error only where it is used."""

import re

import fuzzing
import pytest
from books import BASE, CLASSES, edit, noted, write_book

import remanopt

pytestmark = pytest.mark.usefixtures("folder")

SHEET = "xl/worksheets/sheet2.xml"
WITH_NOTES = [[*row, note] for row, note in zip(CLASSES, ["notes", 77, 88, 99], strict=True)]


@pytest.mark.slow
@pytest.mark.parametrize("first", [0, 120, 240])
def test_seeded_damage(first):
    originals = fuzzing.write_originals()
    values = [fuzzing.read_damaged(originals, seed) for seed in range(first, first + 120)]
    assert 20 < sum(map(bool, values)) < 100


@pytest.mark.parametrize(
    "cell",
    [
        *('<c r="{}"><v>n/a</v></c>', '<c r="{}"><v>NaN</v></c>', '<c r="{}" t="s"><v>99999</v></c>'),
        *('<c r="{}" t="s"><v>-1</v></c>', '<c r="{}" s="x"><v>' + "9" * 5000 + "</v></c>"),
    ],
    ids=range(5),
)
def test_a_bad_cell_matters_only_where_it_is_used(cell):
    def spoil(address):
        path = write_book("xlsx", classes=WITH_NOTES)
        edit(path, SHEET, lambda xml: re.sub(f'<c r="{address}".*?</c>', cell.format(address), xml))
        return noted(lambda: remanopt.load(path))[0]

    assert spoil("G2") == BASE
    with pytest.raises(remanopt.InstanceError, match="cell C2: the cell is damaged"):
        spoil("C2")


@pytest.mark.parametrize(
    ("form", "part", "old", "new"),
    [
        ("xlsx", SHEET, '<row r="2"', '<row r="" ht="tall"'),
        ("xlsx", SHEET, '<row r="3"', '<row r="1"'),
        ("xlsx", SHEET, '<c r="B2"', '<c r="$B$2"'),
        ("xlsx", SHEET, '<c r="B2"', '<c r=""'),
        ("xlsx", SHEET, "<sheetData>", '<cols><col hidden="1" min=""/></cols><sheetData>'),
        ("xlsx", SHEET, "</sheetData>", '</sheetData><mergeCells><mergeCell ref="#REF!"/><mergeCell/></mergeCells>'),
        ("xlsx", "xl/styles.xml", 'numFmtId="0"', 'numFmtId=""'),
        ("ods", "content.xml", 'office:value="77"', 'office:value=""'),
        ("ods", "content.xml", "<table:table-row ", '<table:table-row table:number-rows-repeated="" '),
        ("ods", "styles.xml", "<office:", "<<office:"),
    ],
)
def test_an_oddity_does_not_condemn_a_workbook(form, part, old, new):
    edit(write_book(form, classes=WITH_NOTES), part, lambda xml: xml.replace(old, new))
    assert noted(lambda: remanopt.load(f"x.{form}"))[0] == BASE


def test_a_name_that_looks_like_an_escape_survives_a_workbook(cli):
    assert cli("convert laptops x.xlsx --set name=a_x0041_b").status == 0
    assert remanopt.load("x.xlsx").name == "a_x0041_b"
