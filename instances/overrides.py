"""Keys addressed by path, as `--set` and `sweep` write them: salvage_value, classes.A.price, classes.A.uses.labour."""

from __future__ import annotations

import copy
import re
from collections.abc import Mapping, Sequence
from typing import Any

from .errors import ContentError, Place, nearest, suggestion

ITEM_SECTIONS = ("items", "markets", "orders")
SECTIONS = ("classes", "resources", "stations", *ITEM_SECTIONS)
"""The lists whose entries have names."""
LISTS = (*SECTIONS, "deliveries")
COUNT_SOURCES = ("on_hand", "deliveries")
SOURCES = (*COUNT_SOURCES, "prices", "orders")
"""The keys that may name another system's export, and say how it is laid out."""
_TABLES_OF_A_SOURCE = ("columns", "where", "names", "each")
NESTED = (
    "uses",
    "setup_uses",
    "rates",
    "capacity_in",
    "minimum_in",
    "operating_in",
    "makes",
    "price_from",
    "demand_in",
)
"""The keys that hold a table of names, and take a column for each name, like `uses.labour`."""
_NEW_ONLY_WITH = {"classes": ("source",), "items": ("name",), "markets": ("name", "item"), "orders": ("name", "item")}
"""In these sections an unknown name is most likely a misspelling, unless it is given one of these keys."""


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


def apply_overrides(data: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A changed copy of an instance's data. A value of None removes the key."""
    changed = {key: copy.deepcopy(nested_records(value)) for key, value in data.items()}
    of_sources = {path: value for path, value in changes.items() if is_within_source(path, data)}
    others = {path: value for path, value in changes.items() if path not in of_sources}
    _add_new_entries(changed, others)
    places = Places(changed)
    for path, value in others.items():
        *steps, key = places.locate(path)
        owner: Any = changed
        for step in steps:
            owner = owner[step] if isinstance(step, int) else owner.setdefault(step, {})
            if not isinstance(owner, dict | list):
                raise ContentError(f"{path}: {step} is not a table of names and numbers; correct it first")
        owner[key] = value
        if key == "name" or key in LISTS:
            places = Places(changed)
    # These come last, so that they add to deliveries=FILE in whichever order the two are given.
    for path, value in of_sources.items():
        key, *within = path.split(".", 2)  # a header may hold dots
        changed[key] = with_setting(source_table(changed.get(key)), within, value)
    return changed


def is_within_source(path: str, data: Mapping[str, Any] | None = None) -> bool:
    """As deliveries.columns.date and orders.sheet are, but not deliveries.3.count or orders.Acme.count.

    An order that the instance's `data` lists may be called "each", and is then the one that is meant.
    """
    key, _, rest = path.partition(".")
    if key not in SOURCES or not rest:
        return False
    if key != "orders":
        return not re.match(r"\d", rest)
    first, dot, _ = rest.partition(".")
    return not dot or (first in _TABLES_OF_A_SOURCE and first not in _listed_names((data or {}).get(key)))


def _listed_names(section: Any) -> list[str]:
    entries = section if isinstance(section, list | tuple) else ()
    return [str(entry.get("name")) for entry in entries if isinstance(entry, Mapping)]


def source_table(value: Any) -> dict[str, Any]:
    """A path or a data frame is short for a source that has only its `file`. Listed rows are no source."""
    if isinstance(value, Mapping):
        return dict(value)
    return {} if value is None or isinstance(value, list | tuple) else {"file": value}


def with_setting(source: Mapping[str, Any], path: Sequence[str], value: Any) -> dict[str, Any]:
    """A changed copy. `path` is like ("sheet",) or ("columns", "date"), and a value of None removes the key."""
    key, *inner = path
    if inner:
        table = source.get(key)
        value = with_setting(table if isinstance(table, Mapping) else {}, inner, value)
    return {own: setting for own, setting in {**source, key: value}.items() if setting is not None}


def _add_new_entries(data: dict[str, Any], changes: Mapping[str, Any]) -> None:
    paths = [path for path, value in changes.items() if value is not None]
    made = list(filter(None, map(_item_made, paths)))
    for section, keys in _NEW_ONLY_WITH.items():
        within = [path.removeprefix(f"{section}.") for path in paths if path.startswith(f"{section}.")]
        entries = data.get(section) or []
        if not within or not isinstance(entries, list):
            continue
        known = {str(entry.get("name")) for entry in entries if isinstance(entry, dict)}
        names = [name for name, _, last in (path.rpartition(".") for path in within) if name and last in keys]
        if section == "items":  # one that is made and given a key is meant too, since two misspellings seldom agree
            names += [name for path in within for name in made if path.startswith(f"{name}.")]
        if section == "markets":  # a misspelt one would take its items without limit
            names = [name for name in names if f"{name}.name" in within or not nearest(name, known)]
        # In classes.A.uses.source, "source" is a resource.
        new = [name for name in dict.fromkeys(names) if name not in known and name.rpartition(".")[2] not in NESTED]
        data[section] = [*entries, *({"name": name} for name in new)]


def will_have_horizon(data: Mapping[str, Any], changes: Mapping[str, Any]) -> bool:
    return changes.get("horizon", data.get("horizon")) is not None


def will_have_items(data: Mapping[str, Any], changes: Mapping[str, Any]) -> bool:
    """Or at least, whether the changes speak of any."""
    in_data = data.get("items")
    if isinstance(in_data, list | tuple) and in_data:
        return True
    return any(path.partition(".")[0] in ITEM_SECTIONS or _item_made(path) for path in changes)


def _item_made(path: str) -> str:
    """The fine of classes.A.makes.fine; empty for any other path."""
    section, _, rest = path.partition(".")
    return rest.partition(".makes.")[2] if section == "classes" else ""


def names_changed(changes: Mapping[str, Any], section: str) -> list[str]:
    """Of the entries that the changes add or alter."""
    paths = [path.removeprefix(f"{section}.") for path in changes if path.startswith(f"{section}.")]
    return [path.rpartition(".")[0] for path in paths] + _listed_names(changes.get(section))


class Places:
    """Finds the places that paths name in an instance's data. It looks each section's names up only once."""

    def __init__(self, data: dict[str, Any], may_add: bool = True) -> None:
        """`may_add` says whether an error should tell how to add an entry."""
        self._data, self._may_add = data, may_add
        self._numbers: dict[str, dict[str, int]] = {}

    def locate(self, path: str) -> Place:
        """A resource, station or delivery that is not there yet is added to the data."""
        section, dot, rest = path.partition(".")
        if not dot:
            return (path,)
        if section == "operating_in" and rest:  # the one setting that is a table
            return section, rest
        if section not in LISTS:
            raise ContentError(f"{path}: unknown section {section!r}; {suggestion(section, (*LISTS, 'operating_in'))}")
        numbers = self._numbers_in(section, path)
        entries = self._data[section]
        if section == "deliveries":
            return _locate_delivery(entries, path)
        # A name may hold dots, so the key is read from the right; `uses.` and its like take a name of their own.
        splits = [rest.partition(f".{key}.") for key in NESTED if f".{key}." in rest] + [rest.rpartition(".")]
        name, middle, key = next((split for split in splits if split[0] in numbers), splits[0])
        if not name or not key:
            raise ContentError(f"{path}: write it as {section}.NAME.KEY")
        if name not in numbers:
            if section in _NEW_ONLY_WITH:
                raise ContentError(f"{path}: {self._unknown(section, name)}")
            numbers[name] = len(entries)
            entries.append({"name": name})
        return (section, numbers[name], *filter(None, [middle.strip("."), key]))

    def _unknown(self, section: str, name: str) -> str:
        cure = suggestion(name, self._numbers[section])
        if section == "classes":
            return f"unknown class {name!r}; {cure}"
        cure += f"; to add it, set {section}.{name}.name={name} too" * self._may_add
        return f"unknown {section.removesuffix('s')} {name!r}; {cure}"

    def _numbers_in(self, section: str, path: str) -> dict[str, int]:
        """By name. Of two entries with one name, which validation will report, the first."""
        if section not in self._numbers:
            entries = self._data[section] = self._data.get(section) or []
            if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
                raise ContentError(f"{path}: {section} is not a list of entries; correct it first")
            numbers = self._numbers[section] = {}
            for number, entry in enumerate(entries):
                numbers.setdefault(str(entry.get("name")), number)
        return self._numbers[section]


def _locate_delivery(entries: list[dict[str, Any]], path: str) -> Place:
    """Deliveries have no names, so they are numbered from 1. The number after the last adds one."""
    _, number, key = [*path.split(".", 2), ""][:3]
    if not key or number not in map(str, range(1, len(entries) + 2)):
        raise ContentError(f"{path}: write it as deliveries.NUMBER.KEY, with a number from 1 to {len(entries) + 1}")
    if int(number) > len(entries):
        entries.append({})
    entry = entries[int(number) - 1]
    if key in ("date", "period"):  # two names for one key
        key = "date" if "date" in entry else "period"
    return ("deliveries", int(number) - 1, key)
