"""A user's own encoding, as the rest of the package sees it."""

from __future__ import annotations

import copy
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from numbers import Real
from typing import Any, TypeVar

from ...instances import InstanceError
from ...instances.errors import described, first_few, from_signal_handler
from ..profit_table import ProfitTable
from .base import Encoding

_Answer = TypeVar("_Answer")


class OwnEncoding(Encoding):
    """Whatever the user's code raises becomes an error that names its line. Each call of it runs within `around()`."""

    def __init__(
        self, written: Encoding | type[Encoding], around: Callable[[], AbstractContextManager[None]] = nullcontext
    ) -> None:
        self._around = around
        self.name = written.name
        self._written = self._run(written, "making one") if isinstance(written, type) else written
        self.name = self._written.name  # an object may name itself
        self.max_entries = self._written.max_entries
        self.sharp = self._written.sharp
        self.ideal = self._written.ideal

    def build(self, block: Any, table: ProfitTable) -> None:
        import pyomo.environ as pyo

        given = copy.deepcopy(table)  # if it changed ours, it would be checked against its own mistake
        self._run(lambda: self._written.build(block, given), f"for {_named(table)}, build()")
        if hasattr(block, "profit") and not _is_one_amount(block.profit):
            raise InstanceError(f"encoding {self.name}: block.profit must be one Expression or Var, without an index")
        for objective in block.component_objects(pyo.Objective):
            objective.deactivate()  # the model has its own, and a file can hold only one

    def refusal(self, table: ProfitTable) -> str | None:
        return self._run(lambda: self._written.refusal(table), f"for {_named(table)}, refusal()")

    def _run(self, code: Callable[[], _Answer], who: str) -> _Answer:
        from ..rows import pyomo_silenced  # it imports Pyomo

        try:
            with self._around(), pyomo_silenced():
                return code()
        except (Exception, SystemExit) as error:
            if isinstance(error, Exception) and from_signal_handler(error):
                raise
            words = " ".join(described(error).split())  # Pyomo's own messages take many lines
            raise InstanceError(f"encoding {self.name}: {who} raised {words}") from error


def _is_one_amount(profit: Any) -> bool:
    is_pyomos = hasattr(profit, "is_numeric_type") and profit.is_numeric_type() and not profit.is_indexed()
    return is_pyomos or isinstance(profit, Real)


def _named(table: ProfitTable) -> str:
    return f"the table with k = {first_few([str(k) for k in table.k.tolist()], 6)}"
