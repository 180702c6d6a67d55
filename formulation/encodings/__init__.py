"""Ways to write "profit is this table at k" as linear constraints. Each is one file, behind `Encoding`."""

from __future__ import annotations

from importlib import import_module

from ...instances import InstanceError
from ...instances.errors import suggestion
from .base import Encoding
from .own import OwnEncoding

__all__ = ["ALL", "NAMES", "TEXTBOOK", "Encoding", "EncodingChoice", "get_encoding"]

TEXTBOOK = ("binary", "sos2", "incremental", "log", "secant", "bigm")
_CLASSES = {
    "binary": "Binary",
    "sos2": "SOS2",
    "incremental": "Incremental",
    "log": "Log",
    "secant": "Secant",
    "bigm": "BigM",
    "multiple_choice": "MultipleChoice",
    "zigzag": "ZigZag",
    "runs": "Runs",
}
ALL = tuple(_CLASSES)
NAMES = ("auto", *ALL)

EncodingChoice = str | Encoding | type[Encoding]


def get_encoding(encoding: EncodingChoice, native_sos: bool = False) -> Encoding:
    """An encoding from its name. `auto` is `runs`, which takes every table and gives the smallest model."""
    if isinstance(encoding, type) and issubclass(encoding, Encoding) and encoding is not Encoding:
        return encoding() if _is_ours(encoding) else OwnEncoding(encoding)
    if isinstance(encoding, Encoding):
        return encoding if _is_ours(type(encoding)) else OwnEncoding(encoding)
    if not isinstance(encoding, str):
        raise InstanceError(f"encoding: {encoding!r} is neither a name nor a subclass of remanopt.Encoding")
    if encoding not in NAMES:
        raise InstanceError(f"encoding: {encoding!r} is unknown; {suggestion(encoding, NAMES)}")
    name = "runs" if encoding == "auto" else encoding
    kind: type[Encoding] = getattr(import_module(f".{name}", __name__), _CLASSES[name])
    options = {"native": native_sos} if name == "sos2" else {}
    return kind(**options)


def _is_ours(kind: type[Encoding]) -> bool:
    """A user's subclass of one of ours is not."""
    return kind.__module__.startswith(f"{__name__}.")
