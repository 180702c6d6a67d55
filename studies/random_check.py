"""`check` on many small synthetic instances."""

from __future__ import annotations

import random
from collections.abc import Iterator
from dataclasses import dataclass

from ..formulation.choice import formulation_of
from ..instances import Instance
from ..instances.generator import KINDS, random_instance
from .crosscheck import Check


@dataclass
class Tally:
    """Each checked instance counts as exact, heuristic or infeasible."""

    checked: int = 0
    greedy_exact: int = 0
    greedy_heuristic: int = 0
    greedy_loses: int = 0
    greedy_no_plan: int = 0
    infeasible: int = 0

    def count(self, found: Check) -> None:
        self.checked += 1
        if found.milp.profit is None:
            self.infeasible += 1
            return
        if found.greedy_is_exact:
            self.greedy_exact += 1
        else:
            self.greedy_heuristic += 1
        if found.greedy_loss is None:
            self.greedy_no_plan += 1
        elif found.greedy_loss > 1e-6:
            self.greedy_loses += 1


def random_instances(count: int, seed: int) -> Iterator[Instance]:
    """Of each kind in turn. Instance n depends only on the seed and n."""
    for n in range(count):
        yield random_instance(random.Random(f"{seed}-{n}"), KINDS[n % len(KINDS)], f"synthetic-{seed}-{n}")


def encoding_for(instance: Instance, wanted: str) -> str:
    """The wanted encoding, or auto for an instance that it may not take."""
    if not formulation_of(instance).has_tables:
        return "auto"
    if wanted == "secant" and any(c.revenue_table for c in instance.classes):
        return "auto"
    return wanted
