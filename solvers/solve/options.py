"""The options of a solve, and the errors for wrong ones."""

from __future__ import annotations

from dataclasses import dataclass
from numbers import Integral

import numpy as np

from ...formulation.encodings import EncodingChoice, get_encoding
from ...instances import Instance, InstanceError
from ...instances.errors import suggestion
from ...instances.instance import check_is_instance, extensions_of
from ...instances.values.fields import is_real
from ..backends.budget import Progress

METHODS = ("milp", "greedy", "hull", "enumerate")
GREEDIES = ("greedy", "hull")
TIME_LIMIT = 60.0


@dataclass(frozen=True, kw_only=True)
class Options:
    """As `solve` describes them."""

    method: str = "milp"
    encoding: EncodingChoice = "auto"
    gap: float | None = None
    time_limit: float | None = TIME_LIMIT
    solver: str = "highs"
    prune: bool = True
    progress: Progress | None = None
    serves_a_model: bool = False
    """For one of the many solves beneath a larger model. It needs no model of its own once the tree has proved it."""

    def __post_init__(self) -> None:
        check_method(self.method)
        if self.encoding != "auto":  # loading an encoding imports Pyomo, which the greedy can do without
            get_encoding(self.encoding)


def check_method(method: str) -> None:
    if method not in METHODS:
        raise InstanceError(f"method: {method!r} is unknown; {suggestion(str(method), METHODS)}")


def check_options(instance: Instance, gap: float | None = None, time_limit: float | None = None) -> None:
    check_is_instance(instance)
    if gap is not None and not (_is_number(gap) and 0 <= gap < 1):
        raise InstanceError(f"gap: {gap!r} is not allowed; give a number from 0 to below 1, like 1e-6")
    if time_limit is not None and not (_is_number(time_limit) and time_limit >= 0):
        raise InstanceError(f"time_limit: {time_limit!r} is not allowed; give a number of seconds, 0 or more")
    if extensions_of(instance):
        from .endless_profit import refuse_endless_profit  # it imports HiGHS

        refuse_endless_profit(instance)


def check_whole(key: str, value: int, least: int) -> None:
    if not (is_integer(value) and value >= least):
        raise InstanceError(f"{key}: {value!r} is not allowed; give a whole number, {least} or more")


def is_integer(value: object) -> bool:
    return isinstance(value, Integral) and not isinstance(value, np.timedelta64)


def _is_number(value: object) -> bool:
    return is_real(value) or isinstance(value, bool)
