"""A file's bytes, and its text however it was saved."""

from __future__ import annotations

import codecs
import contextlib
import os
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from ...errors import InstanceError
from ..notes import Notes
from ..size_limits import MAX_FILE_BYTES, check_size

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CHARSET_CURE = "name its code page with --charset (in Python, charset=), like cp1251, gbk or shift_jis"


@contextlib.contextmanager
def opened(path: Path) -> Iterator[BinaryIO]:
    """The file, if it may be read and is within the size limit."""
    try:
        with path.open("rb") as file:
            check_size(str(path), os.fstat(file.fileno()).st_size, MAX_FILE_BYTES)
            yield file
    except FileNotFoundError:
        raise InstanceError(f"{path}: no such file; check the name and the folder") from None
    except OSError as error:
        raise InstanceError(f"{path}: cannot be read ({error.strerror}); give a file that you may read") from None


def check_charset(charset: str | None) -> None:
    if charset is None:
        return
    try:
        "a".encode(charset)  # unlike a look-up, this refuses codecs that are not for text
    except (LookupError, TypeError, ValueError):
        raise InstanceError(
            f"charset: {charset!r} is unknown; give a code page like cp1251, gbk or shift_jis"
        ) from None


def read_text(path: Path, notes: Notes, charset: str | None, *, utf8_first: bool = False) -> str:
    """The file's text, with plain line ends.

    A byte-order mark outranks `charset`. With `utf8_first`, so does being valid UTF-8.
    """
    with opened(path) as file:
        raw = file.read(MAX_FILE_BYTES + 1)
    check_size(str(path), len(raw), MAX_FILE_BYTES)  # a pipe has no size beforehand
    if marked := _marked_encoding(raw):
        text = _decoded(raw, marked)
    else:
        text = _unmarked_text(raw, str(path), notes, charset, utf8_first)
    if text is None:
        tried = charset or "a known encoding"
        raise InstanceError(f"{path}: this is not text in {tried}; save it as UTF-8, or {_CHARSET_CURE}")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _marked_encoding(raw: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    # In UTF-16 without a mark, every other byte of a digit or a Latin letter is zero.
    start = raw[:200]
    if start.count(0) > len(start) / 8:
        return "utf-16-be" if start[0::2].count(0) > start[1::2].count(0) else "utf-16-le"
    return None


def _unmarked_text(raw: bytes, where: str, notes: Notes, charset: str | None, utf8_first: bool) -> str | None:
    as_utf8 = _decoded(raw, "utf-8")
    if as_utf8 is not None and (charset is None or utf8_first):
        return as_utf8
    if charset is None:
        notes.add(where, f"it is not UTF-8, so it was read as Windows-1252; if names come out wrong, {_CHARSET_CURE}")
        return _decoded(raw, "cp1252")
    as_asked = _decoded(raw, charset)
    if as_asked is None:
        return as_utf8
    if as_utf8 is not None and as_utf8 != as_asked:
        notes.add(where, f"it was read as {charset}, but is valid UTF-8 too; if names come out wrong, drop --charset")
    return as_asked


def _decoded(raw: bytes, encoding: str) -> str | None:
    try:
        return raw.decode(encoding)
    except UnicodeError:
        return None
