"""What callers ask of a model: its plans, what they can prove, and its curves."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from ..formulation.arrays import Floats
from ..formulation.encodings import EncodingChoice
from ..instances import Instance
from .backends.budget import Budget
from .result import Batch

if TYPE_CHECKING:
    from .conflicts.deletion import Conflict
    from .search.state import Search

GAP_OF_GAIN = 0.005
"""Where no gap is given, salvage that no decision changes must not swamp it. So the gain is proved to this, too."""


@dataclass(frozen=True)
class Candidate:
    """A plan that the verifier has yet to see."""

    k: list[int]
    schedule: list[Batch] | None = None


@dataclass(frozen=True)
class Enumerated:
    best: Candidate | None
    complete: bool
    """Whether every plan was tried."""


@dataclass(frozen=True)
class Approach:
    """How a MILP is written, in the words of the result. They apply only if one was solved."""

    encoding: str
    reason: str


class Model(ABC):
    """One instance, under the model that it needs. A method that takes time may raise OutOfTimeError."""

    default_gap: float
    default_gap_of_gain = GAP_OF_GAIN
    has_schedule: ClassVar[bool]
    """Whether quantities need a schedule before they have a profit."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    # Plans

    @abstractmethod
    def milp(self, search: Search, encoding: EncodingChoice, prune: bool) -> Approach:
        """Offer plans and bounds to the search, until they meet or its time is up."""

    @abstractmethod
    def greedy(self, budget: Budget) -> Candidate | None:
        """None if the greedy cannot meet every rule."""

    @abstractmethod
    def hull(self, search: Search) -> None:
        """Offer the search the plan of the greedy on the envelopes, and a bound if one is known."""

    @abstractmethod
    def enumerate(self, budget: Budget) -> Enumerated:
        """Raises TooLargeError where there are too many plans."""

    @abstractmethod
    def simple_plan(self, k: list[int], budget: Budget) -> Candidate:
        """These quantities, made in the obvious way."""

    def conflict(self, budget: Budget) -> Conflict:
        """Of an instance that is proved to have no plan."""
        from .conflicts.deletion import Deletion

        return Deletion(self.instance, budget).conflict()

    # What `check` and `explain` can expect

    @abstractmethod
    def greedy_is_exact(self) -> bool: ...

    @abstractmethod
    def is_small(self) -> bool:
        """Whether enumeration ends in a moment."""

    @abstractmethod
    def reaches_gap_zero(self) -> bool:
        """Whether the unpruned MILP can be expected to prove its plan exactly."""

    def finest_quick_gap(self) -> float:
        """A solve that asks for a smaller gap would most likely only use up its time."""
        return 0.0

    @abstractmethod
    def shared_fault(self) -> str | None:
        """What a second route finds wrong in the figures that all methods share, if anything."""

    def capacity_prices(
        self, k: Sequence[int], schedule: Sequence[Batch], budget: Budget
    ) -> dict[tuple[str, int], float] | None:
        """What one more unit of a resource is worth in a span, by its name and first period. None if not found."""
        return {}

    # Curves

    @abstractmethod
    def unit_revenues(self, i: int, schedule: Sequence[Batch]) -> Floats:
        """What the 1st, 2nd, ... unit of class i earns, as far as that is known."""

    @abstractmethod
    def further_gains(self, i: int, made: int, most: int, schedule: Sequence[Batch]) -> Floats:
        """What each of units `made` + 1 to `most` of class i would earn above salvage, if added to a plan."""
