"""What a user can say about an export. The same description serves every kind of table."""

from __future__ import annotations

import contextlib
import datetime
import json
import os
import re
import tomllib
from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field

from ...errors import DataError
from ...overrides import with_setting
from ...sheets.formats.frames import is_frame
from ...sheets.formats.text import check_charset
from ...sheets.layout import Layout
from ...validated import Validated
from ...values import fields
from ...values.dates.formats import DateFormat
from ...values.fields import Flag, Name, kind, shown

Changes = Mapping[tuple[str, ...], Any]
"""To a source, by path, like {("columns", "date"): "Posting Date"}."""

_MARKS = {",": ",", "comma": ",", ".": ".", "point": "."}


def match_key(text: str) -> str:
    """Equal for texts that differ only in case, in spacing and in what cannot be seen; and for 101 and 101.0."""
    return re.sub(r"^(\d+)\.0+$", r"\1", visible(text).replace(" ", "").casefold())


def visible(text: str) -> str:
    """On one line, and without control characters, so that a user can type it."""
    text = fields.name_key(text)
    return text if text.isprintable() else "".join(filter(str.isprintable, text))


def from_text(value: Any) -> Any:
    """A cell or a flag holds a list or a table as text, in JSON or TOML."""
    if isinstance(value, str) and value.startswith(("[", "{")):
        with contextlib.suppress(ValueError, RecursionError):
            return json.loads(value)
        with contextlib.suppress(ValueError, RecursionError):
            return tomllib.loads(f"value = {value}")["value"]
    return value


def _as_cell_text(value: Any) -> str:
    if isinstance(value, str | bool | datetime.date):
        return str(value)
    if fields.is_real(value):
        return str(value).removesuffix(".0")
    raise ValueError(f"{shown(value)} is nothing that a cell holds; give text or a number")


def _texts(value: Any) -> tuple[str, ...]:
    listed = fields.as_list(from_text(value))
    return tuple(map(_as_cell_text, listed if isinstance(listed, list | tuple | set | frozenset) else [listed]))


def _lists(value: Any) -> dict[str, tuple[str, ...]]:
    table = from_text(value)
    if not isinstance(table, Mapping):
        raise ValueError(f'{shown(value)} should be a table, like {{ name = "value", other = ["one", "two"] }}')
    lists = {}
    for name, given in table.items():
        texts = _texts(given)
        if not texts:
            raise ValueError(f"the list for {name!r} is empty; fill it, or remove it")
        lists[_as_cell_text(name)] = texts
    return lists


def _names(value: Any) -> Any:
    table = from_text(value)
    if not isinstance(table, Mapping):
        return _file(value)
    return {_as_cell_text(words): fields.text(name) for words, name in table.items()}


def _file(value: Any) -> Any:
    if is_frame(value):
        return value
    if not isinstance(value, str | os.PathLike) or "\0" in os.fspath(value):
        raise ValueError(f"{shown(value)} is no file; give the path of a CSV file or a workbook, or a data frame")
    return os.fspath(value)


def _charset(value: Any) -> str:
    try:
        check_charset(value)
    except ValueError as error:
        raise ValueError(str(error).removeprefix("charset: ")) from None
    return str(value)


def _date_format(value: Any) -> str:
    DateFormat.of(fields.text(value))
    return str(value)


def _decimal(value: Any) -> str:
    if mark := _MARKS.get(str(value).strip().casefold()):
        return mark
    raise ValueError(f'{shown(value)} is no decimal mark; write "," or "."')


_CELL_SCHEMA = {"type": ["string", "number", "boolean"]}
_Lists = Annotated[
    dict[str, tuple[str, ...]],
    *kind(_lists, type="object", additionalProperties={"anyOf": [_CELL_SCHEMA, {"type": "array", "minItems": 1}]}),
]
_Headers = Annotated[tuple[str, ...], *kind(_texts, type=["string", "array"], items=_CELL_SCHEMA)]
_Names = Annotated[Any, *kind(_names, type=["object", "string"], additionalProperties={"type": "string"})]


class Source(Validated):
    """Another system's export, and how it is laid out."""

    class_key: ClassVar[str] = "class"
    """What the user calls the column that says what a row is of."""

    file: Annotated[Any, *kind(_file, type="string")] = Field(description="A CSV file or a workbook")
    sheet: Name | None = Field(default=None, description="The title of the workbook's sheet")
    charset: Annotated[str, *kind(_charset, type="string")] | None = Field(
        default=None, description="The code page of text that is not UTF-8"
    )
    no_header: Flag = Field(default=False, description='The first row is data; the columns are "Column A" and so on')
    columns: _Lists = Field(default_factory=dict, description="The header for each key, like class and count")
    ignore: _Headers = Field(default=(), description="Columns that do not matter, and get no warning")
    fill_down: _Headers = Field(default=(), description="A row that is empty in this column continues the one above")
    one_per_row: Flag = Field(default=False, description="Each row is one unit")
    assume_zero: Flag = Field(default=False, description="A missing count is 0, and so is a stock below 0")
    where: _Lists = Field(default_factory=dict, description="Keep the rows with one of these values, in each column")
    names: _Names = Field(default_factory=dict, description="The class for the export's words, or a table's path")
    skip_others: Flag = Field(default=False, description="Leave out the rows of no class")
    date_format: Annotated[str, *kind(_date_format, type="string")] | None = Field(
        default=None, description='Like "DD.MM.YYYY"'
    )
    decimal: Annotated[str, *kind(_decimal, enum=list(_MARKS))] | None = Field(
        default=None, description='The decimal mark: "," or "."'
    )

    def said(self) -> dict[str, Any]:
        """The keys that were given."""
        return {key: value for key, value in self if key in self.model_fields_set}

    def word_for(self, key: str) -> str:
        """The user's word for one of a reader's keys, under `columns`."""
        return self.class_key if key == Source.class_key else key

    def names_column(self, key: str) -> bool:
        return self.word_for(key) in self.columns

    @cached_property
    def named_headers(self) -> list[str]:
        """Under `columns` and `where`."""
        return [*(text for texts in self.columns.values() for text in texts), *self.where]

    def may_be_header(self, text: str, layout: Layout) -> bool:
        return match_key(text) in self._header_keys or layout.is_header(text)

    @cached_property
    def _header_keys(self) -> set[str]:
        return set(map(match_key, self.named_headers))

    def said_with(self, changes: Changes) -> dict[str, Any]:
        """It is not validated, since the changes may hold a placeholder."""
        said = self.said()
        for path, value in changes.items():
            said = with_setting(said, path, value)
        return said

    def changed(self, changes: Changes) -> Self:
        return type(self)(**self.said_with(changes))


def source_of(key: str, said: Mapping[Any, Any], model: type[Source] = Source) -> Source:
    """Its faults are named from the `key` that holds it, like deliveries.sheet."""
    try:
        return model(**{str(setting): value for setting, value in said.items()})
    except DataError as error:
        raise DataError([(place, f"{key}.{text}") for place, text in error.faults]) from None
