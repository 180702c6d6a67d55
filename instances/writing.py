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
    with _writing(path):
        if path.is_dir():
            raise InstanceError(f"{path}: this is a folder; give a file name")
        if not path.parent.is_dir():
            raise InstanceError(f"{path}: the folder {path.parent} does not exist; create it first")
        if path.exists() and any(path.samefile(source) for source in inputs):
            raise InstanceError(f"{path}: this file is an input, and would be overwritten; choose another name")
        _try_writing_in(Path(os.path.realpath(path)).parent)


def _try_writing_in(folder: Path) -> None:
    """Permissions alone do not tell: a disk may be read-only, or a share may have rules of its own."""
    trial = folder / f".{secrets.token_hex(6)}"
    trial.touch()
    trial.unlink()


@contextlib.contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """A temporary file with the same ending, which takes the place of `path` once the block has filled it."""
    with _writing(path):
        target = Path(os.path.realpath(path))  # unlike Path.resolve, this never raises
        draft = target.with_name(f".{secrets.token_hex(6)}{path.suffix.lower()}")
        try:
            draft.touch()
            yield draft
            if target.exists():
                shutil.copymode(target, draft)
            os.replace(draft, target)
        finally:
            with contextlib.suppress(OSError):
                draft.unlink()


def write_text(path: Path, text: str, encoding: str = "utf-8") -> None:
    with atomic(path) as draft:
        draft.write_text(text, encoding=encoding, newline="")


def make_folder(path: Path) -> None:
    with _writing(path):
        path.mkdir(parents=True, exist_ok=True)
        _try_writing_in(path)


@contextlib.contextmanager
def _writing(path: Path) -> Iterator[None]:
    """Refuse a loop of symbolic links, and turn any failure of the file system within the block into a clear error."""
    try:
        with contextlib.suppress(FileNotFoundError, NotADirectoryError):
            path.stat()  # fails on a loop of links, which each version of Python resolves in another way
        yield
    except OSError as error:
        if error.errno == errno.ELOOP:
            fault = "its symbolic links run in a circle; remove the link, or choose another name"
        else:
            fault = f"cannot be written ({error.strerror}); close it if open, or choose another place"
        raise InstanceError(f"{path}: {fault}") from None
