"""Reading costs what is used, and stops at the limits.

Nothing is timed. Where a part must not be parsed, it is damaged, so that parsing it would fail.
"""

import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from books import BASE, HEADER, edit, load_csv, noted, write_book

import remanopt
from remanopt.instances.sheets.formats.sheet_choice import sheet_tops

pytestmark = pytest.mark.usefixtures("folder")


def test_a_csv_is_refused_at_the_limit_on_rows(folder):
    (folder / "x.csv").write_text(",".join(HEADER) + "\nA,1,2,3,4,5" * 1_000_000 + '\n"broken\n\nB')
    with pytest.raises(remanopt.InstanceError, match=r"x\.csv: it is above the limit of 25,000 rows"):
        load_csv()


@pytest.mark.parametrize(
    ("name", "text"), [("x.toml", '[[classes]]\nname = "A"\n'), ("x.json", '{"name": "A"},')], ids=["toml", "json"]
)
def test_a_document_is_refused_before_it_is_parsed(folder, name, text):
    (folder / name).write_text("]" + text * 30_000)
    with pytest.raises(remanopt.InstanceError, match="above the limit of 25,000 entries"):
        remanopt.load(name)


@pytest.mark.parametrize("ending", ["csv", "json", "xlsx"])
def test_a_file_is_refused_by_its_size(ending):
    with open(f"x.{ending}", "wb") as file:
        file.truncate(100_000_001)
    with pytest.raises(remanopt.InstanceError, match="above the limit of 100 MB"):
        remanopt.load(f"x.{ending}")


def test_a_frame_is_refused_by_its_rows():
    with pytest.raises(remanopt.InstanceError, match="above the limit of 25,000 rows"):
        remanopt.Instance(classes=pd.DataFrame({"name": range(1_000_000)}))


def test_a_sheet_is_refused_at_the_limit_on_rows():
    rows = "<row><c><v>1</v></c></row>" * 100_000
    edit(write_book("xlsx"), "xl/worksheets/sheet2.xml", lambda xml: xml.replace("</sheetData>", rows + "<<"))
    with pytest.raises(remanopt.InstanceError, match="sheet 'classes': it is above the limit of 25,000 rows"):
        remanopt.load("x.xlsx")


def test_a_sheet_is_refused_by_its_unpacked_size():
    edit(write_book("xlsx"), "xl/worksheets/sheet2.xml", lambda xml: xml + " " * 150_000_000)
    with pytest.raises(remanopt.InstanceError, match="above the limit of 150 MB unpacked"):
        remanopt.load("x.xlsx")


def test_repeated_rows_count_toward_the_limit_unless_they_are_empty():
    cells = '<table:table-cell table:number-columns-repeated="16384"/>'
    ending = f'<table:table-row table:number-rows-repeated="1048000">{cells}</table:table-row></table:table>'
    edit(write_book("ods"), "content.xml", lambda xml: xml.replace("</table:table>", ending))
    assert remanopt.load("x.ods") == BASE
    repeated = '<table:table-row table:number-rows-repeated="1000000" '
    edit(write_book("ods"), "content.xml", lambda xml: xml.replace("<table:table-row ", repeated, 1))
    with pytest.raises(remanopt.InstanceError, match="above the limit of 25,000 rows"):
        remanopt.load("x.ods")


def test_the_limit_on_cells_holds_for_all_sheets_together():
    """The new sheet alone is just within it."""
    cells = '<table:table-cell office:value-type="float" office:value="1" table:number-columns-repeated="2000"/>'
    rows = f'<table:table-row table:number-rows-repeated="1000">{cells}</table:table-row>'
    sheet = f'<table:table table:name="stations">{rows}</table:table></office:spreadsheet>'
    edit(write_book("ods"), "content.xml", lambda xml: xml.replace("</office:spreadsheet>", sheet))
    with pytest.raises(remanopt.InstanceError, match="above the limit of 2,000,000 filled cells in one file"):
        remanopt.load("x.ods")


@pytest.mark.parametrize(("form", "part"), [("xlsx", "xl/worksheets/sheet4.xml"), ("ods", "content.xml")])
def test_an_ignored_sheet_is_not_parsed(form, part):
    edit(write_book(form, log=[[424_242]]), part, lambda xml: xml.replace(">424242<", ">&broken<"))
    instance, warnings = noted(lambda: remanopt.load(f"x.{form}"))
    assert instance == BASE
    assert "sheet 'log': it is not one of" in warnings


@pytest.mark.parametrize("prefix", ["", "x:"])
def test_the_shared_text_of_an_ignored_sheet_is_passed_over(prefix):
    """50,000 other texts are put before the plant's own, and one in their midst is damaged."""
    others = "<si><t>other</t></si>" * 25_000
    path = write_book("xlsx")
    edit(path, "xl/sharedStrings.xml", lambda xml: xml.replace("<si>", f"{others}<si>&</si>{others}<si>", 1))
    if prefix:
        edit(path, "xl/sharedStrings.xml", lambda xml: re.sub(r"(</?)(?=\w)", r"\1x:", xml).replace("xmlns", "xmlns:x"))

    def renumbered(xml):
        return re.sub(r'(?<=t="s"><v>)\d+', lambda found: str(int(found[0]) + 50_001), xml)

    for sheet in (1, 2, 3):
        edit(path, f"xl/worksheets/sheet{sheet}.xml", renumbered)
    assert remanopt.load(path) == BASE


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a limit on memory")
def test_a_far_cell_and_a_vast_merged_area_fit_in_2_gb():
    far = '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
    merged = '<mergeCells><mergeCell ref="H1:XFC1048576"/></mergeCells>'
    edit(write_book("xlsx"), "xl/worksheets/sheet2.xml", lambda xml: xml.replace("</sheetData>", far + merged))
    # NumPy reserves memory for a thread on each core, which on a large machine is over the limit by itself.
    program = """if True:
        import os, resource
        os.environ["OPENBLAS_NUM_THREADS"] = "1"
        resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
        import remanopt
        print(remanopt.load("x.xlsx").available)
    """
    ran = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, timeout=170, check=True)
    assert ran.stdout == "(300, 500, 200)\n"
    assert "cell XFD1048576: the column has no header" in ran.stderr


@pytest.mark.slow
def test_only_the_start_of_a_vast_sheet_of_empty_cells_is_parsed():
    empty_rows = ('<row><c s="0"/><c s="0"/><c s="0"/></row>' * 80_000) + "&broken" + " " * 150_000_000
    path = write_book("xlsx", log=[["x"]])
    edit(path, "xl/worksheets/sheet4.xml", lambda xml: xml.replace("</sheetData>", empty_rows))
    assert list(sheet_tops(Path(path), None)) == ["settings", "classes", "resources", "log"]
