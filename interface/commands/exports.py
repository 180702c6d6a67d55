"""An export that a command takes beside the instance. --set says how it is laid out, under the export's own word."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

from ...instances import InstanceError
from ...instances.overrides import apply_overrides
from .common import overrides


def laid_out(word: str, path: Path | None, sets: Sequence[str] | None) -> dict[str, Any] | None:
    """The file, with all that is set under `word`, as in made.columns.date."""
    own = [text for text in sets or () if text.startswith(f"{word}.")]
    if path is None:
        if own:
            raise InstanceError(f"--set {own[0]}: there is no such export; name its file with --{word} FILE")
        return None
    changes = overrides([text.replace(word, "on_hand", 1) for text in own])  # any source's settings are alike
    return dict(apply_overrides({"on_hand": {"file": str(path)}}, changes)["on_hand"])


def sets_beside(words: Collection[str], sets: Sequence[str] | None) -> list[str]:
    """Those that are left for the instance."""
    return [text for text in sets or () if not text.startswith(tuple(f"{word}." for word in words))]


def files_of(*exports: dict[str, Any] | None) -> list[Path]:
    """Those that exist, and so must not be overwritten."""
    named = [export.get(key) for export in exports if export for key in ("file", "names")]
    return [Path(own) for own in named if isinstance(own, str) and Path(own).exists()]
