"""The base of the instance's parts: immutable, and raising InstanceError in the file's own words."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, get_args

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from .errors import DataError, Place, suggestion
from .overrides import SECTIONS
from .values.fields import shown

_EXPECTED = {
    "tuple_type": "a list; in TOML, head each entry of a list like classes with [[double brackets]]",
    "dict_type": "a table of names and numbers, like { labour = 3 }",
    "model_type": "a table of keys and values",
}


if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass
else:
    ModelMetaclass = type(BaseModel)


class _Meta(ModelMetaclass):
    # Not __init__: pydantic would call that for nested parts too, and their places would be lost.
    def __call__(cls: Any, /, **data: Any) -> Any:
        data = cls._gathered(data)
        try:
            return super().__call__(**data)
        except ValidationError as error:
            raise DataError(_faults(cls, data, error)) from None


class Validated(BaseModel, metaclass=_Meta):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True, ignored_types=(cached_property,))

    def __setstate__(self, state: dict[Any, Any]) -> None:
        """A pickle from an earlier release lacks the keys that were added since, and may hold outdated caches."""
        fields = type(self).model_fields
        defaults = {key: field.get_default(call_default_factory=True) for key, field in fields.items()}
        stored = {key: value for key, value in state["__dict__"].items() if key in fields}
        super().__setstate__({**state, "__dict__": defaults | stored})

    @classmethod
    def _gathered(cls, data: Mapping[str, Any]) -> Mapping[str, Any]:
        """The keywords as plain data, for validation to judge and for its messages to quote."""
        return data

    @model_validator(mode="before")
    @classmethod
    def _null_is_absent(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return data
        return {key: value for key, value in data.items() if value is not None or key not in cls.model_fields}


def _faults(model: type[BaseModel], data: Mapping[str, Any], error: ValidationError) -> list[tuple[Place, str]]:
    faults: list[tuple[Place, str]] = []
    for item in error.errors():
        place, kind, cause = item["loc"], item["type"], item.get("ctx", {}).get("error")
        if isinstance(cause, DataError):
            faults += cause.faults
            continue
        if kind == "extra_forbidden":
            text = _unknown_key(model, place)
        elif kind == "missing":
            text = "this key is required; add it"
        elif kind in _EXPECTED:
            text = f"{shown(item['input'])} should be {_EXPECTED[kind]}"
        else:
            text = str(cause) if cause else f"{shown(item['input'])} is not allowed. {item['msg']}"
        faults.append((place, f"{_path(data, place)}: {text}"))
    return faults


def _unknown_key(model: type[BaseModel], place: Place) -> str:
    key = str(place[-1])
    owner = get_args(model.model_fields[str(place[0])].annotation)[0] if len(place) > 1 else model
    if key in model.model_fields:
        return "unknown key here; it is a setting of the whole instance, so put it above the first [[section]]"
    for section in SECTIONS if len(place) == 1 else ():
        if section in model.model_fields and key in get_args(model.model_fields[section].annotation)[0].model_fields:
            return f"unknown key here; it belongs to one of the {section}, as {section}.NAME.{key}"
    return "unknown key; " + suggestion(key, [field.alias or name for name, field in owner.model_fields.items()])


def _path(data: Mapping[str, Any], place: Place) -> str:
    """The place as `--set` would write it, like classes.B.rate; an entry without a name is numbered from 1."""
    if place[:1] == ("closed",):
        return "closed"  # the message quotes the value, which may have been part of one text
    if place[2:3] == ("closed",):
        place = place[:3]
    words = [f"[{step}]" if isinstance(step, int) else f".{step}" for step in place]
    if len(place) > 1 and isinstance(place[1], int) and place[0] != "revenue_table":
        entries = data[str(place[0])]
        entry = entries[place[1]] if isinstance(entries, list | tuple) else None
        name = entry.get("name") if isinstance(entry, Mapping) else None
        words[1] = f".{name}" if isinstance(name, str | int) and str(name).strip() else f" (entry {place[1] + 1})"
    return "".join(words).removeprefix(".")
