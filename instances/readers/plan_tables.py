"""A plan's quantities, schedule and trade from a CSV, a workbook or a data frame."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import InstanceError, nearest
from ..sheets.cell_values import name_in
from ..sheets.entries import names_in, open_table, read_entries
from ..sheets.formats.delimited import read_csv, unguard_formula
from ..sheets.formats.frames import read_frame
from ..sheets.formats.sheet_choice import SHEET_TOP, choose_sheets, one_sheet
from ..sheets.grid import Grid
from ..sheets.labels import Findings
from ..sheets.layout import Layout, TotalsHints, header_word
from ..sheets.meanings import Meaning, Quantity
from ..sheets.notes import Notes
from ..sheets.period_cells import is_date_cell, stored_date
from ..sheets.size_limits import MAX_ROWS
from ..sheets.table import Record, Table, report_extra
from ..sheets.totals import IS_TOTAL
from ..values.fields import name_key, printable
from .key_meanings import ENTRIES, meanings_of
from .unit_agreement import check_agreement

Located = tuple[str, Mapping[str, Any]]
"""Where a row stands, and its values."""

MAX_SCHEDULE_ROWS = 250_000
TRADE_NAMES = {"sales": ("market", "item"), "shipments": ("order", "item"), "purchases": ("item",)}
"""The tables of a plan with items, and the names in each of their rows. A row also has a period and units."""
_GIVE_A_PLAN = "give the result that `solve --output` saved, or the quantity to remanufacture for each class"
_QUANTITY_HEADERS = ("remanufacture", "quantity", "units", "k")
_PLAN = Layout(
    meanings_of("name", *_QUANTITY_HEADERS, IS_TOTAL),
    name_key="name",
    entry="class",
    entries=ENTRIES,
    totals=TotalsHints(summed=_QUANTITY_HEADERS),
)
_SCHEDULE = Layout(
    meanings_of("station", "period", "class", "units", "start", "end", IS_TOTAL),
    name_key="station",
    totals=TotalsHints(summed=("units",)),
)
# What a saved result holds beside its plan. It follows from the plan, so it is passed over without a warning.
_RESULT_COLUMNS = ("available", "salvage", "periods", "profit", "source")
_RESULT_COLUMNS_OF_TRADE = ("date", "price", "revenue", "periods_late", "late_cost", "cost", "arrives")
_HEADERS_OF_OTHER_RESULTS = ({"probability", "average_profit"}, {"worth", "at_least"}, {"status", "profit", "note"})
"""By these, the tables of `hedge`, `bid` and `sweep` are known."""
_RESULT_SHEETS = (
    "summary",
    "resources",
    "schedule",
    "limits",
    "stops",
    "deliveries",
    "days",
    "stock",
    "loads",
    "periods",
    "breakdown",
    "speed",
    "decay",
    "orders",
    "item_stock",
    "estimates",
)


class PlanRows(NamedTuple):
    quantities: Sequence[Located]
    batches: Sequence[Located] | None = None
    trade: Mapping[str, Sequence[Located]] = {}
    """Those of the tables in TRADE_NAMES that the plan has."""
    profit: float | None = None
    """As a saved workbook states it."""


def another_result(where: str) -> InstanceError:
    return InstanceError(f"{where}: this is the result of another command, and holds no plan; {_GIVE_A_PLAN}")


def csv_quantities(path: Path, classes: Sequence[str], notes: Notes, charset: str | None) -> list[Located]:
    grid = read_csv(path, notes, charset, _PLAN.is_header)
    for row in grid.rows:
        for cell in row.cells.values():
            cell.value = unguard_formula(cell.text)
    return _quantities(grid, classes, notes)


def frame_quantities(frame: Any, classes: Sequence[str], notes: Notes) -> list[Located]:
    return _quantities(read_frame(frame, "plan", _PLAN), classes, notes)


def workbook_plan(path: Path, names: Mapping[str, Sequence[str]], notes: Notes, charset: str | None) -> PlanRows:
    """`names` are the instance's, by kind. A schedule is read only if it has stations, and trade if it has items."""
    classes, stations = names["class"], names["station"]
    most_rows = {"plan": MAX_ROWS} | ({"schedule": MAX_SCHEDULE_ROWS} if stations else {})
    most_rows |= dict.fromkeys(TRADE_NAMES if names["item"] else (), MAX_SCHEDULE_ROWS)
    grids, others = choose_sheets(path, most_rows, "plan", notes, charset)
    if "plan" not in grids:
        raise InstanceError(f"{path}: there is no sheet 'plan'; {_GIVE_A_PLAN}, on a sheet of that name")
    for title in others:
        if header_word(title) not in _RESULT_SHEETS:
            notes.add(f"{path}, sheet {title!r}", "it is no part of a plan, and is ignored")
    schedule = _schedule(grids["schedule"], stations, notes) if "schedule" in grids else None
    trade = {title: _trade(grids[title], keys, names, notes) for title, keys in TRADE_NAMES.items() if title in grids}
    summary = one_sheet(path, "summary", SHEET_TOP, Notes(), charset) if stations and "summary" in others else None
    return PlanRows(_quantities(grids["plan"], classes, notes), schedule, trade, _stated_profit(summary))


def _stated_profit(summary: Grid | None) -> float | None:
    for row in summary.rows if summary else ():
        key, value = row.cells.get(1), row.cells.get(2)
        if key and value and key.text == "profit" and value.is_number:
            return float(value.value)
    return None


def _quantities(grid: Grid, classes: Sequence[str], notes: Notes) -> list[Located]:
    headers = {cell.text for row in grid.rows[:1] for cell in row.cells.values()}
    if any(own <= headers for own in _HEADERS_OF_OTHER_RESULTS) and not {"name", "remanufacture"} <= headers:
        raise another_result(grid.where)
    table = open_table(grid, _PLAN, notes)
    present = [(key,) for key in _QUANTITY_HEADERS if (key,) in table.columns]
    if not present:
        raise InstanceError(f"{grid.where}: there is no column 'remanufacture'; add it beside 'name'")
    quantity, *unused = present
    for key in unused:
        notes.add(table.columns[key].header.where, f"the quantities are under {quantity[0]}, so this column is ignored")
        for record in table.records:
            record.cells.pop(key, None)
    for header in table.extra:
        if header_word(header.text) not in _RESULT_COLUMNS:
            report_extra(header, notes)

    known, missing = _compare_names(table, classes)

    def is_stranger(record: Record) -> bool:
        """A name that the instance lacks, unless it looks like a misspelling."""
        cell = table.name_cell(record)
        return cell is not None and name_in(cell) not in known and not nearest(name_in(cell), missing[:100], 0.7)

    findings = Findings(notes)
    entries = read_entries(table, findings, known, is_stranger)
    check_agreement(findings.claims, None, notes)
    for entry in entries:
        if quantity not in entry.values:
            raise entry.cells["name",].error("the row has no quantity; enter one, or 0")
    return [
        (entry.cells[quantity].where, {"name": entry.values["name",], "remanufacture": entry.values[quantity]})
        for entry in entries
    ]


def _schedule(grid: Grid, stations: Sequence[str], notes: Notes) -> list[Located]:
    table = open_table(grid, _SCHEDULE, notes)
    dates = {}
    for header in table.extra:
        if header_word(header.text) == "date":  # it follows from the period, and only tells whose plan this is
            dates = {cell.row: stored_date(cell) for cell in table.cells_under(header) if is_date_cell(cell)}
        else:
            report_extra(header, notes)
    known, _ = _compare_names(table, stations)
    findings = Findings(notes)
    entries = read_entries(table, findings, known)
    check_agreement(findings.claims, None, notes)
    rows: list[Located] = []
    for entry in entries:
        lead = entry.cells["station",]
        rows.append(
            (lead.where, {key[0]: value for key, value in entry.values.items()} | {"date": dates.get(lead.row)})
        )
    return rows


def _trade(grid: Grid, keys: Sequence[str], names: Mapping[str, Sequence[str]], notes: Notes) -> list[Located]:
    """`keys` head the sheet's columns of names."""
    meanings = {key: Meaning(key, Quantity.TEXT) for key in keys} | meanings_of("period", "units", IS_TOTAL)
    table = open_table(grid, Layout(meanings, name_key=keys[0], totals=TotalsHints(summed=("units",))), notes)
    for header in table.extra:
        if header_word(header.text) not in _RESULT_COLUMNS_OF_TRADE:
            report_extra(header, notes)
    known, _ = _compare_names(table, names[keys[0]])
    findings = Findings(notes)
    entries = read_entries(table, findings, known)
    check_agreement(findings.claims, None, notes)
    return [(entry.cells[keys[0],].where, {key[0]: value for key, value in entry.values.items()}) for entry in entries]


def _compare_names(table: Table, names: Sequence[str]) -> tuple[set[str], list[str]]:
    """The table's names that are among `names`, and the `names` that it lacks."""
    expected = {as_saved(name): name for name in names}
    given = {name: as_saved(name) for name in set(names_in(table))}
    known = {name for name, saved in given.items() if saved in expected}
    saved_names = set(given.values())
    return known, [name for saved, name in expected.items() if saved not in saved_names]


def as_saved(name: str) -> str:
    """Equal for a name and what is left of it in a spreadsheet, which trims it and spells out control characters."""
    return name_key(printable(name))
