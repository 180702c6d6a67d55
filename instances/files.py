"""Writing files: output that is whole or not there."""

from __future__ import annotations

import contextlib
import errno
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from pathlib import Path

from .errors import InstanceError


def check_output(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse, before any work is done, an output that could not be written or would replace an input."""
    try:
        _target(path)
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
    try:
        target = _target(path)
    except OSError as error:
        raise _unwritable(path, error) from None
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
        _target(path)
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise _unwritable(path, error) from None


def _target(path: Path) -> Path:
    """Where the path's symbolic links lead. The file need not exist yet."""
    with contextlib.suppress(FileNotFoundError, NotADirectoryError):
        path.stat()  # fails on a loop of links, which each version of Python resolves in another way
    return Path(os.path.realpath(path))


def _unwritable(path: Path, error: OSError) -> InstanceError:
    if error.errno == errno.ELOOP:
        return InstanceError(f"{path}: its symbolic links run in a circle; remove the link, or choose another name")
    return InstanceError(f"{path}: cannot be written ({error.strerror}); close it if open, or choose another place")
