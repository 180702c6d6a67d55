"""TOML and JSON documents."""

from __future__ import annotations

import json
import tomllib
from pathlib import Path
from typing import Any

from ..errors import InstanceError
from ..files import read_text

_CURES = {"“": "replace the curly quotes with straight ones", "\xa0": "replace the no-break spaces with plain ones"}


def read_document(path: Path, notes: list[str]) -> dict[str, Any]:
    noted, text = len(notes), read_text(path, notes)
    kind = "JSON" if path.suffix.lower() == ".json" else "TOML"
    try:
        data = json.loads(text, object_pairs_hook=_without_repeats) if kind == "JSON" else tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        cure = next((cure for character, cure in _CURES.items() if character in text), "correct it there")
        cure += ", and save the file as UTF-8" * (len(notes) > noted)
        raise InstanceError(f"{path}: not valid {kind}: {error}; {cure}") from None
    if not isinstance(data, dict):
        raise InstanceError(f"{path}: the document should be one object, {{ ... }}, of keys and values")
    return data


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data: dict[str, Any] = {}
    for key, value in pairs:
        if key in data:
            raise ValueError(f"the key {key!r} is given twice in one object")
        data[key] = value
    return data
