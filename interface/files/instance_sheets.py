"""An instance's data as the sheets of a workbook that a planner goes on editing."""

from __future__ import annotations

import json
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from ...instances import Instance, Item, Market, Order, QualityClass, Resource, Station
from ...instances.calendar import UNITS_IN_A_DAY
from ...instances.checks.consistency import MAX_ENTRIES
from ...instances.checks.horizon import MAX_DELIVERIES
from ...instances.item_keys import listed_items
from ...instances.keys import SETTING_KEYS
from ...instances.overrides import NESTED
from ...instances.readers.instance.layouts import MAKING_KEYS
from ...instances.readers.key_meanings import MEANINGS
from ...instances.sheets.grid import column_letters
from ...instances.sheets.totals import IS_TOTAL
from ...instances.spans import SPANS
from ...instances.validated import Validated
from ...instances.values.numerals import readings
from .workbooks import Sheet

Entry = Mapping[str, Any]
_Choices = Mapping[str, Sequence[str] | str]

_FIRST = (
    *("name", "time_unit", "timing", "production_period", "operating_period"),
    *("source", "item", "count", "share", "price", "rate", "unit_cost", "uses", "makes", "deterioration_rate"),
)
"""The keys that most plants need. Those in use come before all that are not."""
_YES_OR_NO = ("yes", "no")
_CLASS_NAMES = f"classes!$A$2:$A${MAX_ENTRIES['classes'] + 1}"
_CHOICES: _Choices = {
    "time_unit": tuple(UNITS_IN_A_DAY),
    "timing": ("clock", "paper", "resume"),
    "per_period": _YES_OR_NO,
    "per": SPANS,
    IS_TOTAL: _YES_OR_NO,
    "source": _CLASS_NAMES,
    "class": _CLASS_NAMES,
}
_ABOUT_STATIONS = (
    "Leave this sheet empty unless classes share stations; then clear the classes' rate. "
    "Stations work side by side, and a unit visits only one. "
    "For work that passes through several, add steps: classes whose source is an item"
)
_PARTS: dict[str, type[Validated]] = {"classes": QualityClass, "resources": Resource, "stations": Station}
_ITEM_PARTS: dict[str, type[Validated]] = {"items": Item, "markets": Market, "orders": Order}
_MOST_SPARE_COLUMNS = 10
"""Empty ones, for a key that takes a column for each name."""


def instance_sheets(data: Entry, remark: str = "", mark_real_rows: bool = False) -> dict[str, Sheet]:
    """Every key has its place, so that the user sees what else can be said. Those for items come only with items.

    `mark_real_rows` adds the column that keeps a row from being taken for totals.
    """
    resources, classes, items = (
        [own["name"] for own in data.get(key, ())] for key in ("resources", "classes", "items")
    )
    # Even empty, a column makes.NAME tells the reader that the sheet of items is ours.
    names = {"uses": resources, "setup_uses": resources, "rates": classes, "makes": items}
    # A source or a delivery may name an item too, and a drop-down takes only one range.
    choices = {key: own for key, own in _CHOICES.items() if not (items and own is _CLASS_NAMES)}
    known = {name: name for name in items}
    sheets = {"settings": _settings(data, remark)}
    for title, part in (_PARTS | _ITEM_PARTS if items else _PARTS).items():
        rows = [_flat(_with_items_as_text(entry, known)) for entry in data.get(title, ())]
        keys = [key for key in part.model_fields if items or key not in MAKING_KEYS]
        meanings = _meanings(part, keys, names, in_use=[header for row in rows for header in row])
        if part is Station and not rows:
            meanings["name"] = _ABOUT_STATIONS
        if mark_real_rows:
            meanings[IS_TOTAL] = "No keeps a real row from being taken for totals"
            rows = [row | {IS_TOTAL: "no"} for row in rows]
        sheets[title] = _table(meanings, rows, MAX_ENTRIES[title], choices)
    return sheets | {"deliveries": _deliveries(data.get("deliveries", ()), choices, bool(items))}


def _with_items_as_text(entry: Entry, known: Mapping[str, str]) -> Entry:
    """A list in JSON serves where the names hold semicolons themselves."""
    if "item" not in entry:
        return entry
    text = "; ".join(entry["item"])
    is_clear = listed_items(text, known.get) == entry["item"]
    return {**entry, "item": text if is_clear else json.dumps(entry["item"], ensure_ascii=False)}


def _settings(data: Entry, remark: str) -> Sheet:
    values = _flat({key: value for key, value in data.items() if key in SETTING_KEYS})
    meanings = _meanings(Instance, SETTING_KEYS, {}, in_use=[key for key in values if key != "format"])
    keys = list(meanings)
    rows = [[key, values.get(key), meaning] for key, meaning in meanings.items()]
    choices = {f"B{row}": _CHOICES[key] for row, key in enumerate(keys, 2) if key in _CHOICES}
    hint = f"{remark} On the other sheets, point at a header for its meaning.".strip()
    return Sheet([["key", "value", "meaning"], *rows, [None, None, hint]], is_input=True, choices=choices)


def _deliveries(deliveries: Sequence[Entry], choices: _Choices, has_items: bool) -> Sheet:
    when = "period" if any(isinstance(row["period"], int) for row in deliveries) else "date"
    meanings = {
        when: "Leave this sheet empty unless there is a horizon. Head it 'date' for dates, 'period' for numbers",
        "class": "A class or an item. " * has_items + "Empty where the classes have shares",
        "count": "Units delivered",
    }
    return _table(meanings, [{**row, when: row["period"]} for row in deliveries], MAX_DELIVERIES, choices)


def _table(meanings: Mapping[str, str], rows: Sequence[Entry], most_rows: int, choices: _Choices) -> Sheet:
    """`meanings` has the headers, in order."""
    letters = {header: column_letters(number) for number, header in enumerate(meanings, 1)}
    by_range = {f"{own}2:{own}{most_rows + 1}": choices[key] for key, own in letters.items() if key in choices}
    cells = [[row.get(header) for header in meanings] for row in rows]
    return Sheet([list(meanings), *cells], is_input=True, comments=meanings, choices=by_range)


def _meanings(
    part: type[Validated], keys: Collection[str], names: Mapping[str, list[str]], in_use: list[str]
) -> dict[str, str]:
    """Each header and its meaning. `names` has those that each key like `uses` may take."""
    plain = [key for key in keys if key not in NESTED]
    by_name = [key for key in keys if MEANINGS[key].column_for_each == "name"]
    spare = [f"{key}.{name}" for key in by_name for name in names[key][:_MOST_SPARE_COLUMNS]]
    if "operating_in" in keys:
        spare.append("operating_in.Fri")
    headers = _in_order(dict.fromkeys([*plain, *in_use, *spare]), in_use)
    return {header: part.model_fields[_key(header)].description or "" for header in headers}


def _in_order(headers: Iterable[str], in_use: Iterable[str]) -> list[str]:
    used = set(in_use)

    def rank(header: str) -> tuple[bool, int]:
        key = _key(header)
        return header not in used, _FIRST.index(key) if key in _FIRST else len(_FIRST)

    return sorted(headers, key=rank)


def _key(header: str) -> str:
    return header.partition(".")[0]


def _flat(entry: Entry) -> dict[str, Any]:
    """By header."""
    row = {key: cell_value(key, value) for key, value in entry.items() if key not in NESTED}
    return row | {f"{key}.{name}": amount for key in NESTED for name, amount in entry.get(key, {}).items()}


def cell_value(key: str, value: Any) -> Any:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, list):
        return value
    return "; ".join(map(_unambiguous if key == "revenue_table" else str, value))


def _unambiguous(number: float) -> str:
    """1.234 could be over a thousand; 1.2340 cannot."""
    text = str(number)
    return f"{text}0" if len(set(readings(text).values())) > 1 else text
