"""The sheet of settings: a key in one column, and its value in the next or in the one headed "value"."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ...errors import nearest, suggestion
from ...keys import CALENDAR_KEYS, SETTING_KEYS, stated_span
from ...overrides import COUNT_SOURCES, SOURCES, source_table, with_setting
from ...sheets.appearance import clear_covered, report_unseen
from ...sheets.cell_values import KeyReader, name_in, notation_of
from ...sheets.grid import Cell, Grid, Row
from ...sheets.labels import Label, refuse_scaling_remark
from ...sheets.layout import Key, Layout, annotation_of, header_word
from ...sheets.notes import Notes
from ...sheets.period_cells import holds_days
from ...sheets.table import report_title
from ...values.numerals import is_numeral, starts_with_figure
from ...values.period_fields import listed_days
from ...values.units import parse_unit
from ..key_meanings import MEANINGS, meanings_of
from .reading import Reading
from .sources import source_model

_LAYOUT = Layout(meanings_of(*SETTING_KEYS), name_key="name")
_CLOSED = ("closed",)
_UNIT_HEADERS = ("unit", "units", "uom", "unit_of_measure")


@dataclass(frozen=True)
class _Places:
    """The columns of the sheet, and the number of its first row with a key."""

    top: int
    key: int
    value: int | None
    unit: int | None


@dataclass(frozen=True)
class _Setting:
    row: Row
    value: Cell
    labels: list[Label]
    more_values: list[Cell]
    """Of `closed`, whose list may go on in the next cells."""


def add_settings(reading: Reading, grid: Grid) -> None:
    notes = reading.findings.notes
    clear_covered(grid)
    places = _find_places(grid)
    given: dict[Key, _Setting] = {}
    for row in grid.rows:
        if _take_source_setting(reading, grid, row, places):
            continue
        if found := _read_row(grid, row, places, notes):
            key, setting = found
            if key in given:
                raise row.cells[places.key].error(f"{'.'.join(key)} is given twice; remove one")
            given[key] = setting

    report_unseen(grid, ((".".join(key), setting.row, [setting.value]) for key, setting in given.items()), notes)
    notation = notation_of(grid, ((MEANINGS[key[0]], setting.value) for key, setting in given.items()))
    for key in sorted(given, key=lambda key: key == _CLOSED):  # its dates are judged by the horizon, so it comes last
        setting = given[key]
        cells = _single_days([setting.value, *setting.more_values]) if key == _CLOSED else [setting.value]
        span = stated_span(reading.data) if key == _CLOSED else None
        every_cell = cells or [setting.value]
        reader = KeyReader(MEANINGS[key[0]], setting.labels, every_cell, notation, reading.findings, expected=span)
        values = [reader.read(cell) for cell in cells]
        owner = reading.data.setdefault(key[0], {}) if len(key) > 1 else reading.data
        owner[key[-1]] = values if key == _CLOSED else values[0]
        reading.cells[key] = setting.value


def _take_source_setting(reading: Reading, grid: Grid, row: Row, places: _Places) -> bool:
    """If the row's key is a path like deliveries.columns.date, put its value into that source."""
    label = row.cells.get(places.key)
    head, _, rest = label.text.partition(".") if label else ("", "", "")
    key = header_word(head)
    if key not in SOURCES:
        return False
    path = _path_within_source(rest)
    # Stored sheets have titles above their keys, like "Prices | as of March".
    is_a_path = bool(rest) and path[0] in source_model(key).model_fields
    if key not in COUNT_SOURCES and row.number < places.top and not is_a_path:
        return False
    value = _value_cell(grid, row, places)
    if value is None:
        return bool(rest)  # a path is a key left out, and the bare word a title
    if value.fault:
        raise value.error(value.fault)

    said = source_table(reading.data.get(key))
    earlier = said.get(path[0])
    if isinstance(earlier, dict) and len(path) > 1:
        earlier = earlier.get(path[1])
    if earlier is not None:
        raise value.error(f"{key}.{'.'.join(path)} is given twice; remove one, and list several values with commas")
    reading.data[key] = with_setting(said, path, name_in(value))
    return True


def _path_within_source(text: str) -> list[str]:
    """Our own words may be spelt as freely as any key. The export's headers and names are kept as they are."""
    setting, _, name = text.partition(".")
    setting = header_word(setting) or "file"
    if not name:
        return [setting]
    return [setting, header_word(name) if setting in ("columns", "each") else name.strip()]


def _single_days(cells: list[Cell]) -> list[Cell]:
    """A cell like "Sat, Sun" as one cell for each."""
    single = []
    for cell in cells:
        is_text = isinstance(cell.value, str) and not cell.fault
        single += [replace(cell, value=part) for part in listed_days(cell.text)] if is_text else [cell]
    return single


def _find_places(grid: Grid) -> _Places:
    keyed = [
        (header.rank, cell.column, cell.row)
        for row in grid.rows
        for cell in row.cells.values()
        if isinstance(cell.value, str) and (header := _LAYOUT.header(cell.text))
    ]
    column = min(keyed, default=(0, 1, 0))[1]
    top = min((row for _, own_column, row in keyed if own_column == column), default=0)
    headers = {
        header_word(cell.text): cell.column
        for row in reversed(grid.rows)
        if row.number < top
        for cell in reversed(row.cells.values())
    }
    unit = next((headers[word] for word in _UNIT_HEADERS if word in headers), None)
    return _Places(top, column, headers.get("value"), unit)


def _read_row(grid: Grid, row: Row, places: _Places, notes: Notes) -> tuple[Key, _Setting] | None:
    label, value = row.cells.get(places.key), _value_cell(grid, row, places)
    header = _LAYOUT.header(label.text) if label else None
    if value is not None and header_word(value.text) == "value":
        _check_header_row(row, value, notes)
        return None
    if value is None:
        _check_row_without_value(row, label, is_key=header is not None, notes=notes)
        return None
    is_near_miss = label is not None and nearest(header_word(label.text), SETTING_KEYS, 0.75)
    if header is None and row.number < places.top and not is_near_miss:
        report_title(row, notes)
        return None

    if label is None:
        raise value.error("the value has no key beside it; add one, or remove the value")
    if header is None:
        cure = suggestion(header_word(label.text), SETTING_KEYS)
        raise label.error(f"unknown setting {label.text!r} = {value.text!r}; {cure}")
    if (other := _LAYOUT.header(value.text)) and other.rank == 0 and other.key[0] not in CALENDAR_KEYS:
        raise label.error(f"unknown setting {label.text!r} = {value.text!r}; put each key in a row of its own")
    if header.key == ("operating_in",):
        cure = "write the key like operating_in.Fri or operating_in.2027-03-13"
        raise label.error(f"operating_in takes a row for each period; {cure}")
    labels = [Label(header.annotation, label)] if header.annotation else []
    more_values = []
    for cell in row.cells.values():
        if cell is label or cell is value:
            continue
        is_unit = parse_unit(cell.text).is_known and not starts_with_figure(cell.text)
        if header.key == _CLOSED and cell.column > value.column and holds_days(cell):
            more_values.append(cell)
        elif cell.column == places.unit or is_unit:
            labels.append(Label(cell.text, cell))
        else:
            _check_remark(cell, notes)
    return header.key, _Setting(row, value, labels, more_values)


def _value_cell(grid: Grid, row: Row, places: _Places) -> Cell | None:
    merged = [area for area in grid.merged if row.number in area.rows]
    after_key = next((area.columns.stop for area in merged if places.key in area.columns), places.key + 1)
    column = places.value or after_key
    for area in merged:
        if column in area.columns and area.rows.start < row.number and places.key in row.cells:
            above = next((other.cells.get(column) for other in grid.rows if other.number == area.rows.start), None)
            doubt = f"the value is merged over several rows, and is read for {row.cells[places.key].text} too"
            return replace(above, doubt=doubt) if above else None
    return row.cells.get(column)


def _check_header_row(row: Row, value: Cell, notes: Notes) -> None:
    for cell in row.cells.values():
        refuse_scaling_remark(cell, cell.text)
    annotation = annotation_of(value.text)
    if parse_unit(annotation).percent:
        raise value.error(f"{value.text!r} cannot hold for every setting; put the % in the cells that need it")
    if annotation:
        notes.add(value.where, f"{annotation!r} is ignored, and each value is read as it stands")


def _check_row_without_value(row: Row, label: Cell | None, *, is_key: bool, notes: Notes) -> None:
    """A key without a value is left out. Anything else where the keys stand is a title."""
    if label is not None and not is_key:
        report_title(row, notes)
        return
    for cell in row.cells.values():
        if cell is not label:
            _check_remark(cell, notes)


def _check_remark(cell: Cell, notes: Notes) -> None:
    """The other columns are free for notes. But a figure there may be meant as the value."""
    if cell.is_number or is_numeral(cell.text):
        text = f"{cell.text} is not in the column of values, and is ignored"
        notes.add(cell.where, text, "figures stand beside the column of values")
    else:
        refuse_scaling_remark(cell, cell.text)
