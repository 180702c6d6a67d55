"""What a user has yet to say about an export, in the form in which they say such things."""

from __future__ import annotations

import json
import os
import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from ...errors import InstanceError
from .source import Changes, Source


class UnsaidError(InstanceError):
    """The export can be read once the user has said more. `guess` is what they will most likely say."""

    def __init__(self, text: str, guess: Changes, *, is_placeholder: bool = False, among: str = "") -> None:
        """A placeholder, in capitals, stands where there is no evidence. `among` is the text's list of the headers."""
        super().__init__(text)
        self.guess, self.is_placeholder, self.among = guess, is_placeholder, among


def candidates_text(choices: Sequence[str]) -> str:
    """It ends a sentence, and gives each choice a line."""
    return "\n  ".join([". The candidates are:", *choices]) if choices else ""


class Wording(Protocol):
    def setting(self, *path: str) -> str:
        """The name of one, like "--date-column"."""

    def in_a_line(self, changes: Changes) -> str:
        """For a warning."""

    def to_paste(self, source: Source, changes: Changes) -> tuple[str, list[str]]:
        """What to do with the lines, and the lines."""


@dataclass(frozen=True)
class SetFlags:
    """For the command line, and for a workbook, whose settings take the same paths."""

    key: str

    def setting(self, *path: str) -> str:
        return ".".join([self.key, *path])

    def in_a_line(self, changes: Changes) -> str:
        assignments = (f"{self.setting(*path)}={_flag_value(value)}" for path, value in changes.items())
        return " ".join(f"--set {for_a_shell(assignment)}" for assignment in assignments)

    def to_paste(self, source: Source, changes: Changes) -> tuple[str, list[str]]:
        return "add these flags", [self.in_a_line(changes)]


@dataclass(frozen=True)
class DocumentLines(SetFlags):
    """For a TOML or JSON file, or for Python where there is none. The whole source is given, to replace the old one."""

    document: Path | None = None

    def in_a_line(self, changes: Changes) -> str:
        return ", ".join(f"{self.setting(*map(_toml_key, path))} = {_toml(value)}" for path, value in changes.items())

    def to_paste(self, source: Source, changes: Changes) -> tuple[str, list[str]]:
        said = {key: self._as_typed(key, value) for key, value in source.said_with(changes).items()}
        if self.document is None:
            settings = ", ".join(f"{key!r}: {_python(value)}" for key, value in said.items())
            return "pass this", [f"{self.key}={{{settings}}}"]
        if self.document.suffix.lower() == ".json":
            return f"put this in {self.document}", [f'"{self.key}": {json.dumps(said, ensure_ascii=False)}']
        lines = [f"[{self.key}]", *(f"{key} = {_toml(value)}" for key, value in said.items())]
        return f"remove {self.key} from {self.document}, and paste this at its end", lines

    def _as_typed(self, key: str, value: Any) -> Any:
        if key in ("columns", "where"):
            return {name: _one_or_a_list(texts) for name, texts in value.items()}
        if key in ("file", "names") and isinstance(value, str) and self.document:
            is_within = Path(value).is_relative_to(self.document.parent)
            return Path(os.path.relpath(value, self.document.parent) if is_within else value).as_posix()
        return list(value) if isinstance(value, tuple) else value


def _one_or_a_list(texts: str | Sequence[str]) -> str | list[str]:
    listed = [texts] if isinstance(texts, str) else list(texts)
    return listed[0] if len(listed) == 1 else listed


def for_a_shell(word: str) -> str:
    """In double quotes where those are safe, since Windows knows no others."""
    if shlex.quote(word) == word or re.search(r'["$`\\!]', word):
        return shlex.quote(word)
    return f'"{word}"'


def _flag_value(value: Any) -> str:
    """`--set` takes what starts with a bracket or a quote for JSON, and cuts a path at its last equals sign."""
    if value is None:
        return ""
    if isinstance(value, list) and len(value) == 1 and not re.search("[,;]", value[0]):
        value = value[0]
    if isinstance(value, str) and re.fullmatch(r'[^\[{"=][^=]*', value) and value.isprintable():
        return value
    return json.dumps(value, ensure_ascii=False).replace("=", "\\u003d")


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{_toml_key(name)} = {_toml(item)}" for name, item in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False)


def _toml_key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z_]+", name) else json.dumps(name, ensure_ascii=False)


def _python(value: Any) -> str:
    return repr(value) if isinstance(value, str | bool | dict | list) else "frame"
