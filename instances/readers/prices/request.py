"""What a user can say about a price history, and the flags and keywords that say it."""

from __future__ import annotations

import datetime
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any

from ...errors import DataError, InstanceError, listing
from ...values import period_fields
from ...values.dates.spellings import first_day
from ...values.fields import Name, kind
from ..exports.lines_to_paste import for_a_shell
from ..exports.source import Changes, Source


def _day_or_month(value: Any) -> datetime.date:
    return (isinstance(value, str) and first_day(value)) or period_fields.date(value)


class PriceSource(Source):
    class_name: Name | None = None
    since: Annotated[datetime.date, *kind(_day_or_month)] | None = None
    rate_by: Name | None = None


class FitKeywords:
    """For Python."""

    def setting(self, *path: str) -> str:
        return f"{path[1]}_column" if path[0] == "columns" and len(path) > 1 else path[0]

    def in_a_line(self, changes: Changes) -> str:
        keywords = {self.setting(*path): value for path, value in changes.items() if path[0] != "where"}
        where = {path[1]: value for path, value in changes.items() if path[0] == "where" and value is not None}
        return ", ".join(f"{name}={value!r}" for name, value in (keywords | {"where": where}).items() if value)

    def to_paste(self, source: Source, changes: Changes) -> tuple[str, list[str]]:
        return "pass these keywords", [self.in_a_line(_whole(source, changes))]


class FitFlags(FitKeywords):
    """For the command line."""

    def setting(self, *path: str) -> str:
        return "--" + super().setting(*path).replace("_", "-")

    def in_a_line(self, changes: Changes) -> str:
        return " ".join(self._flags(changes))

    def to_paste(self, source: Source, changes: Changes) -> tuple[str, list[str]]:
        return "use these flags in place of any with the same name", [self.in_a_line(_whole(source, changes))]

    def _flags(self, changes: Changes) -> Iterator[str]:
        for path, given in changes.items():
            if given is True:
                yield self.setting(*path)
                continue
            for value in given if isinstance(given, list | tuple) else filter(None, [given]):
                yield f"{self.setting(*path)} {for_a_shell(f'{path[1]}={value}' if path[0] == 'where' else value)}"


def _whole(source: Source, changes: Changes) -> Changes:
    """One condition cannot be given without the others."""
    if not any(path[0] == "where" for path in changes):
        return changes
    return {("where", header): list(values) for header, values in source.where.items()} | dict(changes)


def price_source(
    file: Any, wording: FitKeywords, columns: Mapping[str, str | Sequence[str] | None], **settings: Any
) -> PriceSource:
    named = {key: headers for key, headers in columns.items() if headers is not None}
    try:
        source = PriceSource(file=file, columns=named, **settings)
    except DataError as error:
        faults = [
            f"{'prices' if key == 'file' else wording.setting(str(key))}:{text.partition(':')[2]}"
            for (key, *_), text in error.faults
        ]
        raise InstanceError(listing(faults)) from None
    if source.class_name and "class" in source.columns:
        both = f"{wording.setting('class_name')} and {wording.setting('columns', 'class')}"
        raise InstanceError(f"{both} contradict each other; give one of the two")
    return source
