"""The MILP: objective (12) through an encoding of each table, constraint (13), and the shared limits."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import pyomo.environ as pyo

from ..instances import Instance, InstanceError
from ..instances.errors import TooLargeError
from ..instances.instance import leftover_salvage
from .domains import domains
from .encodings import Encoding, get_encoding
from .limits import Limit
from .rows import add_availability, add_limits, add_quantities
from .scaling import readable_limits
from .station_model import build_station_model
from .tables import ProfitTable, class_tables

MAX_BUILT_ENTRIES = 1_100_000


def build_model(
    instance: Instance, encoding: str | Encoding | type[Encoding] = "auto", *, native_sos: bool = False
) -> Any:
    """The whole, unpruned problem as a Pyomo ConcreteModel, so that any constraint may be added to it.

    `model.k[i]` and `model.open[i]` belong to `instance.classes[i]`, and `model.profit` is the objective, in the
    instance's money. With `native_sos`, the encoding `sos2` uses SOS constraints, which HiGHS cannot solve.
    With stations the model is a relaxation: its optimum is an upper bound on the profit.
    """
    chosen, allowed = get_encoding(encoding, native_sos), domains(instance)
    for c, d in zip(instance.classes, allowed, strict=True):
        if not d.size:
            raise InstanceError(f"classes.{c.name}: its rules allow no quantity at all; `solve` names the conflict")
    if instance.stations:
        refuse_encoding_with_stations(encoding)
        model = build_station_model(instance)
    else:
        if (entries := sum(d.size for d in allowed)) > MAX_BUILT_ENTRIES:
            raise TooLargeError(
                f"the whole model has {entries:,} table entries, above the limit of {MAX_BUILT_ENTRIES:,}; "
                "set a lot_size, or use `solve`, which prunes"
            )
        tables = class_tables(instance)
        check_expressible(instance, tables, chosen)
        model = assemble(tables, [chosen] * len(tables), readable_limits(instance), leftover_salvage(instance))
    add_availability(model, instance.available)
    return model


def assemble(
    tables: Sequence[ProfitTable],
    encodings: Sequence[Encoding],
    limits: Sequence[Limit],
    constant: float = 0.0,
    integer: bool = True,
) -> Any:
    """A model over the given tables. The bounds of k are each table's ends, which lie within (13)."""
    model = pyo.ConcreteModel("remanopt")
    add_quantities(model, [(int(table.k[0]), int(table.k[-1])) for table in tables], integer)
    for block, table, encoding in zip(model.classes.values(), tables, encodings, strict=True):
        encoding.build(block, table)
        if not hasattr(block, "profit"):
            raise InstanceError(f"encoding {encoding.name}: build() must set block.profit")
    overtime_cost = add_limits(model, limits)
    earned = pyo.quicksum(block.profit for block in model.classes.values())
    model.profit = pyo.Objective(expr=earned - overtime_cost + constant, sense=pyo.maximize)  # (12)
    return model


def check_expressible(instance: Instance, tables: Sequence[ProfitTable], encoding: Encoding) -> None:
    for c, table in zip(instance.classes, tables, strict=True):
        if len(table) and (why := encoding.refusal(table)):
            raise InstanceError(
                f"classes.{c.name}: the encoding {encoding.name} cannot express it, because {why}; use binary or auto"
            )


def refuse_encoding_with_stations(encoding: object) -> None:
    if encoding != "auto":
        raise InstanceError("encoding: with stations there are no tables to encode; use auto")
