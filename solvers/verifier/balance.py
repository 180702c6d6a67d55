"""The verifier's part for one resource, in a period or in all: what is taken and yielded, against its limits."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from ...instances import Resource
from ...instances.values.numbers import difference, exceeds, plain


@dataclass(frozen=True)
class Balance:
    """The two sides stay apart, since their size sets the rounding: 3 × 0.7 − 2.1 is not 0 to a computer."""

    taken: float
    yielded: float

    @classmethod
    def of(cls, uses: Iterable[float]) -> Balance:
        terms = list(uses)
        return cls(math.fsum(use for use in terms if use > 0), math.fsum(-use for use in terms if use < 0))

    @property
    def used(self) -> float:
        return difference(self.taken, self.yielded)

    def overtime(self, r: Resource, capacity: float | None) -> float:
        if capacity is None or not exceeds(self.taken, capacity + self.yielded, size=self.yielded):
            return 0.0
        return min(self.used - capacity, r.overtime_limit)

    def breaches(self, r: Resource, capacity: float | None, minimum: float | None) -> Iterator[str]:
        takes = f"the plan uses {plain(self.used)}"
        if self.yielded:
            takes += f" (it takes {plain(self.taken)} and yields {plain(self.yielded)})"
        if capacity is not None and exceeds(self.taken, capacity + r.overtime_limit + self.yielded, size=self.yielded):
            extra = f" plus overtime_limit {plain(r.overtime_limit)}" if r.overtime_limit else ""
            yield f"{takes}, above capacity {plain(capacity)}{extra}"
        if minimum is not None and exceeds(minimum + self.yielded, self.taken, size=self.yielded):
            yield f"{takes}, below minimum {plain(minimum)}"
