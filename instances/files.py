"""Reading and writing files: text however it was saved, and output that is whole or not there."""

from __future__ import annotations

import codecs
import contextlib
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from pathlib import Path

from .errors import InstanceError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except FileNotFoundError:
        raise InstanceError(f"{path}: no such file; check the name and the folder") from None
    except OSError as error:
        raise InstanceError(f"{path}: cannot be read ({error.strerror}); give a file that you may read") from None


def read_text(path: Path, notes: list[str]) -> str:
    """The file's text with plain line ends. A guessed encoding is added to `notes`."""
    raw = read_bytes(path)
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), None)
    if encoding is None and raw[:200].count(0) > len(raw[:200]) / 8:  # UTF-16 without a mark
        encoding = "utf-16-be" if raw[0:200:2].count(0) > raw[1:200:2].count(0) else "utf-16-le"
    for attempt in [encoding] if encoding else ["utf-8", "cp1252"]:
        with contextlib.suppress(UnicodeDecodeError):
            text = raw.decode(attempt)
            if attempt == "cp1252":
                notes.append(f"{path} is not UTF-8, so it was read as Windows-1252; check accented names")
            return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    raise InstanceError(f"{path}: this is not text in a known encoding; save it as UTF-8")


def check_output(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse, before any work is done, an output that could not be written or would replace an input."""
    try:
        if path.is_dir():
            raise InstanceError(f"{path}: this is a folder; give a file name")
        if not path.parent.is_dir():
            raise InstanceError(f"{path}: the folder {path.parent} does not exist; create it first")
        if path.exists() and any(path.samefile(source) for source in inputs):
            raise InstanceError(f"{path}: this file is an input, and would be overwritten; choose another name")
    except OSError as error:
        raise _unwritable(path, error) from None


@contextlib.contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """A temporary file with the same ending, which takes the place of `path` once the block has filled it."""
    target = path.resolve()
    draft = target.with_name(f".{secrets.token_hex(6)}{path.suffix.lower()}")
    try:
        draft.touch()
        yield draft
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except OSError as error:
        raise _unwritable(path, error) from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def write_text(path: Path, text: str, encoding: str = "utf-8") -> None:
    with atomic(path) as draft:
        draft.write_text(text, encoding=encoding, newline="")


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise _unwritable(path, error) from None


def _unwritable(path: Path, error: OSError) -> InstanceError:
    return InstanceError(f"{path}: cannot be written ({error.strerror}); close it if open, or choose another place")
