"""Instances that are one change smaller than a given one, for cutting a counterexample down."""

from __future__ import annotations

import contextlib
import copy
import math
from collections.abc import Iterator, Mapping
from itertools import chain
from typing import Any

from ..errors import InstanceError
from ..instance import Instance
from ..overrides import LISTS, SECTIONS

_Data = dict[str, Any]

_ALWAYS_KEPT = ("format", "name", "count", "source", "rates", *LISTS)
_BY_NAME_OR_DAY = ("makes", "price_from", "demand_in")
_LOWERED_BY_ONE = (
    *("horizon", "max_open_classes", "lot_size", "min_batch", "min_quantity", "max_quantity"),
    *("lead_time", "buy_limit"),
)


def smaller_instances(instance: Instance, plan: Mapping[str, int]) -> Iterator[Instance]:
    """The largest changes come first. `plan` says how much of the limits each class would take away with it."""
    data = instance.to_dict()
    changed = chain(
        _without_a_class(data, plan),
        _without_items(data),
        _without_an_entry(data),
        _with_fewer_units(data),
        _with_a_smaller_count(data),
        _with_a_simpler_key(data),
        _with_a_shorter_list(data),
    )
    for smaller in changed:
        with contextlib.suppress(InstanceError):  # the change took away something that is needed
            yield Instance(**smaller)


def _without_a_class(data: _Data, plan: Mapping[str, int]) -> Iterator[_Data]:
    """A class's routes go with it."""
    for c in data["classes"]:
        names = {own["name"] for own in _with_its_routes(data, c["name"])}
        smaller = copy.deepcopy(data)
        _remove_classes(smaller, names)
        yield smaller
        yield from _with_less_room(smaller, c, plan[c["name"]])


def _remove_classes(data: _Data, names: set[str]) -> None:
    data["classes"] = [own for own in data["classes"] if own["name"] not in names]
    data["deliveries"] = [own for own in data.get("deliveries", ()) if own.get("class") not in names]
    for station in data.get("stations", ()):
        station["rates"] = {name: rate for name, rate in station["rates"].items() if name not in names}
    data["stations"] = [station for station in data.get("stations", ()) if station["rates"]]


def _without_items(data: _Data) -> Iterator[_Data]:
    """All at once, and then one by one."""
    names = [item["name"] for item in data.get("items", ())]
    for removed in [names] * (len(names) > 1) + [[name] for name in names]:
        smaller = copy.deepcopy(data)
        for name in removed:
            _remove_item(smaller, name)
        yield smaller


def _remove_item(data: _Data, name: str) -> None:
    """Its steps and deliveries go with it, and so do the markets and orders that took nothing else."""
    data["items"] = [item for item in data["items"] if item["name"] != name]
    _remove_classes(data, {name, *(c["name"] for c in data["classes"] if c.get("source") == name)})
    _forget_uses(data, name)
    for c in data["classes"]:
        if c.get("makes", {}).pop(name, None) is not None and not c["makes"]:
            c.setdefault("price", 0)
            c.pop("lead_time", None)
    for section in ("markets", "orders"):
        for entry in data.get(section, ()):
            if "item" in entry:
                entry["item"] = [own for own in entry["item"] if own != name]
        data[section] = [entry for entry in data.get(section, ()) if entry.get("item", data["items"])]


def _with_its_routes(data: _Data, name: str) -> list[_Data]:
    return [c for c in data["classes"] if name in (c["name"], c.get("source"))]


def _without_an_entry(data: _Data) -> Iterator[_Data]:
    for section in ("resources", "stations", "deliveries", "markets", "orders"):
        for n in range(len(data.get(section, ()))):
            smaller = copy.deepcopy(data)
            entry = smaller[section].pop(n)
            if section == "resources":
                _forget_uses(smaller, entry["name"])
            yield smaller


def _forget_uses(data: _Data, resource: str) -> None:
    for c in data["classes"]:
        for key in ("uses", "setup_uses"):
            c.get(key, {}).pop(resource, None)


def _with_fewer_units(data: _Data) -> Iterator[_Data]:
    for i, c in enumerate(data["classes"]):
        for count in _below(c.get("count", 0)):
            smaller = copy.deepcopy(data)
            smaller["classes"][i]["count"] = count
            for own in _with_its_routes(smaller, c["name"]):
                if "revenue_table" in own:
                    del own["revenue_table"][count + 1 :]
            yield smaller
            yield from _with_less_room(smaller, c, c["count"] - count)


def _with_less_room(data: _Data, c: _Data, units: int) -> Iterator[_Data]:
    """With each limit lowered by what so many units of the class use, so that it binds on the others as before."""
    uses = c.get("uses", {})
    if not units or not any(uses.get(resource["name"]) for resource in data.get("resources", ())):
        return
    tighter = copy.deepcopy(data)
    for resource in tighter["resources"]:
        for key in resource.keys() & {"capacity", "minimum"}:
            lowered = resource[key] - units * uses.get(resource["name"], 0)
            resource[key] = max(round(lowered, 9), 0)  # rounded, since someone will read it
    yield tighter


def _with_a_smaller_count(data: _Data) -> Iterator[_Data]:
    for section, key in (("deliveries", "count"), ("items", "count"), ("orders", "count"), ("markets", "demand")):
        for n, entry in enumerate(data.get(section, ())):
            for count in _below(math.ceil(entry.get(key, 0))):
                if count or section == "items":  # any other entry is better left out
                    smaller = copy.deepcopy(data)
                    smaller[section][n][key] = count
                    yield smaller


def _below(count: int) -> list[int]:
    """The smaller counts that are worth a try, in rising order."""
    return sorted(fewer for fewer in {0, 1, count // 2, count - 1} if 0 <= fewer < count)


def _with_a_simpler_key(data: _Data) -> Iterator[_Data]:
    """A key left out, or a whole number lowered."""
    for n, owner in enumerate(_owners(data)):
        for key in owner:
            if key not in _ALWAYS_KEPT:
                smaller = copy.deepcopy(data)
                del _owners(smaller)[n][key]
                yield smaller
            if key in _LOWERED_BY_ONE and owner[key] > 1:
                smaller = copy.deepcopy(data)
                _owners(smaller)[n][key] -= 1
                yield smaller


def _with_a_shorter_list(data: _Data) -> Iterator[_Data]:
    """One item or day fewer, of several."""
    for n, owner in enumerate(_owners(data)):
        for key in (key for key in (*_BY_NAME_OR_DAY, "item") if len(owner.get(key, ())) > 1):
            for place in owner[key] if key in _BY_NAME_OR_DAY else range(len(owner[key])):
                smaller = copy.deepcopy(data)
                del _owners(smaller)[n][key][place]
                yield smaller


def _owners(data: _Data) -> list[_Data]:
    """The parts of the data that have optional keys."""
    return [data, *(entry for section in SECTIONS for entry in data.get(section, ()))]
