"""One small synthetic plant, and ways to write it, with any oddity, as a CSV, a workbook or a data frame."""

import csv
import datetime
import warnings
import zipfile
from dataclasses import dataclass, field

import pandas as pd
import polars as pl
import xlsxwriter
import xlwt
from odf import opendocument, style, table, text

import remanopt

SETTINGS = {
    "inspection_rate": 60,
    "deterioration_rate": 0.001,
    "production_period": 24,
    "operating_period": 8,
    "salvage_value": 60,
}
HEADER = ["name", "count", "price", "rate", "unit_cost", "uses.labour"]
GOOD, WORN, POOR = ["Good", 300, 420, 4, 40, 1], ["Worn", 500, 300, 3, 50, 2], ["Poor", 200, 250, 2, 60, 3]
CLASSES = [HEADER, GOOD, WORN, POOR]
LABOUR = {"name": "labour", "capacity": 900}
BOOKS = ("xlsx", "ods", "xls")
FRAMES = ("pandas", "polars")
FORMS = (*BOOKS, "csv", *FRAMES)


def plant(*rows):
    """The instance that these rows stand for, built without any reader."""
    classes = [dict(zip(HEADER, row, strict=False)) for row in rows]
    return remanopt.Instance(name="x", **SETTINGS, classes=classes, resources=[LABOUR])


BASE = plant(GOOD, WORN, POOR)


@dataclass
class Styled:
    """A cell with a format or a formula. `shown` is what a spreadsheet program displays, which ODS stores."""

    value: object
    code: str = "General"
    shown: str | None = None
    formula: str | None = None
    struck: bool = False


@dataclass
class Sheet:
    """Rows and columns count from 0. A merged area is (top, left, bottom, right)."""

    rows: list
    merged: list = field(default_factory=list)
    hidden_rows: tuple = ()
    hidden_columns: tuple = ()
    hidden: bool = False

    def cells(self):
        for r, row in enumerate(self.rows):
            for c, cell in enumerate(row):
                if cell is not None:
                    yield r, c, cell if isinstance(cell, Styled) else Styled(cell)


def date_cell(day, month=3):
    date = datetime.date(2027, month, day)
    return Styled((date - datetime.date(1899, 12, 30)).days, "yyyy-mm-dd", date.isoformat())


def with_cell(rows, row, column, value):
    changed = [list(cells) for cells in rows]
    changed[row][column] = value
    return changed


def relabelled(**labels):
    """The rows of the settings, with other labels for some keys."""
    return [[labels.get(key, key), value] for key, value in SETTINGS.items()]


def write_book(form, **sheets):
    """x.FORM, with the plant's own sheets for those not given. None leaves a sheet out."""
    sheets = {
        "settings": relabelled(),
        "classes": CLASSES,
        "resources": [["name", "capacity"], ["labour", 900]],
    } | sheets
    sheets = {title: rows if isinstance(rows, Sheet) else Sheet(rows) for title, rows in sheets.items() if rows}
    {"xlsx": _write_xlsx, "ods": _write_ods, "xls": _write_xls}[form](f"x.{form}", sheets)
    return f"x.{form}"


def edit(path, part, change):
    """Replace the text of one part of a workbook with `change` of it."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    before = parts[part].decode()
    parts[part] = change(before)
    assert parts[part] != before
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)


def write_csv(rows, name="x.csv"):
    with open(name, "w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([*row, *[None] * (max(map(len, rows)) - len(row))] for row in rows)
    return name


def frame(form, rows):
    header, *body = rows
    columns = {title: [row[c] if c < len(row) else None for row in body] for c, title in enumerate(header)}
    return pd.DataFrame(columns) if form == "pandas" else pl.DataFrame(columns, strict=False)


def noted(action):
    """What `action` returns, and its warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        returned = action()
    return returned, "\n".join(str(warning.message) for warning in caught)


def load_csv(name="x.csv", **options):
    return noted(lambda: remanopt.load(name, {**SETTINGS, "resources.labour.capacity": 900}, **options))


def read(form, classes=CLASSES, **sheets):
    """The instance, and the warnings."""
    if form in FRAMES:
        return noted(lambda: remanopt.Instance(name="x", **SETTINGS, classes=frame(form, classes), resources=[LABOUR]))
    if form == "csv":
        return load_csv(write_csv(classes))
    path = write_book(form, classes=classes, **sheets)
    return noted(lambda: remanopt.load(path))


def _write_xlsx(path, sheets):
    with xlsxwriter.Workbook(path) as book:
        for title, sheet in sheets.items():
            page = book.add_worksheet(title)
            for area in sheet.merged:
                page.merge_range(*area, "")
            for r, c, cell in sheet.cells():
                look = book.add_format({"num_format": cell.code, "font_strikeout": cell.struck})
                if cell.formula:
                    page.write_formula(r, c, cell.formula, look, cell.value or 0)
                else:
                    page.write(r, c, cell.value, look)
            for r in sheet.hidden_rows:
                page.set_row(r, options={"hidden": True})
            for c in sheet.hidden_columns:
                page.set_column(c, c, options={"hidden": True})
            if sheet.hidden:
                page.hide()


def _write_xls(path, sheets):
    """xlwt saves no formula's value."""
    book = xlwt.Workbook(style_compression=2)
    for title, sheet in sheets.items():
        page = book.add_sheet(title, cell_overwrite_ok=True)
        page.visibility = int(sheet.hidden)
        for top, left, bottom, right in sheet.merged:
            page.merge(top, bottom, left, right)
        for r, c, cell in sheet.cells():
            look = xlwt.easyxf(f"font: struck_out {int(cell.struck)}", cell.code)
            page.write(r, c, xlwt.Formula(cell.formula) if cell.formula else cell.value, look)
        for r in sheet.hidden_rows:
            page.row(r).hidden = True
        for c in sheet.hidden_columns:
            page.col(c).hidden = True
    book.save(path)


def _write_ods(path, sheets):
    book = opendocument.OpenDocumentSpreadsheet()
    hidden, struck = style.Style(name="hidden", family="table"), style.Style(name="struck", family="table-cell")
    hidden.addElement(style.TableProperties(display="false"))
    struck.addElement(style.TextProperties(textlinethroughstyle="solid"))
    book.automaticstyles.addElement(hidden)
    book.automaticstyles.addElement(struck)
    for title, sheet in sheets.items():
        page = table.Table(name=title, **({"stylename": hidden} if sheet.hidden else {}))
        width = max(map(len, sheet.rows))
        for c in range(width):
            page.addElement(table.TableColumn(visibility="collapse" if c in sheet.hidden_columns else "visible"))
        cells = {(r, c): _ods_cell(cell) for r, c, cell in sheet.cells()}
        for top, left, bottom, right in sheet.merged:
            cells[top, left].setAttribute("numberrowsspanned", bottom - top + 1)
            cells[top, left].setAttribute("numbercolumnsspanned", right - left + 1)
        for r in range(len(sheet.rows)):
            row = table.TableRow(visibility="filter" if r in sheet.hidden_rows else "visible")
            for c in range(width):
                row.addElement(cells.get((r, c), table.TableCell()))
            page.addElement(row)
        book.spreadsheet.addElement(page)
    book.save(path)


def _ods_cell(cell):
    facts = {"stylename": "struck"} if cell.struck else {}
    if cell.formula:
        facts["formula"] = f"of:={cell.formula}"
    if isinstance(cell.value, str):
        facts["valuetype"] = "string"
    elif cell.code == "yyyy-mm-dd":
        facts |= {"valuetype": "date", "datevalue": cell.shown}
    elif cell.value is not None:
        facts |= {"valuetype": "percentage" if cell.code.endswith("%") else "float", "value": cell.value}
    element = table.TableCell(**facts)
    if cell.value is not None:
        element.addElement(text.P(text=str(cell.value) if cell.shown is None else cell.shown))
    return element
