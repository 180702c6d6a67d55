"""Checks one scenario's plan against the first stage too, and charges what was committed but not used."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ...instances import Instance
from ...instances.two_stage.first_stage import OPEN, OVERTIME, REMANUFACTURE, Commitment, values_of
from ...instances.values.numbers import exceeds, plain
from .audit import audit, balances_of
from .balance import Balance


@dataclass(frozen=True)
class Recourse:
    """A scenario's plan under a commitment. The verifier has accepted it."""

    k: tuple[int, ...]
    profit: float
    turnover: float
    """As in an Audit."""
    balances: tuple[Balance, ...]
    """For each resource."""


def audit_recourse(instance: Instance, commitment: Commitment, k: Sequence[int]) -> Recourse | str:
    """The accepted plan; or else a rule that it breaks."""
    idle = {i for i, is_open in values_of(OPEN, commitment).items() if is_open and not k[i]}
    checked = audit(instance, k, idle=idle)
    balances = tuple(balances_of(instance, k, idle).values())
    faults = [*checked.broken, *_departures(instance, commitment, k, balances)]
    if faults:
        return faults[0]
    assert checked.profit is not None

    unused = math.fsum(
        instance.resources[r].overtime_cost * bought - checked.resources[r].overtime_paid
        for r, bought in values_of(OVERTIME, commitment).items()
    )
    return Recourse(checked.k, checked.profit - unused, checked.turnover + abs(unused), balances)


def _departures(
    instance: Instance, commitment: Commitment, k: Sequence[int], balances: Sequence[Balance]
) -> Iterator[str]:
    for decision, value in commitment.items():
        n = decision.number
        if decision.kind == REMANUFACTURE and k[n] != value:
            yield f"{decision.key} is {plain(value)}, but the plan remanufactures {k[n]:,}"
        if decision.kind == OPEN and k[n] and not value:
            yield f"class {decision.name} is not set up, but the plan remanufactures {k[n]:,}"
        if decision.kind == OVERTIME:
            r = instance.resources[n]
            if value < 0 or exceeds(value, r.overtime_limit):
                yield f"{decision.key} is {plain(value)}, but overtime_limit is {plain(r.overtime_limit)}"
            with_bought = r.model_copy(update={"overtime_limit": value})
            breaches = balances[n].breaches(with_bought, r.capacity, r.minimum)
            yield from (f"resource {r.name}: {breach}" for breach in breaches)
