"""Decide how many returned products to remanufacture and how many to salvage while their value decays.

The names in `__all__` are the public interface. Everything in the subpackages may change.
"""

from typing import TYPE_CHECKING, Any

from .formulation.encodings import Encoding
from .formulation.tables import ProfitTable, profit_table
from .instances import Instance, InstanceError, QualityClass, Resource, Station, load
from .solvers.result import Result
from .solvers.solve import solve
from .studies.comparison import compare
from .studies.crosscheck import check
from .studies.explanation import explain
from .studies.simulation import simulate
from .studies.sweep import sweep
from .studies.verification import verify

if TYPE_CHECKING:
    from .formulation.model import build_model
else:

    def __getattr__(name: str) -> Any:
        if name != "build_model":
            raise AttributeError(f"module 'remanopt' has no attribute {name!r}")
        from .formulation.model import build_model  # on first use, since it imports Pyomo

        return build_model


__all__ = [
    "Encoding",
    "Instance",
    "InstanceError",
    "ProfitTable",
    "QualityClass",
    "Resource",
    "Result",
    "Station",
    "build_model",
    "check",
    "compare",
    "explain",
    "load",
    "profit_table",
    "simulate",
    "solve",
    "sweep",
    "verify",
]
