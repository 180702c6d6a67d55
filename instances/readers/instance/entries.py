"""Entries that have yet to be validated. Each is a mapping, one of the instance's parts, or anything else."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any

from ...item_keys import Item
from ...keys import QualityClass
from ...validated import Validated


def field_of(entry: Any, key: str) -> Any:
    """None unless the user gave it."""
    return _given(entry).get(key)


def _given(entry: Any) -> Mapping[str, Any]:
    """An object's defaults are left out, or an export could not fill an item's salvage value."""
    if isinstance(entry, Validated):
        return {key: getattr(entry, key) for key in entry.model_fields_set}
    return entry if isinstance(entry, Mapping) else {}


def entries_in(section: Any) -> list[Any]:
    return list(section) if isinstance(section, list | tuple) else []


def names_in_data(section: Any) -> list[str]:
    return [str(field_of(entry, "name")) for entry in entries_in(section)]


def has_shares(data: Mapping[str, Any]) -> bool:
    return any(field_of(entry, "share") is not None for entry in entries_in(data.get("classes")))


def with_keys(entry: Any, keys: Mapping[str, Any]) -> Any:
    """A changed copy of a class or an item."""
    return {**_given(entry), **keys} if keys and isinstance(entry, Mapping | QualityClass | Item) else entry


def with_counts(section: Any, counts: Mapping[Any, float]) -> list[Any]:
    """A copy in which these classes or items have these counts."""
    entries = zip(entries_in(section), names_in_data(section), strict=True)
    return [with_keys(entry, {"count": counts[name]}) if name in counts else entry for entry, name in entries]


def run_out(data: dict[str, Any], names: Collection[str | None]) -> None:
    """Give a count of 0 to those of these items that have none. An export supplies them, though not this week."""
    if items := entries_in(data.get("items")):
        lacking = names_in_data([item for item in items if field_of(item, "count") is None])
        data["items"] = with_counts(items, {name: 0 for name in lacking if name in names})
