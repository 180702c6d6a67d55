"""A plan as anyone may have saved it: a result in JSON, CSV or XLSX, or a plain mapping of class to quantity."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .. import fields
from ..errors import InstanceError, suggestion
from ..instance import Instance
from ..loading import CSV_ENDINGS, WORKBOOK_ENDINGS
from .columns import cell_number, decimal_mark, header_key, header_word, read_table, unguard_formula
from .documents import read_document
from .grids import Cell, Grid, read_csv, read_workbook

RESULT_FORMAT = 1
_QUANTITY = ("remanufacture", "quantity", "units", "k")
_PLAN_KEYS = ("name", *_QUANTITY)
_SCHEDULE_NUMBERS: dict[str, Callable[[Any], float]] = {
    "period": fields.whole, "units": fields.whole, "start": fields.number, "end": fields.number,
}  # fmt: skip

_Located = tuple[str, Mapping[str, Any]]


@dataclass(frozen=True)
class StoredPlan:
    k: list[int]
    schedule: list[dict[str, Any]] | None
    notes: list[str] = field(default_factory=list)


def read_plan(instance: Instance, path: Path) -> StoredPlan:
    notes: list[str] = []
    ending, batches = path.suffix.lower(), None
    if ending in (".json", ".toml"):
        return plan_from_data(instance, read_document(path, notes), str(path))
    if ending in CSV_ENDINGS:
        grid = read_csv(path, notes, lambda text: header_key(text, _PLAN_KEYS) is not None)
    elif ending in WORKBOOK_ENDINGS:
        sheets = {header_word(title): grid for title, grid in read_workbook(path).items() if grid.rows}
        if "plan" not in sheets and len(sheets) != 1:
            raise InstanceError(f"{path}: there is no sheet 'plan'; give that name to the sheet of quantities")
        grid = sheets.get("plan") or next(iter(sheets.values()))
        batches = _schedule_rows(sheets["schedule"]) if "schedule" in sheets else None
    else:
        raise InstanceError(f"{path}: unknown kind of plan; give a .json, .toml, .csv or .xlsx file")
    table = read_table(grid, _PLAN_KEYS, notes, names={c.name for c in instance.classes})
    column = next(((key,) for key in _QUANTITY if (key,) in table.header), None)
    if column is None:
        raise InstanceError(f"{grid.where}: there is no column 'remanufacture'; add it beside 'name'")
    decimal = decimal_mark(grid, (row[column] for row in table.rows if column in row))[0]
    rows: list[_Located] = []
    for row in table.rows:
        name = row["name",]
        if column not in row:
            raise name.error("the row has no quantity; enter one, or 0")
        text = unguard_formula(name.text) if grid.delimiter else name.text
        rows.append((row[column].where, {"name": text, "remanufacture": cell_number(row[column], decimal, whole=True)}))
    return _resolved(instance, str(path), rows, batches, notes)


def plan_from_data(instance: Instance, data: Mapping[Any, Any], where: str = "plan") -> StoredPlan:
    if not isinstance(data.get("classes"), list | tuple):
        rows = [(f"{where}: {name}", {"name": name, "remanufacture": units}) for name, units in data.items()]
        return _resolved(instance, where, rows, None, [])
    if data.get("format", RESULT_FORMAT) not in (RESULT_FORMAT, str(RESULT_FORMAT)):
        raise InstanceError(
            f"{where}: format: {fields.shown(data['format'])} is not one this remanopt reads; upgrade it"
        )

    def entries(key: str) -> list[_Located]:
        if not isinstance(data[key], list | tuple) or not all(isinstance(row, Mapping) for row in data[key]):
            raise InstanceError(f"{where}: {key} should be a list of objects, as `solve --json` writes it")
        return [(f"{where}: {key} (entry {n})", row) for n, row in enumerate(data[key], 1)]

    return _resolved(instance, where, entries("classes"), entries("schedule") if data.get("schedule") else None, [])


def _schedule_rows(grid: Grid) -> list[_Located]:
    header, *body = grid.rows
    keys = [header_word(cell.text) for cell in header]

    def value(key: str, cell: Cell) -> Any:
        return cell_number(cell, None) if key in _SCHEDULE_NUMBERS else cell.text

    return [(row[0].where, {key: value(key, cell) for key, cell in zip(keys, row, strict=True)}) for row in body]


def _get(where: str, row: Mapping[str, Any], key: str, check: Callable[[Any], Any]) -> Any:
    if key not in row:
        raise InstanceError(f"{where}: {key} is missing; a plan needs it, as `solve --output` writes it")
    try:
        return check(row[key])
    except ValueError as error:
        raise InstanceError(f"{where}: {key}: {error}") from None


def _finder(names: Sequence[str]) -> Callable[[Any], str]:
    """Finds a name again after a spreadsheet has trimmed it."""
    trimmed = {fields.name_key(fields.printable(name)): name for name in names} | {name: name for name in names}

    def find(value: Any) -> str:
        name = fields.text(value)
        if (found := trimmed.get(name) or trimmed.get(fields.name_key(fields.printable(name)))) is None:
            raise ValueError(f"{name!r} is not in the instance; {suggestion(name, names)}")
        return found

    return find


def _resolved(
    instance: Instance, where: str, rows: Sequence[_Located], batches: Sequence[_Located] | None, notes: list[str]
) -> StoredPlan:
    if not rows:
        raise InstanceError(f"{where}: it holds no plan; give the quantity to remanufacture for each class")
    names = [c.name for c in instance.classes]
    find_class, find_station = _finder(names), _finder([station.name for station in instance.stations])
    given: dict[str, int] = {}
    for place, row in rows:
        if (name := _get(place, row, "name", find_class)) in given:
            raise InstanceError(f"{place}: class {name!r} is given twice; keep one row")
        given[name] = _get(place, row, "remanufacture", fields.whole)
    notes += [
        f"class {name} is not in the plan, so it is taken as salvaged whole" for name in names if name not in given
    ]
    checks: dict[str, Callable[[Any], Any]] = {"station": find_station, "class": find_class, **_SCHEDULE_NUMBERS}
    schedule = None
    if batches and instance.stations:
        schedule = [{key: _get(place, row, key, check) for key, check in checks.items()} for place, row in batches]
    return StoredPlan([given.get(name, 0) for name in names], schedule, notes)
