"""Which of the two models an instance needs. This is the one place that decides it."""

from __future__ import annotations

from enum import Enum, auto

from .instance import Instance, stations_of


class ModelKind(Enum):
    TABLES = auto()
    """The paper's model. Each class has a station of its own, so its profit is a table over its quantity."""
    SCHEDULES = auto()
    """Classes share stations, or have a horizon, so a plan also says when and where each unit is made."""


def model_kind(instance: Instance) -> ModelKind:
    return ModelKind.SCHEDULES if stations_of(instance) else ModelKind.TABLES
