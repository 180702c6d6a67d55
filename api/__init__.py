"""Decide how many returned products to remanufacture and how many to salvage while their value decays.

The names in `__all__` are the public interface. Everything in the subpackages may change.
Each is imported at its first use, so that the command line can take charge of Ctrl-C before the slow imports.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .formulation.choice import build_model, finish_times, profit_table
    from .formulation.encodings import Encoding
    from .formulation.profit_table import ProfitTable
    from .instances import Instance, InstanceError, Item, Market, Order, QualityClass, Resource, Station, load
    from .interface.files.saving import save
    from .solvers.result import Result
    from .solvers.solve.solve import solve
    from .studies.bid.bid import bid
    from .studies.challenge.challenge import challenge
    from .studies.check.crosscheck import check
    from .studies.check_encoding.marking import check_encoding
    from .studies.compare.comparison import compare
    from .studies.equations.equations import equations
    from .studies.explain.explanation import explain
    from .studies.fit.regression import fit
    from .studies.hedge.hedge import hedge
    from .studies.relax.relaxation import relax
    from .studies.roll.roll import roll
    from .studies.simulate.simulation import simulate
    from .studies.sweep.sweep import sweep
    from .studies.verify import verify

__all__ = [
    "Encoding",
    "Instance",
    "InstanceError",
    "Item",
    "Market",
    "Order",
    "ProfitTable",
    "QualityClass",
    "Resource",
    "Result",
    "Station",
    "bid",
    "build_model",
    "challenge",
    "check",
    "check_encoding",
    "compare",
    "equations",
    "explain",
    "finish_times",
    "fit",
    "hedge",
    "load",
    "profit_table",
    "relax",
    "roll",
    "save",
    "simulate",
    "solve",
    "sweep",
    "verify",
]

_HOMES = {
    "Encoding": ".formulation.encodings",
    "Instance": ".instances",
    "InstanceError": ".instances",
    "ProfitTable": ".formulation.profit_table",
    "QualityClass": ".instances",
    "Resource": ".instances",
    "Result": ".solvers.result",
    "Station": ".instances",
    "Item": ".instances",
    "Market": ".instances",
    "Order": ".instances",
    "bid": ".studies.bid.bid",
    "build_model": ".formulation.choice",
    "challenge": ".studies.challenge.challenge",
    "check": ".studies.check.crosscheck",
    "check_encoding": ".studies.check_encoding.marking",
    "compare": ".studies.compare.comparison",
    "equations": ".studies.equations.equations",
    "explain": ".studies.explain.explanation",
    "finish_times": ".formulation.choice",
    "fit": ".studies.fit.regression",
    "hedge": ".studies.hedge.hedge",
    "load": ".instances",
    "profit_table": ".formulation.choice",
    "relax": ".studies.relax.relaxation",
    "roll": ".studies.roll.roll",
    "save": ".interface.files.saving",
    "simulate": ".studies.simulate.simulation",
    "solve": ".solvers.solve.solve",
    "sweep": ".studies.sweep.sweep",
    "verify": ".studies.verify",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(import_module(_HOMES[name], __name__), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
