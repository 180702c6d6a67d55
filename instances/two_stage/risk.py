"""How much the bad scenarios count."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..errors import InstanceError
from ..values.fields import shown, signed_ratio

TAIL = 0.1


@dataclass(frozen=True)
class Risk:
    weight: float
    """w: the part of the objective that the tail's profit makes up."""
    tail: float
    """α: the part of the probability that counts as bad. At 0, it is the worst scenario."""

    def objective(self, profits: Sequence[float], probabilities: Sequence[float]) -> float:
        if math.inf in profits:  # a bound that is not known
            return math.inf
        on_average = (1 - self.weight) * expected(profits, probabilities)
        return on_average + self.weight * self.tail_profit(profits, probabilities)

    def tail_profit(self, profits: Sequence[float], probabilities: Sequence[float]) -> float:
        """CVaR: the mean over the worst α of the probability."""
        return math.fsum(profits[s] * share for s, share in self._tail_shares(profits, probabilities).items())

    def weights(self, profits: Sequence[float], probabilities: Sequence[float]) -> list[float]:
        """How much each scenario counts in the objective, at these profits."""
        shares = self._tail_shares(profits, probabilities)
        return [(1 - self.weight) * p + self.weight * shares.get(s, 0.0) for s, p in enumerate(probabilities)]

    def weight_of_the_worst(self, probability: float) -> float:
        """How much a scenario counts if no other earns less."""
        share = min(probability / self.tail, 1.0) if self.tail else 1.0
        return (1 - self.weight) * probability + self.weight * share

    def _tail_shares(self, profits: Sequence[float], probabilities: Sequence[float]) -> dict[int, float]:
        """By the scenario's position. The one at the tail's edge counts in part."""
        worst_first = sorted(range(len(profits)), key=lambda s: profits[s])
        if not self.tail:
            return {worst_first[0]: 1.0}
        shares = {}
        left = self.tail
        for s in worst_first:
            counted = min(probabilities[s], left)
            shares[s] = counted / self.tail
            left -= counted
        return shares


def expected(values: Sequence[float], probabilities: Sequence[float]) -> float:
    return math.fsum(value * probability for value, probability in zip(values, probabilities, strict=True))


def proportion(key: str, value: Any) -> float:
    """A weight, a tail or a probability."""
    try:
        found = signed_ratio(value)
    except ValueError as error:
        raise InstanceError(f"{key}: {error}") from None
    if not 0 <= found <= 1:
        raise InstanceError(f'{key}: {shown(value)} is not allowed; give a number from 0 to 1, like 0.25 or "25%"')
    return found
