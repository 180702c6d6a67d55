"""`check` on many small synthetic instances."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ...formulation.choice import formulation_of
from ...formulation.encodings import EncodingChoice, get_encoding
from ...formulation.tables.profits import class_tables
from ...instances import Instance
from ...instances.synthetic.generator import random_instance
from .crosscheck import Check

MIXED_KINDS = ("paper", "shared", "rules", "stations")
"""Drawn unless others are asked for. One more here would change what every seed gives."""
_LEAST_LOSS = 1e-6


@dataclass
class Tally:
    """Each checked instance counts as exact, heuristic or infeasible."""

    checked: int = 0
    greedy_exact: int = 0
    greedy_heuristic: int = 0
    greedy_loses: int = 0
    greedy_no_plan: int = 0
    infeasible: int = 0
    hull_loses: int = 0
    hull_no_plan: int = 0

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
        elif found.greedy_loss > _LEAST_LOSS:
            self.greedy_loses += 1
        if found.hull_loss is None:
            self.hull_no_plan += 1
        elif found.hull_loss > _LEAST_LOSS:
            self.hull_loses += 1


def random_instances(count: int, seed: int, kinds: Sequence[str]) -> Iterator[Instance]:
    """Of each kind in turn. Instance n depends only on the seed and n."""
    for n in range(count):
        yield random_instance(random.Random(f"{seed}-{n}"), kinds[n % len(kinds)], f"synthetic-{seed}-{n}")


def encoding_for(instance: Instance, wanted: EncodingChoice) -> EncodingChoice:
    """The wanted encoding, or auto for an instance that it does not take."""
    encoding = get_encoding(wanted)
    if not formulation_of(instance).has_tables:
        return "auto"
    if any(len(table) and encoding.refusal(table) for table in class_tables(instance)):
        return "auto"
    return wanted
