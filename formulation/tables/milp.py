"""The MILP over tables: objective (12) through an encoding of each table, and the rows of the rules."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import pyomo.environ as pyo

from ...instances import Instance, InstanceError
from ...instances.errors import ContentError
from ..encodings import Encoding
from ..families import Families
from ..limits import Limit
from ..profit_table import ProfitTable
from ..rows import add_general_rows, add_limits, add_quantities, add_shared_availability
from ..rules.shape import NO_ROWS, GeneralRows
from .totals import uses_by_totals


def assemble(
    tables: Sequence[ProfitTable],
    encodings: Sequence[Encoding],
    limits: Sequence[Limit],
    families: Families,
    constant: float = 0.0,
    integer: bool = True,
    totals: bool = False,
    pause: Callable[[], None] = lambda: None,
    general: GeneralRows = NO_ROWS,
) -> Any:
    """A model over the given tables. `totals` adds those of totals.py.

    `pause` is called before each table, and may raise to end the work.
    """
    model = pyo.ConcreteModel("remanopt")
    add_tables(model, tables, encodings, integer, pause)
    overtime_cost = add_limits(model, limits, uses_by_totals(model, tables, limits) if totals else None)
    add_shared_availability(model, families)
    earned = pyo.quicksum(block.profit for block in model.classes.values()) + add_general_rows(model, general)
    model.profit = pyo.Objective(expr=earned - overtime_cost + constant, sense=pyo.maximize)  # (12)
    return model


def add_tables(
    model: Any,
    tables: Sequence[ProfitTable],
    encodings: Sequence[Encoding],
    integer: bool = True,
    pause: Callable[[], None] = lambda: None,
) -> None:
    """A block for each class. The bounds of k are its table's ends, which lie within the class's returns."""
    add_quantities(model, [(int(table.k[0]), int(table.k[-1])) for table in tables], integer)
    for block, table, encoding in zip(model.classes.values(), tables, encodings, strict=True):
        pause()
        encoding.build(block, table)
        if not hasattr(block, "profit"):
            raise InstanceError(f"encoding {encoding.name}: build() must set block.profit")


def check_expressible(instance: Instance, tables: Sequence[ProfitTable], encoding: Encoding) -> None:
    for c, table in zip(instance.classes, tables, strict=True):
        why = encoding.refusal(table) if len(table) else None
        if why:
            raise ContentError(
                f"classes.{c.name}: the encoding {encoding.name} cannot express it, because {why}; use binary or auto"
            )
