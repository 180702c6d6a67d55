"""A pickle names each class by its module. These are the names in pickles of instances that have since moved."""

from __future__ import annotations

import sys
from types import ModuleType

from .calendar import Calendar, Numbering
from .values.fields import FrozenDict

_MOVED: dict[str, dict[str, type]] = {
    "fields": {"FrozenDict": FrozenDict},
    "timeline": {"Timeline": Calendar, "Numbering": Numbering},
}


def register_old_names() -> None:
    for name, classes in _MOVED.items():
        module = ModuleType(f"{__package__}.{name}")
        vars(module).update(classes)
        sys.modules[module.__name__] = module
