"""What each model's formulation does."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any, ClassVar

from ..instances import Instance
from .encodings import EncodingChoice


class Formulation(ABC):
    has_tables: ClassVar[bool]
    """Whether each class has a profit table, and so an encoding."""

    relaxation_note: ClassVar[str | None] = None
    """If the built model only bounds the profit: a sentence that says so."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.warnings: list[str] = []
        """About the model that was built."""

    @abstractmethod
    def build(self, encoding: EncodingChoice, native_sos: bool) -> Any:
        """The whole problem as a Pyomo model, in the instance's money."""
