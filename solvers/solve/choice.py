"""An instance's own model."""

from __future__ import annotations

from ...instances import Instance
from ...instances.instance import ModelKind, calendar_of, extensions_of, model_kind
from ..model import Model
from ..schedules.calendar.calendar_model import CalendarModel
from ..schedules.schedule_model import ScheduleModel
from ..tables.table_model import TableModel

_MODELS: dict[ModelKind, type[Model]] = {ModelKind.TABLES: TableModel, ModelKind.SCHEDULES: ScheduleModel}


def model_of(instance: Instance) -> Model:
    if calendar_of(instance):
        return CalendarModel(instance)
    return _MODELS[model_kind(instance)](instance)


def model_in_name_order(instance: Instance) -> Model:
    """Solved in this order, a file gives the same plan however its rows are sorted, even where plans tie."""
    classes = tuple(sorted(instance.classes, key=lambda c: c.name))
    if classes == instance.classes or extensions_of(instance):  # a user's rule may go by the classes' order
        return model_of(instance)
    return model_of(instance.model_copy(update={"classes": classes}))
