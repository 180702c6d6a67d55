"""An instance's own formulation, and the public functions that ask it."""

from __future__ import annotations

import warnings
from typing import Any

from ..instances import Instance, InstanceError
from ..instances.errors import ContentError, suggestion
from ..instances.instance import ModelKind, check_is_instance, model_kind
from ..instances.routes import supply
from .arrays import Floats
from .base import Formulation
from .encodings import EncodingChoice, get_encoding
from .profit_table import ProfitTable
from .rules.quantities import domains
from .schedules.formulation import ScheduleFormulation
from .tables.formulation import TableFormulation
from .tables.profits import class_table
from .timing import rhythm

_FORMULATIONS: dict[ModelKind, type[Formulation]] = {
    ModelKind.TABLES: TableFormulation,
    ModelKind.SCHEDULES: ScheduleFormulation,
}


def formulation_of(instance: Instance) -> Formulation:
    return _FORMULATIONS[model_kind(instance)](instance)


def build_model(instance: Instance, encoding: EncodingChoice = "auto", *, native_sos: bool = False) -> Any:
    """The whole, unpruned problem as a Pyomo ConcreteModel, so that any constraint may be added to it.

    `model.k[i]` and `model.open[i]` belong to `instance.classes[i]`, and `model.profit` is the objective, in the
    instance's money. With a horizon, `model.made[name, period]` and `model.units[station, name, period]` are as for
    `Instance.extend`; and with items, so are `sold`, `shipped` and `bought`, while their stock is `item_stock`.
    With `native_sos`, the encoding `sos2` uses SOS constraints, which HiGHS cannot solve.
    With stations or a calendar the model is a relaxation: its optimum is an upper bound on the profit.
    """
    model, cautions = model_and_warnings(instance, encoding, native_sos)
    for caution in cautions:
        warnings.warn(caution, stacklevel=2)
    return model


def model_and_warnings(instance: Instance, encoding: EncodingChoice, native_sos: bool = False) -> tuple[Any, list[str]]:
    from .rows import add_availability

    check_is_instance(instance)
    get_encoding(encoding)  # a misspelt name is the first thing to report
    for c, allowed in zip(instance.classes, domains(instance), strict=True):
        if not allowed.size:
            raise ContentError(f"classes.{c.name}: its rules allow no quantity at all; `solve` names the conflict")
    formulation = formulation_of(instance)
    model = formulation.build(encoding, native_sos)
    add_availability(model, instance)
    return model, formulation.warnings


def profit_table(instance: Instance, name: str) -> ProfitTable:
    """The table of the class with this name."""
    i = _class_named(instance, name)
    if not formulation_of(instance).has_tables:
        raise ContentError("with stations or a horizon, a class's profit depends on the schedule, so it has no table")
    return class_table(instance, i)


def finish_times(instance: Instance, name: str) -> Floats:
    """When each unit of the class with this name is finished, in the instance's unit of time: W_j stands at j − 1.

    It has an entry for each return that the class may draw on, and none if no unit fits in a period.
    """
    i = _class_named(instance, name)
    if not formulation_of(instance).has_tables:
        raise ContentError("with stations or a horizon, times depend on the schedule; see solve(instance).schedule")
    if instance.classes[i].revenue_table is not None:
        raise ContentError(f"class {name!r} has a revenue_table, and so no times; profit_table gives its table")
    if instance.classes[i].rate is None:
        raise ContentError(f"class {name!r} has no rate, and so no times; ask for one of its routes")
    timing = rhythm(instance, i)
    return timing.finish_times(0 if timing.stalled else supply(instance, i))


def _class_named(instance: Instance, name: str) -> int:
    check_is_instance(instance)
    names = [c.name for c in instance.classes]
    if name not in names:
        raise InstanceError(f"unknown class {name!r}; {suggestion(str(name), names)}")
    return names.index(name)
