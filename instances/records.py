"""Flat records, with keys like `uses.labour`, as the nested entries of an instance."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

NESTED = ("uses", "setup_uses", "rates", "capacity_in")
"""The keys that hold a table of names, and take a column for each name, like `uses.labour`."""


def nested_records(entries: Any) -> Any:
    """Anything that is not a table of records is passed on for validation to judge."""
    if not isinstance(entries, list | tuple):
        return entries
    return [_nested(entry) if isinstance(entry, Mapping) else entry for entry in entries]


def _nested(record: Mapping[Any, Any]) -> dict[Any, Any]:
    entry, columns = {}, []
    for key, value in record.items():
        head, _, name = str(key).partition(".")
        if head in NESTED and name and isinstance(record.get(head, {}), Mapping):
            columns.append((head, name, value))
        else:
            entry[key] = value
    for head, name, value in columns:
        entry[head] = {**entry.get(head, {}), name: value}
    return entry
