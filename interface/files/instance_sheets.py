"""An instance's data as the sheets of a workbook that a planner goes on editing."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from ...instances import Instance, QualityClass, Resource, Station
from ...instances.calendar import UNITS_IN_A_DAY
from ...instances.checks.consistency import MAX_ENTRIES
from ...instances.checks.horizon import MAX_DELIVERIES
from ...instances.keys import SETTING_KEYS
from ...instances.overrides import NESTED
from ...instances.readers.key_meanings import MEANINGS
from ...instances.sheets.grid import column_letters
from ...instances.sheets.totals import IS_TOTAL
from ...instances.spans import SPANS
from ...instances.validated import Validated
from ...instances.values.numerals import readings
from .workbooks import Sheet

Entry = Mapping[str, Any]

_FIRST = (
    *("name", "time_unit", "timing", "production_period", "operating_period"),
    *("source", "count", "share", "price", "rate", "unit_cost", "uses", "deterioration_rate"),
)
"""The keys that most plants need. Those in use come before all that are not."""
_YES_OR_NO = ("yes", "no")
_CLASS_NAMES = f"classes!$A$2:$A${MAX_ENTRIES['classes'] + 1}"
_CHOICES: dict[str, Sequence[str] | str] = {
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
    "Stations work side by side, and a unit visits only one"
)
_MOST_SPARE_COLUMNS = 10
"""Empty ones, for a key that takes a column for each name."""


def instance_sheets(data: Entry, remark: str = "", mark_real_rows: bool = False) -> dict[str, Sheet]:
    """Every key has its place, so that the user sees what else can be said.

    `mark_real_rows` adds the column that keeps a row from being taken for totals.
    """
    resources = [r["name"] for r in data.get("resources", ())]
    classes = [c["name"] for c in data["classes"]]
    sheets = {"settings": _settings(data, remark)}
    for title, part, names in (
        ("classes", QualityClass, resources),
        ("resources", Resource, []),
        ("stations", Station, classes),
    ):
        rows = [_flat(entry) for entry in data.get(title, ())]
        meanings = _meanings(part, part.model_fields, names, in_use=[header for row in rows for header in row])
        if part is Station and not rows:
            meanings["name"] = _ABOUT_STATIONS
        if mark_real_rows:
            meanings[IS_TOTAL] = "No keeps a real row from being taken for totals"
            rows = [row | {IS_TOTAL: "no"} for row in rows]
        sheets[title] = _table(meanings, rows, MAX_ENTRIES[title])
    return sheets | {"deliveries": _deliveries(data.get("deliveries", ()))}


def _settings(data: Entry, remark: str) -> Sheet:
    values = _flat({key: value for key, value in data.items() if key in SETTING_KEYS})
    meanings = _meanings(Instance, SETTING_KEYS, [], in_use=[key for key in values if key != "format"])
    keys = list(meanings)
    rows = [[key, values.get(key), meaning] for key, meaning in meanings.items()]
    choices = {f"B{row}": _CHOICES[key] for row, key in enumerate(keys, 2) if key in _CHOICES}
    hint = f"{remark} On the other sheets, point at a header for its meaning.".strip()
    return Sheet([["key", "value", "meaning"], *rows, [None, None, hint]], is_input=True, choices=choices)


def _deliveries(deliveries: Sequence[Entry]) -> Sheet:
    when = "period" if any(isinstance(row["period"], int) for row in deliveries) else "date"
    meanings = {
        when: "Leave this sheet empty unless there is a horizon. Head it 'date' for dates, 'period' for numbers",
        "class": "Empty where the classes have shares",
        "count": "Units delivered",
    }
    return _table(meanings, [{**row, when: row["period"]} for row in deliveries], MAX_DELIVERIES)


def _table(meanings: Mapping[str, str], rows: Sequence[Entry], most_rows: int) -> Sheet:
    """`meanings` has the headers, in order."""
    letters = {header: column_letters(number) for number, header in enumerate(meanings, 1)}
    choices = {f"{own}2:{own}{most_rows + 1}": _CHOICES[key] for key, own in letters.items() if key in _CHOICES}
    cells = [[row.get(header) for header in meanings] for row in rows]
    return Sheet([list(meanings), *cells], is_input=True, comments=meanings, choices=choices)


def _meanings(part: type[Validated], keys: Collection[str], names: list[str], in_use: list[str]) -> dict[str, str]:
    """Each header and its meaning. `names` are those that a key like `uses` may take."""
    plain = [key for key in keys if key not in NESTED]
    by_name = [key for key in keys if MEANINGS[key].column_for_each == "name"]
    spare = [f"{key}.{name}" for key in by_name for name in names[:_MOST_SPARE_COLUMNS]]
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
