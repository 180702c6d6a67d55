"""The arguments that several studies take beside an instance: a day of its calendar, and an export."""

from __future__ import annotations

import datetime
from collections.abc import Mapping
from typing import Any

from ..instances import Instance, InstanceError
from ..instances.errors import ContentError, DataError
from ..instances.overrides import source_table
from ..instances.readers.exports.lines_to_paste import Wording
from ..instances.readers.exports.source import Source, source_of
from ..instances.values.period_fields import When, when

Day = int | str | datetime.date
Export = Any
"""A path, a data frame, or a dictionary that says how the export is laid out."""


def named_day(instance: Instance, argument: str, value: Day) -> When:
    try:
        day = when(value)
    except ValueError as error:
        raise InstanceError(f"{argument}: {error}") from None
    if instance.start_date is None and not isinstance(day, int):
        raise ContentError(f"{argument}: {day} is a date, but the instance has no start_date; give a period's number")
    return day


def export_source(export: Export, wording: Wording, charset: str | None) -> Source:
    key = wording.setting()
    if isinstance(export, list | tuple) or (isinstance(export, Mapping) and "file" not in export):
        raise InstanceError(f"{key}: give a file's path, a data frame, or a dictionary with one of those under 'file'")
    try:
        return source_of(key, {"charset": charset} | source_table(export))
    except DataError as error:  # it is no fault of the instance's file
        raise InstanceError(str(error)) from None
