"""Classes, resources and stations from their grids. They are read together, since each names entries of another."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ...keys import CALENDAR_KEYS, LATE_KEYS, OWN_HOURS, QualityClass, Resource, Station, stated_span
from ...overrides import NESTED, resource_names, will_have_horizon
from ...sheets.entries import Entry, names_in, open_table, read_entries
from ...sheets.grid import Cell, Grid
from ...sheets.labels import Label
from ...sheets.layout import Key, Layout, Names, TotalsHints, header_word
from ...sheets.notes import Notes
from ...sheets.period_cells import holds_days
from ...sheets.table import Column, Record, Table
from ...sheets.totals import IS_TOTAL
from ...spans import SPANS
from ..key_meanings import ENTRIES, MEANINGS, meanings_of
from .entries import entries_in, field_of, names_in_data
from .extra_columns import check_extra_columns
from .reading import Reading, is_yes
from .route_column import SOURCE, adopt_route_column

_PER = "per"
LAYOUTS = {
    "classes": Layout(
        meanings_of(*(key for key in QualityClass.model_fields if key != SOURCE), IS_TOTAL),
        name_key="name",
        entry="class",
        entries=ENTRIES,
        totals=TotalsHints(summed=("count", "share"), essential=("price", "rate"), telling="price"),
    ),
    "resources": Layout(
        meanings_of(*(key for key in Resource.model_fields if key != _PER), IS_TOTAL),
        name_key="name",
        entry="resource",
        entries=ENTRIES,
        totals=TotalsHints(summed=("capacity",)),
        rows_are_resources=True,
    ),
    "stations": Layout(meanings_of(*Station.model_fields, IS_TOTAL), name_key="name", entry="station", entries=ENTRIES),
}
_REFERS_TO = {"classes": "resources", "stations": "classes"}
"""A class's uses name resources, and a station's rates name classes."""


def add_sections(reading: Reading, grids: Mapping[str, Grid], overrides: Mapping[str, Any]) -> None:
    """`grids` is by section. The overrides will be applied to the data later, and may add resources or a horizon."""
    more_resources = resource_names(overrides)
    notes = reading.findings.notes
    tables = {section: open_table(grid, LAYOUTS[section], notes) for section, grid in grids.items()}
    names = {
        section: names_in(tables[section]) if section in tables else names_in_data(reading.data.get(section))
        for section in LAYOUTS
    }
    names["resources"] += more_resources

    referred_to = {"resources": set(more_resources), "classes": set(), "stations": set()}
    for table in tables.values():
        _check_whole_mappings(table)
    for section, target in _REFERS_TO.items():
        if section in tables:
            _resolve_names(tables[section], Names(names[target]))
            referred_to[target] |= _references_in_table(tables[section])
        else:
            referred_to[target] |= _references_in_data(reading.data.get(section))

    has_horizon = will_have_horizon(reading.data, overrides)
    if "classes" in tables:
        referred_to["classes"] |= adopt_route_column(tables["classes"], has_horizon)
    if "resources" in tables:
        has_dates = overrides.get("start_date", reading.data.get("start_date")) is not None
        _adopt_span_column(tables["resources"], has_horizon, has_dates, notes)
    if "stations" in tables:
        _pass_over_other_closed(tables["stations"], has_horizon, notes)

    # Stored sheets have notes under headers like "operating hours", and must still open.
    not_needed = [IS_TOTAL, *OWN_HOURS, *LATE_KEYS]
    if names["stations"]:
        not_needed.append("rate")
    if reading.data.get("horizon") is None:
        not_needed += CALENDAR_KEYS
    for section, table in tables.items():
        check_extra_columns(table, notes, not_needed)
        # A last resource that no class uses changes no plan, so little evidence is needed to take it for a total.
        last = table.records[-1] if section == "resources" and table.records else None

        def is_stranger(record: Record, last: Record | None = last) -> bool:
            return record is last

        entries = read_entries(table, reading.findings, referred_to[section], is_stranger, stated_span(reading.data))
        reading.data[section] = [_nested(entry) for entry in entries]
        for position, entry in enumerate(entries):
            reading.cells[section, position] = entry.cells["name",]
            reading.cells |= {(section, position, *key): cell for key, cell in entry.cells.items()}


def _adopt_span_column(table: Table, has_horizon: bool, has_dates: bool, notes: Notes) -> None:
    """Stored sheets have a column "Per" for a unit like "kg". So it is the key only if every row can be read so."""
    header = next((own for own in table.extra if header_word(own.text) == _PER), None)
    if header is None:
        return
    table.extra.remove(header)
    filled = [(record, cell) for record in table.records if (cell := record.row.cells.get(header.column))]
    reasons = (_why_no_span(record, cell, has_horizon, has_dates) for record, cell in filled)
    if why := next(filter(None, reasons), None):
        notes.add(header.where, f"the column {header.text!r} is not a key, and is ignored, since {why}")
        return
    table.columns[_PER,] = Column(header, MEANINGS[_PER], [])
    for record, cell in filled:
        record.cells[_PER,] = cell


def _why_no_span(record: Record, cell: Cell, has_horizon: bool, has_dates: bool) -> str | None:
    word = cell.text.strip().lower()
    if word not in SPANS:
        return f"it holds {cell.text!r}, which is none of period, week and month"
    if not has_horizon:
        return "there is no horizon"
    if word == "period":
        return None
    if not has_dates:
        return f"a {word} needs a start_date"
    flag = record.cells.get(("per_period",))
    return f"per_period says yes beside its {word}" if flag and is_yes(flag.value) else None


def _pass_over_other_closed(table: Table, has_horizon: bool, notes: Notes) -> None:
    """A column "closed" of yes and no, of 1 and 0, or of remarks is the user's own, and so is any without a horizon."""
    column = table.columns.get(("closed",))
    cells = table.cells_under(column.header) if column else []
    is_ours = has_horizon and any(map(holds_days, cells)) and not any(cell.text == "0" for cell in cells)
    if cells and not is_ours:
        header = table.columns.pop(("closed",)).header
        why = "it holds no periods, dates or weekdays" if has_horizon else "there is no horizon"
        notes.add(header.where, f"the column {header.text!r} is ignored, since {why}")
        for record in table.records:
            record.cells.pop(("closed",), None)


def _check_whole_mappings(table: Table) -> None:
    """Only a data frame can hold a whole mapping in a cell."""
    for head in NESTED:
        if column := table.columns.get((head,)):
            cells = table.cells_under(column.header)
            if not table.grid.is_frame or not all(isinstance(cell.value, Mapping) for cell in cells):
                each = str(column.meaning.column_for_each)
                cure = f"write the header as {head}.{each.upper()}"
                raise column.header.error(f"{head} takes a column for each {each}; {cure}")


def _resolve_names(table: Table, names: Names) -> None:
    """Let a header such as `Uses.Labour (h)` name the resource `labour`, in hours."""
    renamed: dict[Key, Key] = {}
    taken: set[Key] = set()
    for key, column in table.columns.items():
        if column.meaning.column_for_each != "name" or len(key) == 1:
            continue
        name, annotation = names.resolve(key[1])
        if (key[0], name) in taken:
            raise column.header.error(f"there are two columns for {key[0]}.{name}; remove one")
        taken.add((key[0], name))
        if name != key[1]:
            renamed[key] = (key[0], name)
        if annotation:
            column.labels.append(Label(annotation, column.header))
    if renamed:
        table.rename(renamed)


def _references_in_table(table: Table) -> set[str]:
    in_headers = {key[1] for key in table.columns if len(key) > 1}
    whole = [(head,) for head in NESTED if (head,) in table.columns]
    mappings = [record.cells[key].value for key in whole for record in table.records if key in record.cells]
    return in_headers | {str(name) for mapping in mappings for name in mapping}


def _references_in_data(section: Any) -> set[str]:
    mappings = (field_of(entry, head) for entry in entries_in(section) for head in NESTED)
    return {str(name) for mapping in mappings if isinstance(mapping, Mapping) for name in mapping}


def _nested(entry: Entry) -> dict[str, Any]:
    data = {key[0]: value for key, value in entry.values.items() if len(key) == 1}
    for head in NESTED:
        by_column = {key[1]: value for key, value in entry.values.items() if len(key) > 1 and key[0] == head}
        if by_column:
            data[head] = {**data.get(head, {}), **by_column}
    return data
