"""The problem: returns in quality classes, and the resources and stations they share."""

from __future__ import annotations

import datetime
import warnings
from collections.abc import Callable, Mapping, Sequence
from enum import Enum, auto
from typing import Any, Self

from pydantic import PrivateAttr, model_validator

from .calendar import Calendar, Hours
from .checks.consistency import inconsistencies
from .decay import with_rates_as_numbers
from .errors import DataError, InstanceError
from .item_keys import with_item_lists_split
from .keys import FORMAT, Draft, QualityClass, Resource, Station, has_own_hours, stated_time_unit
from .notebook import check_table, html_figures, html_summary, html_tables
from .overrides import LISTS, apply_overrides, nested_records
from .readers.instance.data import with_tables_read
from .routes import source_numbers
from .validated import Validated
from .values import numbers
from .values.fields import shown
from .values.numbers import counted

# The parts are named here too, where stored pickles look for them.
__all__ = ["Instance", "QualityClass", "Resource", "Station"]

Extension = Callable[[Any, "Instance"], Any]
"""A user's own rule, as `Instance.extend` takes it."""


class Instance(Draft):
    """A remanufacturing problem. The keywords are the keys of an instance file.

    `classes`, `resources`, `stations`, `items`, `markets` and `orders` take their own objects, dictionaries, or a
    pandas or polars DataFrame. `deliveries` takes dictionaries. It, `on_hand`, `prices` and `orders` also take a
    DataFrame, an export's path, or a dictionary that says how an export is laid out.
    """

    _extensions: tuple[Any, ...] = PrivateAttr(default=())

    @classmethod
    def _gathered(cls, data: Mapping[str, Any]) -> Mapping[str, Any]:
        sections = {key: nested_records(data[key]) for key in LISTS if key in data}
        return with_tables_read({**data, **sections})

    @model_validator(mode="before")
    @classmethod
    def _prepare(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return data
        version = data.get("format", FORMAT)
        if str(version).isdecimal() and str(version).lstrip("0") not in ("", str(FORMAT)):
            # Said alone: a newer file's other faults would only mislead.
            text = f"format: {shown(version)} is newer than {FORMAT}, the newest this remanopt reads; upgrade remanopt"
            raise DataError([(("format",), text)])
        # pydantic's own entry points, such as model_validate, come here without having gathered.
        data = {key: value for key, value in cls._gathered(data).items() if key != "$schema"}
        data = with_item_lists_split(data)
        time_unit = stated_time_unit(data)
        return with_rates_as_numbers(data, time_unit) if time_unit else data

    @model_validator(mode="after")
    def _check(self) -> Self:
        if faults := inconsistencies(self):
            raise DataError(faults)
        return self

    def to_dict(self) -> dict[str, Any]:
        """The instance as the plain data of a file; `Instance(**data)` builds it again, but for what `extend` added."""
        if self._extensions:
            lost = "the rules that were added by `extend` are not in this data, since a file never holds code"
            warnings.warn(f"{lost}; extend the instance again after reading it", stacklevel=2)
        return keys_of(self)

    def records(self, table: str = "classes") -> list[dict[str, Any]]:
        """The rows of one of its lists, with a sheet's columns like "uses.labour". None is a key left out."""
        check_table("an instance", table, LISTS)
        rows = [_flat(_plain(part)) for part in getattr(self, table)]
        columns = dict.fromkeys(column for row in rows for column in row)
        return [{column: row.get(column) for column in columns} for row in rows]

    def _repr_html_(self) -> str:
        settings = {key: value for key, value in _given(self).items() if key not in ("name", *LISTS)}
        headline = counted(self.total_returns, "return")
        if self._extensions:
            headline += f", and {counted(len(self._extensions), 'rule')} of your own"
        return html_summary(self.name, headline, html_figures(_flat(settings)), html_tables(self.records, LISTS))

    def replace(self, changes: Mapping[str, Any]) -> Instance:
        """A validated copy with keys changed, like {"resources.labour.capacity": 900}. None removes a key."""
        return self._with_my_rules(apply_overrides(keys_of(self), changes))

    def extend(self, rule: Extension) -> Instance:
        """A copy with a rule of your own. docs/own-rules.md shows how to write one.

        `rule(model, instance)` adds linear constraints and variables to a fresh Pyomo block, which has `k[name]` and
        `open[name]`; and with a horizon, `made[name, period]` and `units[station, name, period]`. With items it has
        `stock`, `bought`, `sold` and `shipped`. What it returns is added to the profit.
        """
        if not callable(rule):
            raise InstanceError(f"extend: {shown(rule)} is no function; give one like `def fair(model, instance)`")
        return with_extensions(self, [*self._extensions, rule])

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        # pydantic's own copy would skip validation and keep the cached counts of the original.
        return self._with_my_rules({**_given(self), **(update or {})})

    def _with_my_rules(self, data: Mapping[str, Any]) -> Self:
        copy = type(self)(**data)
        copy._extensions = self._extensions
        return copy

    def __getstate__(self) -> dict[Any, Any]:
        state = super().__getstate__()
        # What is derived may hold functions that cannot be pickled.
        return state | {"__dict__": {key: value for key, value in state["__dict__"].items() if key != "_derived"}}

    def __setstate__(self, state: dict[Any, Any]) -> None:
        private = state.get("__pydantic_private__") or {"_extensions": ()}  # an earlier release's pickle has none
        super().__setstate__({**state, "__pydantic_private__": private})


def keys_of(instance: Instance) -> dict[str, Any]:
    """As plain data. The user's own rules are not among them."""
    return {"format": FORMAT, **{key: _plain(value) for key, value in _given(instance).items()}}


def extensions_of(instance: Instance) -> tuple[Any, ...]:
    """The user's functions; or what formulation/rules/own.py has read from them, and wants to keep as it is."""
    return instance._extensions


def with_extensions(instance: Instance, extensions: Sequence[Any]) -> Instance:
    copy = instance.model_copy()
    copy._extensions = tuple(extensions)
    return copy


class ModelKind(Enum):
    TABLES = auto()
    """The paper's model. Each class has a station of its own, so its profit is a table over its quantity."""
    SCHEDULES = auto()
    """Classes share stations, or have a horizon, so a plan also says when and where each unit is made."""


def check_is_instance(given: object) -> None:
    """For the public functions, which are often given an instance's name."""
    if not isinstance(given, Instance):
        raise InstanceError(f"expected an Instance, not {type(given).__name__}; get one from remanopt.load(...)")


def model_kind(instance: Instance) -> ModelKind:
    """Which of the two models the instance needs. This is the one place that decides it."""
    return ModelKind.SCHEDULES if stations_of(instance) else ModelKind.TABLES


def calendar_of(instance: Draft) -> Calendar | None:
    """None without a horizon."""
    return instance._calendar


def required_calendar(instance: Draft) -> Calendar:
    """For code that only an instance with a horizon reaches."""
    assert instance._calendar is not None
    return instance._calendar


def stations_of(instance: Draft) -> tuple[Station, ...]:
    """Those that a schedule names. With a horizon and no shared stations, each class has one, with its own name."""
    return instance._stations


def plant_hours(instance: Draft) -> Hours:
    return instance._plant_hours


def station_hours(instance: Draft, s: int) -> Hours:
    """Of one of `stations_of`."""
    return instance._station_hours[s]


def hours_vary(instance: Draft) -> bool:
    """Whether any station, or any day, has hours of its own."""
    return bool(instance.operating_in) or any(map(has_own_hours, instance.stations))


def class_numbers(instance: Draft) -> Mapping[str, int]:
    """Each class's position, by its name."""
    return instance._class_numbers


def has_shares(instance: Draft) -> bool:
    """Whether the classes have shares of the returns, and not counts."""
    return instance._has_shares


def leftover(instance: Instance) -> int:
    """Returns in no class. They are salvaged at the instance's value."""
    return instance.total_returns - sum(instance.available)


def deterioration_rate(instance: Instance, i: int) -> float:
    nearest_first = (instance.classes[i], _source(instance, i), instance)
    return next((own.deterioration_rate for own in nearest_first if own.deterioration_rate is not None), 0.0)


def required_units(instance: Instance) -> int:
    """The fewest units that meet min_recovery_rate."""
    return numbers.ceil(instance.min_recovery_rate * instance.total_returns)


def _source(instance: Instance, i: int) -> QualityClass:
    return instance.classes[source_numbers(instance)[i]]


def _given(part: Validated) -> dict[str, Any]:
    """The keys that differ from their defaults."""
    fields = type(part).model_fields
    values = {field.alias or key: (getattr(part, key), field.default) for key, field in fields.items()}
    return {key: value for key, (value, default) in values.items() if value != default and value != {}}


def _flat(keys: Mapping[str, Any]) -> dict[str, Any]:
    """{"uses": {"labour": 2}} becomes {"uses.labour": 2}."""
    flat = {}
    for key, value in keys.items():
        if isinstance(value, Mapping):
            flat.update({f"{key}.{name}": amount for name, amount in value.items()})
        else:
            flat[key] = value
    return flat


def _plain(value: Any) -> Any:
    if isinstance(value, Validated):
        return {key: _plain(item) for key, item in _given(value).items()}
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    if isinstance(value, datetime.date):
        return value.isoformat()
    return dict(value) if isinstance(value, dict) else value
