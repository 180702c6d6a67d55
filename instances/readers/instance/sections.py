"""Each section's entries from its grid. They are read together, since each names entries of another."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ...item_keys import listed_items
from ...keys import CALENDAR_KEYS, LATE_KEYS, OWN_HOURS, stated_span
from ...overrides import ITEM_SECTIONS, NESTED, names_changed, will_have_horizon, will_have_items
from ...sheets.cell_values import name_in, name_of
from ...sheets.entries import Entry, names_in, open_table, read_entries
from ...sheets.grid import Cell, Grid
from ...sheets.labels import Label
from ...sheets.layout import Key, Names, header_word
from ...sheets.notes import Notes
from ...sheets.period_cells import holds_days
from ...sheets.table import Column, Record, Table
from ...sheets.totals import IS_TOTAL, mentions_total
from ...spans import SPANS
from ...values.fields import as_list
from ..key_meanings import MEANINGS
from .entries import entries_in, field_of, names_in_data
from .extra_columns import check_extra_columns
from .layouts import LAYOUTS, MAKING_KEYS, PER, layout_of
from .reading import Reading, is_yes
from .route_column import adopt_route_column

_REFERS_TO = {"classes": ("resources", "items"), "stations": ("classes",)}
"""A class's uses name resources or items, and a station's rates name classes."""
_SELLING = ("markets", "orders")
_ITEM = ("item",)


def add_sections(reading: Reading, grids: Mapping[str, Grid], overrides: Mapping[str, Any]) -> None:
    """`grids` is by section. The overrides will be applied later, and may add resources, items or a horizon."""
    notes = reading.findings.notes
    has_items = "items" in grids or will_have_items(reading.data, overrides)
    tables = {section: open_table(grid, layout_of(section, has_items), notes) for section, grid in grids.items()}
    names = {
        section: names_in(tables[section]) if section in tables else names_in_data(reading.data.get(section))
        for section in LAYOUTS
    }
    referred_to: dict[str, set[str]] = {section: set() for section in LAYOUTS}
    for section in ("resources", *ITEM_SECTIONS):
        names[section] += names_changed(overrides, section)
        referred_to[section].update(names_changed(overrides, section))

    for table in tables.values():
        _check_whole_mappings(table)
    for section, targets in _REFERS_TO.items():
        if section in tables:
            _resolve_names(tables[section], Names([name for target in targets for name in names[target]]))
            references = _references_in_table(tables[section])
        else:
            references = _references_in_data(reading.data.get(section))
        for target in targets:
            referred_to[target] |= references

    items = Names(names["items"])
    for section in filter(tables.__contains__, _SELLING):
        referred_to["items"].update(*(_items_in(record.cells.get(_ITEM), items) for record in tables[section].records))
        referred_to[section] |= _rows_with_words(tables[section])

    has_horizon = will_have_horizon(reading.data, overrides)
    if "classes" in tables:
        # With items, a row without a count is likelier a step with a misspelt source than a class that awaits returns.
        in_families = adopt_route_column(tables["classes"], names["items"], has_horizon and not has_items)
        referred_to["classes"] |= in_families
        referred_to["items"] |= in_families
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
    not_needed = [key for key in not_needed if key not in MAKING_KEYS]  # which only an instance with items looks for
    for section, table in tables.items():
        check_extra_columns(table, notes, [IS_TOTAL] if section in ITEM_SECTIONS else not_needed)
        _add_entries(reading, section, table, referred_to[section], items)


def _add_entries(reading: Reading, section: str, table: Table, known: set[str], items: Names) -> None:
    """Rows with the `known` names are no totals."""

    def is_stranger(record: Record) -> bool:
        if section == "orders":
            return _ITEM not in record.cells
        # A last resource that no class uses changes no plan, so little evidence is needed to take it for a total.
        return section == "resources" and record is table.records[-1]

    entries = read_entries(table, reading.findings, known, is_stranger, stated_span(reading.data))
    for position, entry in enumerate(entries):
        if _ITEM in entry.cells:
            entry.values[_ITEM] = _items_in(entry.cells[_ITEM], items)
        reading.cells[section, position] = entry.cells["name",]
        reading.cells |= {(section, position, *key): cell for key, cell in entry.cells.items()}
    reading.data[section] = [_nested(entry) for entry in entries]


def _items_in(cell: Cell | None, items: Names) -> list[str]:
    """Only a data frame can hold a list in a cell."""
    if cell is None:
        return []
    if isinstance(listed := as_list(cell.value), list | tuple):
        return [items.find(str(name)) or str(name) for name in listed]
    return listed_items(name_in(cell), items.find)


def _rows_with_words(table: Table) -> set[str]:
    """Counts of 5, 5 and 10 are common among orders. But no row of totals names an item or a span."""
    names = (name_of(table, record) for record in table.records if record.cells.keys() & {_ITEM, (PER,)})
    return {name for name in names if name and not mentions_total(name)}


def _adopt_span_column(table: Table, has_horizon: bool, has_dates: bool, notes: Notes) -> None:
    """Stored sheets have a column "Per" for a unit like "kg". So it is the key only if every row can be read so."""
    header = next((own for own in table.extra if header_word(own.text) == PER), None)
    if header is None:
        return
    table.extra.remove(header)
    filled = [(record, cell) for record in table.records if (cell := record.row.cells.get(header.column))]
    reasons = (_why_no_span(record, cell, has_horizon, has_dates) for record, cell in filled)
    if why := next(filter(None, reasons), None):
        notes.add(header.where, f"the column {header.text!r} is not a key, and is ignored, since {why}")
        return
    table.columns[PER,] = Column(header, MEANINGS[PER], [])
    for record, cell in filled:
        record.cells[PER,] = cell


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
