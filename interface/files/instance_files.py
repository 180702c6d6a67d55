"""An instance saved as TOML, JSON or a workbook. The file is kept only if it reads back as the same instance."""

from __future__ import annotations

import datetime
import json
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from ...instances import Instance, InstanceError
from ...instances.decay import restore_words
from ...instances.loading import load_with_reading
from ...instances.values.fields import shown
from ...instances.writing import atomic
from .instance_sheets import cell_value, instance_sheets
from .workbooks import save_workbook

INSTANCE_ENDINGS = (".toml", ".json", ".xlsx")
_LONGEST_CELL = 32_767
"""In characters: Excel's limit."""

_Data = dict[str, Any]


def write_instance(path: Path, instance: Instance, as_read: Mapping[str, Any]) -> None:
    """`as_read` is the data that it was built from."""
    data = _as_typed(instance, as_read)
    ending = path.suffix.lower()
    with atomic(path) as draft:
        fault = _too_long_for_a_cell(data) if ending == ".xlsx" else None
        fault = fault or _first_that_holds(draft, instance, data, _WRITERS[ending])
        if fault:
            cure = "save it as .json" if ending != ".json" else "split the instance"
            raise InstanceError(f"{path}: {fault.replace(str(draft), str(path))}; nothing was written, so {cure}")


def _as_typed(instance: Instance, as_read: Mapping[str, Any]) -> _Data:
    """As a person would write it: 420 and not 420.0, dates as dates, and a rate in its words."""
    data: _Data = _without_needless_decimals(instance.to_dict())
    data["name"] = instance.name  # even the default, or the new file's name would take its place
    restore_words(data, as_read)
    data |= {key: getattr(instance, key) for key in ("horizon", "start_date") if key in data}
    if instance.closed:
        data["closed"] = list(instance.closed)
    for entry, station in zip(data.get("stations", ()), instance.stations, strict=True):
        if station.closed:
            entry["closed"] = list(station.closed)
    for entry, delivery in zip(data.get("deliveries", ()), instance.deliveries, strict=True):
        entry["period"] = delivery.period
    for entry, order in zip(data.get("orders", ()), instance.orders, strict=True):
        entry |= {key: getattr(order, key) for key in ("earliest", "due") if key in entry}
    return data


def _without_needless_decimals(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_needless_decimals(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_without_needless_decimals(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value


def _save_toml(draft: Path, data: _Data) -> None:
    import tomli_w

    draft.write_bytes(tomli_w.dumps(data).encode())


def _save_json(draft: Path, data: _Data) -> None:
    draft.write_bytes(json.dumps(data, indent=2, ensure_ascii=False, default=datetime.date.isoformat).encode() + b"\n")


def _save_sheets(draft: Path, data: _Data) -> None:
    save_workbook(draft, instance_sheets(data))


def _save_marked_sheets(draft: Path, data: _Data) -> None:
    save_workbook(draft, instance_sheets(data, mark_real_rows=True))


_Writer = Callable[[Path, _Data], None]
_WRITERS: dict[str, list[_Writer]] = {
    ".toml": [_save_toml],
    ".json": [_save_json],
    ".xlsx": [_save_sheets, _save_marked_sheets],
}


def _first_that_holds(draft: Path, instance: Instance, data: _Data, writers: list[_Writer]) -> str | None:
    """Try each in turn, until one's file reads back the same and without a warning. Returns the last one's fault."""
    fault = None
    for write in writers:
        write(draft, data)
        try:
            copy, reading = load_with_reading(draft, {}, None)
        except InstanceError as error:
            fault = f"it could not be read back ({str(error).splitlines()[0]})"
            continue
        fault = _first_difference(instance.to_dict(), copy.to_dict())
        if not fault and not reading.notes:
            break
    return fault


def _first_difference(original: Any, copy: Any) -> str | None:
    if original == copy:
        return None
    if isinstance(original, dict) and isinstance(copy, dict):
        original, copy = list(original.values()), [copy.get(key) for key in original]
    pairs = zip(original, copy, strict=False) if isinstance(original, list) and isinstance(copy, list) else ()
    inner = next(filter(None, (_first_difference(*pair) for pair in pairs)), None)
    return inner or f"this format cannot hold {shown(original)} as it is"


def _too_long_for_a_cell(data: _Data) -> str | None:
    for c in data["classes"]:
        if len(cell_value("revenue_table", c.get("revenue_table", []))) > _LONGEST_CELL:
            return f"the revenue_table of {c['name']} is longer than the {_LONGEST_CELL:,} characters that a cell holds"
    for entry in (*data.get("markets", ()), *data.get("orders", ())):
        if len(cell_value("item", entry.get("item", []))) > _LONGEST_CELL:
            return f"the items of {entry['name']} take more than the {_LONGEST_CELL:,} characters that a cell holds"
    return None
