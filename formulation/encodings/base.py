"""What every encoding does."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any

from ..profit_table import ProfitTable


class Encoding(ABC):
    """Subclass this, write `build`, and try it with `check_encoding`. `solve`, `compare` and `build_model` take it."""

    name: str = ""
    """Shown in results; the class's own name if left empty."""

    max_entries: int = 30_000
    """The most table entries, over all classes, that a solver is given. Beyond it, time limits stop holding."""

    sharp: bool | None = None
    """Whether the LP relaxation allows no profit above the convex hull of the entries. None if not stated."""

    ideal: bool | None = None
    """Whether each vertex of the LP relaxation is whole in every integer variable. None if not stated."""

    def __init_subclass__(cls) -> None:
        cls.name = cls.__dict__.get("name") or cls.__name__

    @abstractmethod
    def build(self, block: Any, table: ProfitTable) -> None:
        """Fill one class's Pyomo block.

        The block comes with the integer variable `block.k` and the binary variable `block.open`. Add constraints
        so that k is one of `table.k` and open is 1 exactly when k > 0. Then set `block.profit` to an Expression or
        Var whose largest value at each k is the table's entry.

        The table may have a single entry, gaps in k, and profits that are shifted and scaled.
        """

    def refusal(self, table: ProfitTable) -> str | None:
        """Why this encoding cannot express the table, or None if it can."""
        return None
