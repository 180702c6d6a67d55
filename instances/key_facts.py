"""What is known of a key besides its type. It stands on the key's field, and every list of keys is derived from it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel, Field
from pydantic_core import PydanticUndefined

from .sheets.meanings import Meaning, Quantity
from .values.fields import FrozenDict

OF_ONE_ROW: dict[str, Any] = {"belongs_to_one_row": True}
A_LIMIT: dict[str, Any] = {**OF_ONE_ROW, "may_be_per_period": True}
BY_PERIOD: dict[str, Any] = {"column_for_each": "period", "is_for_calendars": True}


@dataclass(frozen=True)
class KeyFacts:
    words: str
    """Its name for a reader who has never seen an instance file."""
    quantity: Quantity
    cells: Mapping[str, Any]
    """The rest of its `Meaning`."""
    is_whole: bool
    is_number: bool
    is_for_calendars: bool
    is_late_addition: bool

    def meaning(self, key: str) -> Meaning:
        return Meaning(key, self.quantity, **self.cells)


def key(
    words: str,
    quantity: Quantity,
    description: str,
    default: Any = None,
    *,
    is_required: bool = False,
    is_whole: bool = False,
    is_number: bool = True,
    is_for_calendars: bool = False,
    is_late_addition: bool = False,
    alias: str | None = None,
    **cells: Any,
) -> Any:
    """A field. `description` goes into the JSON Schema and the workbooks, and `cells` are those of a `Meaning`.

    Only a key that `is_number` can be varied. Stored sheets may have a column of their own under the title of one that
    `is_late_addition`, so a title that is merely near it is no error.
    """
    if cells.get("column_for_each") and not is_required:
        field: Any = Field(default_factory=FrozenDict, description=description)
    else:
        field = Field(default=PydanticUndefined if is_required else default, description=description, alias=alias)
    is_whole = is_whole or quantity is Quantity.COUNT
    is_number = is_number and quantity is not Quantity.TEXT
    field.metadata.append(KeyFacts(words, quantity, cells, is_whole, is_number, is_for_calendars, is_late_addition))
    return field


def unique_name() -> Any:
    return key("name", Quantity.TEXT, "Unique; any text", is_required=True)


def facts_of(*parts: type[BaseModel]) -> dict[str, KeyFacts]:
    """By key. Where several parts have the same key, the first one's facts stand."""
    facts: dict[str, KeyFacts] = {}
    for part in parts:
        for name, field in part.model_fields.items():
            for own in field.metadata:
                if isinstance(own, KeyFacts):
                    facts.setdefault(field.alias or name, own)
    return facts


def keys_where(facts: Mapping[str, KeyFacts], holds: Callable[[KeyFacts], bool]) -> tuple[str, ...]:
    return tuple(name for name, own in facts.items() if holds(own))
