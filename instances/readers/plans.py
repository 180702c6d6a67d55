"""A plan as anyone may have it: a saved result, a spreadsheet, a data frame, or a mapping of class to quantity."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ..errors import InstanceError, suggestion
from ..items import is_step, markets_of
from ..keys import Draft
from ..routes import family_of, is_priced
from ..sheets.formats.delimited import CSV_ENDINGS
from ..sheets.formats.frames import is_frame
from ..sheets.formats.text import check_charset
from ..sheets.formats.workbooks import WORKBOOK_ENDINGS
from ..sheets.notes import Notes
from ..sheets.size_limits import within_memory
from ..values import fields, period_fields
from .documents import DOCUMENT_ENDINGS, read_document
from .plan_tables import (
    TRADE_NAMES,
    Located,
    PlanRows,
    another_result,
    as_saved,
    csv_quantities,
    frame_quantities,
    workbook_plan,
)

RESULT_FORMAT = 1
_NUMBERS: dict[str, Callable[[Any], float]] = {
    "period": fields.whole, "units": fields.whole, "start": fields.number, "end": fields.number,
}  # fmt: skip


class UnknownNameError(InstanceError):
    """The plan names a class, an order or the like that the instance lacks, so it may be another instance's."""


@dataclass(frozen=True)
class StoredPlan:
    k: list[int]
    schedule: list[dict[str, Any]] | None
    notes: list[str] = field(default_factory=list)
    name: str | None = None
    profit: float | None = None
    """These two, and the `date` of each row of the schedule, are what a saved result says of its own instance."""
    variables: Mapping[str, Any] = field(default_factory=dict)
    """Of the user's own rules, as a result has them."""
    trade: Mapping[str, list[dict[str, Any]]] = field(default_factory=dict)
    """The rows of its sales, shipments and purchases, by table. It is empty if the plan leaves all three open."""


def read_plan(instance: Draft, plan: Any, charset: str | None = None) -> StoredPlan:
    """`plan` is a path, a data frame, a mapping, or something with `to_dict`, as a Result has."""
    check_charset(charset)
    notes = Notes()
    if isinstance(plan, str | os.PathLike):
        with within_memory(str(plan)), notes.added_to_errors():
            return _from_file(instance, Path(plan), notes, charset)
    if is_frame(plan):
        rows = frame_quantities(plan, [c.name for c in instance.classes], notes)
        return _resolved(instance, "plan", PlanRows(rows), notes)
    if isinstance(plan, Mapping):
        return _from_data(instance, plan, "plan", notes)
    if hasattr(plan, "items"):  # a pandas Series, whose labels may repeat
        return _from_pairs(instance, plan.items(), "plan", notes)
    if hasattr(plan, "to_dict"):
        return _from_data(instance, plan.to_dict(), "plan", notes)
    raise InstanceError(
        "plan: give a Result, a mapping of class name to quantity, a data frame, or a saved plan's path"
    )


def _from_file(instance: Draft, path: Path, notes: Notes, charset: str | None) -> StoredPlan:
    ending, classes = path.suffix.lower(), [c.name for c in instance.classes]
    if ending in DOCUMENT_ENDINGS:
        return _from_data(instance, read_document(path, notes, charset), str(path), notes)
    if ending in CSV_ENDINGS:
        return _resolved(instance, str(path), PlanRows(csv_quantities(path, classes, notes, charset)), notes)
    if ending in WORKBOOK_ENDINGS:
        return _resolved(instance, str(path), workbook_plan(path, _names(instance), notes, charset), notes)
    raise InstanceError(f"{path}: unknown kind of plan; give a .json, .toml, .csv, .xlsx, .ods or .xls file")


def _from_pairs(instance: Draft, pairs: Iterable[tuple[Any, Any]], where: str, notes: Notes) -> StoredPlan:
    rows = [(f"{where}: {name}", {"name": name, "remanufacture": units}) for name, units in pairs]
    return _resolved(instance, where, PlanRows(rows), notes)


def _from_data(instance: Draft, data: Mapping[Any, Any], where: str, notes: Notes) -> StoredPlan:
    if _is_another_answer(data):
        raise another_result(where)
    if not isinstance(data.get("classes"), list | tuple):
        return _from_pairs(instance, data.items(), where, notes)
    if data.get("format", RESULT_FORMAT) not in (RESULT_FORMAT, str(RESULT_FORMAT)):
        raise InstanceError(
            f"{where}: format: {fields.shown(data['format'])} is not one this remanopt reads; upgrade it"
        )

    def entries(key: str) -> list[Located]:
        if not isinstance(data[key], list | tuple) or not all(isinstance(row, Mapping) for row in data[key]):
            raise InstanceError(f"{where}: {key} should be a list of objects, as `solve --json` writes it")
        return [(f"{where}: {key} (entry {n})", row) for n, row in enumerate(data[key], 1)]

    batches = entries("schedule") if data.get("schedule") else None
    trade = {table: entries(table) for table in TRADE_NAMES if instance.items and data.get(table) is not None}
    stored = _resolved(instance, where, PlanRows(entries("classes"), batches, trade), notes)
    return replace(
        stored,
        name=_stated(data, "name", fields.text),
        profit=_stated(data, "profit", fields.number),
        variables=data["variables"] if isinstance(data.get("variables"), Mapping) else {},
    )


def _is_another_answer(data: Mapping[Any, Any]) -> bool:
    """Every study's result has warnings, or says whether it was interrupted. Only a plan has quantities too."""
    is_a_result = isinstance(data.get("warnings"), list | tuple) or isinstance(data.get("interrupted"), bool)
    classes = data.get("classes")
    rows = classes if isinstance(classes, list | tuple) else ()
    has_quantities = any(isinstance(row, Mapping) and "remanufacture" in row for row in rows)
    return is_a_result and not has_quantities and "format" not in data  # only that of `solve` states a format


def _stated(data: Mapping[Any, Any], key: str, check: Callable[[Any], Any]) -> Any:
    """No plan needs the key, so a value that makes no sense counts as none."""
    with contextlib.suppress(ValueError):
        return check(data.get(key))
    return None


def _get(where: str, row: Mapping[str, Any], key: str, check: Callable[[Any], Any]) -> Any:
    if key not in row:
        raise InstanceError(f"{where}: {key} is missing; a plan needs it, as `solve --output` writes it")
    try:
        return check(row[key])
    except ValueError as error:
        kind = UnknownNameError if isinstance(error, UnknownNameError) else InstanceError
        raise kind(f"{where}: {key}: {error}") from None


def _names(instance: Draft) -> dict[str, list[str]]:
    """All that a plan may name, by the key under which it does."""
    return {
        "class": [c.name for c in instance.classes],
        "station": [station.name for station in instance._stations],
        "item": [item.name for item in instance.items],
        "market": [market.name for market in markets_of(instance)],
        "order": [order.name for order in instance.orders],
    }


def _finder(names: Sequence[str]) -> Callable[[Any], str]:
    """Finds a name again after a spreadsheet has trimmed it."""
    trimmed = {as_saved(name): name for name in names} | {name: name for name in names}

    def find(value: Any) -> str:
        name = fields.text(value)
        if (found := trimmed.get(name) or trimmed.get(as_saved(name))) is None:
            raise UnknownNameError(f"{name!r} is not in the instance; {suggestion(name, names)}")
        return found

    return find


def _left_out(instance: Draft, i: int) -> str:
    taken_as = "salvaged whole" if len(family_of(instance, i)) == 1 and not is_step(instance, i) else "0"
    return f"class {instance.classes[i].name} is not in the plan, so it is taken as {taken_as}"


def _resolved(instance: Draft, where: str, plan: PlanRows, notes: Notes) -> StoredPlan:
    if not plan.quantities:
        raise InstanceError(f"{where}: it holds no plan; give the quantity to remanufacture for each class")
    names = [c.name for c in instance.classes]
    find = {key: _finder(own) for key, own in _names(instance).items()}
    given: dict[str, int] = {}
    for place, row in plan.quantities:
        if (name := _get(place, row, "name", find["class"])) in given:
            raise InstanceError(f"{place}: class {name!r} is given twice; keep one row")
        given[name] = _get(place, row, "remanufacture", fields.whole)
    left_out = [_left_out(instance, i) for i, name in enumerate(names) if name not in given and is_priced(instance, i)]

    checks: dict[str, Callable[[Any], Any]] = {**find, **_NUMBERS}

    def checked(place: str, row: Mapping[str, Any], keys: Iterable[str]) -> dict[str, Any]:
        return {key: _get(place, row, key, checks[key]) for key in keys}

    schedule = None
    if plan.batches and instance._stations:
        schedule = [
            checked(place, row, ("station", "class", *_NUMBERS)) | {"date": _stated(row, "date", period_fields.date)}
            for place, row in plan.batches
        ]
    trade = {
        table: [checked(place, row, (*TRADE_NAMES[table], "period", "units")) for place, row in rows]
        for table, rows in plan.trade.items()
    }
    k = [given.get(name, 0) for name in names]
    return StoredPlan(k, schedule, [*notes.lines(), *left_out], profit=plan.profit, trade=trade)
