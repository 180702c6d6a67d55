"""The formulation for shared stations, and for a calendar."""

from __future__ import annotations

from typing import Any

from ...instances import InstanceError
from ...instances.instance import all_salvaged, calendar_of
from ..base import Formulation
from ..domains import domains
from ..encodings import EncodingChoice
from ..scaling import readable_limits, readable_period_limits
from .periods import MAX_SLOTS, calendar_windows, needed_windows, refuse_slots

BUILT_TANGENTS = 12
"""For each term of a window's revenue."""


class ScheduleFormulation(Formulation):
    has_tables = False
    relaxation_note = (
        "With stations or a horizon this model is a relaxation: "
        "tangents overestimate revenue, so its optimum is an upper bound."
    )

    def build(self, encoding: EncodingChoice, native_sos: bool) -> Any:
        from .calendar import PeriodRules
        from .milp import TangentMilp

        refuse_encoding(encoding)
        instance = self.instance
        allowed = domains(instance)
        period_rules = None
        if calendar := calendar_of(instance):
            period_rules = PeriodRules(calendar.arrivals, readable_period_limits(instance))
            windows = list(calendar_windows(instance, allowed, period_rules.limits))
            refuse_slots(sum(len(window.classes) for window in windows), MAX_SLOTS, key="horizon")
        else:
            windows = needed_windows(instance, allowed)
        limits = readable_limits(instance)
        milp = TangentMilp(
            instance, allowed, windows, limits, constant=all_salvaged(instance), period_rules=period_rules
        )
        for v in range(len(windows)):
            milp.add_even_tangents(v, BUILT_TANGENTS)
        return milp.model


def refuse_encoding(encoding: EncodingChoice) -> None:
    if encoding != "auto":
        raise InstanceError("encoding: with stations or a horizon there are no tables to encode; use auto")
