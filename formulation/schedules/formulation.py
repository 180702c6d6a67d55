"""The formulation for shared stations."""

from __future__ import annotations

from typing import Any

from ...instances import InstanceError
from ...instances.instance import all_salvaged
from ..base import Formulation
from ..domains import domains
from ..encodings import EncodingChoice
from ..scaling import readable_limits
from .periods import needed_windows

BUILT_TANGENTS = 12
"""For each term of a window's revenue."""


class ScheduleFormulation(Formulation):
    has_tables = False
    relaxation_note = (
        "With stations this model is a relaxation: tangents overestimate revenue, so its optimum is an upper bound."
    )

    def build(self, encoding: EncodingChoice, native_sos: bool) -> Any:
        from .milp import TangentMilp

        refuse_encoding(encoding)
        instance = self.instance
        allowed = domains(instance)
        windows = needed_windows(instance, allowed)
        milp = TangentMilp(instance, allowed, windows, readable_limits(instance), constant=all_salvaged(instance))
        for v in range(len(windows)):
            milp.add_even_tangents(v, BUILT_TANGENTS)
        return milp.model


def refuse_encoding(encoding: EncodingChoice) -> None:
    if encoding != "auto":
        raise InstanceError("encoding: with stations there are no tables to encode; use auto")
