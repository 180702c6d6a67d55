"""A lot that is on offer: its units by class. Several lots are so many ways in which it may turn out."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from ...errors import InstanceError, suggestion
from ...sheets.cell_values import name_in
from ...sheets.labels import Findings
from ...values import fields
from ..exports.headers import COUNT
from ..exports.lines_to_paste import Wording
from ..exports.source import Source
from .columns import LOT, LOTS
from .rows import Counted, read_counts
from .stock import route_fault, units_by_class

MAX_LOTS = 5_000
ONLY_LOT = "the lot"
"""The name of one that has no other."""

Classes = Mapping[str, str | None]
"""Each class's source, if it is a route."""


class Lot(NamedTuple):
    name: str
    where: str
    counts: dict[str, int]
    """Of the classes that it holds, in the instance's order."""

    @property
    def units(self) -> int:
        return sum(self.counts.values())


def read_lots(source: Source, wording: Wording, findings: Findings, classes: Classes) -> tuple[list[Lot], str]:
    """From a table with the columns class and count, and perhaps lot. Returns an account of its rows too."""
    counts = read_counts(source, LOTS, wording, findings, list(classes))
    file = source.file if isinstance(source.file, str) else wording.setting()
    if not counts.rows:
        raise InstanceError(f"{file}: it lists no units; add a row with a class and its count")
    has_lots = any((LOT,) in row.record.cells for row in counts.rows)
    by_lot: dict[str, list[Counted]] = {}
    for row in counts.rows:
        cell = row.record.cells.get((LOT,))
        if has_lots and cell is None:
            raise row.record.row.first.error("the row has no lot, as the others have; name it, or remove the row")
        if cell and cell.fault and cell.value is None:
            raise cell.error(cell.fault)
        by_lot.setdefault(name_in(cell) if cell else ONLY_LOT, []).append(row)
    check_number(file, len(by_lot))
    classes_repeat = len({row.class_name for row in counts.rows}) < len(counts.rows)
    if classes_repeat and not (has_lots or source.one_per_row or source.ignore):
        paste = wording.in_a_line({("columns", LOT): "HEADER"})
        findings.notes.add(file, f"rows of one class are added up; if they are several lots, say so with {paste}")

    lots = []
    for name, rows in by_lot.items():
        where = f"{file}, lot {name}" if has_lots else file
        units = units_by_class(rows, classes)
        for row in rows:
            if row.units < 0 and (total := units[str(row.class_name)]) < 0:
                fault = f"the lot's count of {row.class_name} adds up to {total:,}, which is negative"
                raise row.record.cells[COUNT,].error(f"{fault}; correct the list")
        lots.append(Lot(name, where, _held(units)))
    return lots, f"The lot comes from {counts.account}"


def check_number(where: str, lots: int) -> None:
    if not 1 <= lots <= MAX_LOTS:
        raise InstanceError(f"{where}: it holds {lots:,} lots; give from 1 to {MAX_LOTS:,}")


def mapped_lot(name: str, where: str, given: Any, classes: Classes) -> Lot:
    """From a mapping of class to count, or a pandas Series."""
    if not hasattr(given, "items"):
        raise InstanceError(f"{where}: {fields.shown(given)} is no lot; give a mapping of class to count")
    units = dict.fromkeys(classes, 0)
    for key, count in given.items():
        class_name = str(key)
        if class_name not in classes:
            raise InstanceError(f"{where}: unknown class {class_name!r}; {suggestion(class_name, classes)}")
        if classes[class_name] is not None:
            raise InstanceError(f"{where}: {route_fault(class_name, classes)}")
        try:
            units[class_name] += fields.whole(count)
        except ValueError as error:
            raise InstanceError(f"{where}: {class_name}: {error}") from None
    return Lot(name, where, _held(units))


def _held(units: Mapping[str, int]) -> dict[str, int]:
    return {name: count for name, count in units.items() if count}
