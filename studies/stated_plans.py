"""What a plan states besides its units, in the form that the verifier takes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from ..instances import Instance
from ..instances.readers.plan_tables import TRADE_NAMES
from ..solvers.result import Result
from ..solvers.verifier.own_rules import OwnValues, stated_values
from ..solvers.verifier.stockroom import Trade


def trade_in(records: Mapping[str, Iterable[Mapping[str, Any]]]) -> Trade:
    """From the rows of sales, shipments and purchases. Rows for the same thing in the same period add up."""

    def units(table: str) -> Counter[Any]:
        by_subscript: Counter[Any] = Counter()
        for row in records.get(table, ()):
            by_subscript[*(row[key] for key in TRADE_NAMES[table]), row["period"]] += row["units"]
        return by_subscript

    return Trade(sold=units("sales"), shipped=units("shipments"), bought=units("purchases"))


def stated_by(instance: Instance, result: Result) -> OwnValues:
    """With these, the verifier replays the result's plan as it is, and chooses nothing anew."""
    trade = None if result.sales is None else trade_in({table: result.records(table) for table in TRADE_NAMES})
    return replace(stated_values(instance, result.variables), trade=trade)
