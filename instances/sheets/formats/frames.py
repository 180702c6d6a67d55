"""A data frame as a grid, so that it is read by the rules of a sheet. narwhals stands for pandas, polars and Arrow."""

from __future__ import annotations

import datetime
import math
from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import InstanceError
from ...values.rounded_fractions import widened
from ..grid import WHOLE_SHEET, Cell, Extent, Grid, Origin, Row
from ..layout import Layout
from ..size_limits import OversizeError

_TIMES = datetime.date | datetime.time | datetime.timedelta | np.datetime64 | np.timedelta64


def is_frame(value: Any) -> bool:
    # Asked of the type, since a lazy frame would work out its columns to answer.
    return hasattr(type(value), "columns")


def read_frame(native: Any, title: str, layout: Layout | None, extent: Extent = WHOLE_SHEET) -> Grid:
    """`title` is what messages call the frame. With a `layout`, an index that holds its names becomes a column."""
    import narwhals as nw

    where, headers, most_rows = f"{title} (data frame)", None, extent.most_rows
    if nw.dependencies.is_pandas_like_dataframe(native):
        native, headers = _flattened(native, where, layout)
    try:
        frame = nw.from_native(native).head(most_rows + 1)
    except (TypeError, ValueError) as error:
        raise InstanceError(f"{where}: it cannot be read ({error}); give a pandas or polars DataFrame") from None
    if isinstance(frame, nw.LazyFrame):
        frame = frame.collect()
    if len(frame) > most_rows:
        raise OversizeError(where, most_rows, "rows")

    headers = headers or frame.columns
    grid = Grid(Origin(where, tuple(headers)), replace(extent, most_rows=most_rows + 1))
    grid.add(_row(grid, 0, headers))
    narrow = [column for column, dtype in enumerate(frame.schema.values()) if dtype == nw.Float32]
    gaps = frame.select(nw.all().is_null()).iter_rows()
    for number, (values, missing) in enumerate(zip(frame.iter_rows(), gaps, strict=True), 1):
        given = [None if absent else value for value, absent in zip(values, missing, strict=True)]
        for column in narrow:
            if given[column] is not None:
                given[column] = widened(np.float32(given[column]))
        grid.add(_row(grid, number, given))
        if grid.is_cut_short:
            break
    return grid


def with_index_as_columns(native: Any) -> Any:
    """For a table with several columns that could be a pandas index. Without a name, only one of dates counts."""
    import narwhals as nw

    if not nw.dependencies.is_pandas_like_dataframe(native):
        return native
    if native.index.dtype.kind == "M" and native.index.name is None:
        native = native.rename_axis("index")
    levels = [name for name in native.index.names if name is not None and name not in native.columns]
    return native.reset_index(levels) if levels else native


def _flattened(frame: Any, where: str, layout: Layout | None) -> tuple[Any, list[str]]:
    """A pandas frame with its columns numbered, since their headers may repeat; and those headers.

    The index becomes a column where it holds the names.
    """
    headers = [_header(column) for column in frame.columns]
    frame = frame.set_axis([str(number) for number in range(len(headers))], axis=1)
    if layout is None or frame.empty or any(map(layout.is_name_header, headers)):
        return frame, headers
    levels = [_header(level) for level in frame.index.names]
    for position, level in enumerate(levels):
        if layout.is_name_header(level):
            return frame.assign(from_index=frame.index.get_level_values(position)), [*headers, level]
    if any(levels) or isinstance(frame.index[0], str):
        index = f"the index {', '.join(map(repr, levels))}" if any(levels) else "the index"
        wanted = layout.name_header
        cure = f'if {index} holds the {wanted}s, call it so with rename_axis("{wanted}")'
        raise InstanceError(f"{where}: there is no column {wanted!r}; add one or, {cure}")
    return frame, headers


def _header(label: Any) -> str:
    """The levels of a header, like ("uses", "labour"), are joined by dots."""
    levels = label if isinstance(label, tuple) else (label,)
    return ".".join(str(level) for level in levels if level is not None and str(level))


def _row(grid: Grid, number: int, values: list[Any]) -> Row:
    cells, skipped = {}, grid.skipped_columns
    for column, value in enumerate(values, 1):
        if column in skipped:
            continue
        cell = Cell(grid.origin, number, column, value)
        if isinstance(value, _TIMES):
            cell.fault = f"{value} is a date or a length of time; give a plain number, in the instance's unit of time"
        # polars tells NaN from null, and pandas does not. To both, it is a key left out.
        is_nan = isinstance(value, float) and math.isnan(value)
        if not is_nan and not cell.empty:
            cells[column] = cell
    return Row(number, cells)
