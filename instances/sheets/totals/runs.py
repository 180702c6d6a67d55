"""How one row's figures compare with the sums and averages of a run of other rows."""

from __future__ import annotations

import bisect
import enum
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

_SUM_TOLERANCE = 1e-3
_SHARE_TOLERANCE = 0.011
"""Three shares shown as 33% have a total of 100%."""
_MEAN_TOLERANCE = 5e-3


class Compared(NamedTuple):
    """A column of figures."""

    is_telling: bool
    """See `TotalsHints`."""
    adds_up_to_one: bool


@dataclass(frozen=True)
class Line:
    """A row, as far as it bears on being a total."""

    number: int
    figures: tuple[float | None, ...]
    """The first is the lead: the count, where there is one."""
    is_real: bool
    called_total: bool
    """Its name ends in a word for a total."""
    labelled: bool
    """It has such a word anywhere in its name, or no name."""
    unfit: bool
    """It could not be used as it is, or was not expected."""
    sparse: bool


@dataclass
class Match:
    """How many of a row's figures are sums of a run, averages of it, or neither."""

    run: range
    """Positions in `Runs.lines`."""
    sums: int = 0
    means: int = 0
    conflicts: int = 0
    lead_is_sum: bool = False
    telling_agrees: bool = True
    """False where its figure in the telling column is neither a sum nor an average of differing ones."""
    run_varies: bool = False

    @property
    def signs(self) -> int:
        return self.sums + self.means


@dataclass(frozen=True)
class Total:
    line: Line
    members: list[Line]
    signs: int

    @property
    def reason(self) -> str:
        first, last = sorted((self.members[0].number, self.members[-1].number))
        if first == last:
            return f"it repeats row {first}"
        return f"it sums or averages rows {first} to {last}"


class _Relation(enum.Enum):
    SUM = enum.auto()
    MEAN = enum.auto()
    CONFLICT = enum.auto()
    NEUTRAL = enum.auto()
    """It agrees, but that proves nothing: the run's figures are all equal, or it is rounded too roughly."""


class _Tally(NamedTuple):
    """One column, from the first row down to some row."""

    filled: int = 0
    total: float = 0.0
    weighted: float = 0.0
    weights: float = 0.0
    changes: int = 0
    last: float | None = None


class Runs:
    """The rows accepted so far, with running sums, so that a run of any length is compared in the same short time."""

    def __init__(self, columns: list[Compared], lines: Iterable[Line] = ()) -> None:
        self.lines: list[Line] = []
        self._columns = columns
        self._tallies = [[_Tally()] * len(columns)]
        self._leads = [0.0]
        for line in lines:
            self.add(line)

    def add(self, line: Line) -> None:
        weight = line.figures[0] or 0.0
        tallies = []
        for so_far, figure in zip(self._tallies[-1], line.figures, strict=True):
            if figure is not None:
                so_far = _Tally(
                    filled=so_far.filled + 1,
                    total=so_far.total + figure,
                    weighted=so_far.weighted + weight * figure,
                    weights=so_far.weights + weight,
                    changes=so_far.changes + (figure != so_far.last),
                    last=figure,
                )
            tallies.append(so_far)
        self.lines.append(line)
        self._tallies.append(tallies)
        self._leads.append(self._leads[-1] + weight)

    def ending_at(self, stop: int, line: Line) -> range:
        """The run up to `stop` whose leads add up most nearly to the line's."""
        return range(min(self._nearest(self._leads[stop] - (line.figures[0] or 0.0)), stop), stop)

    def starting_at(self, start: int, line: Line) -> range:
        return range(start, self._nearest(self._leads[start] + (line.figures[0] or 0.0)))

    def _nearest(self, lead_total: float) -> int:
        above = min(bisect.bisect_left(self._leads, lead_total), len(self._leads) - 1)
        return min(above, max(above - 1, 0), key=lambda position: abs(self._leads[position] - lead_total))

    def compare(self, line: Line, run: range, most_conflicts: int) -> Match | None:
        """None as soon as there are too many conflicts."""
        match = Match(run)
        for column, figure in enumerate(line.figures):
            if figure is None:
                continue
            is_constant = self._is_constant(column, run)
            relation = self._relation(figure, column, run, is_constant)
            match.sums += relation is _Relation.SUM
            match.means += relation is _Relation.MEAN
            match.conflicts += relation is _Relation.CONFLICT
            match.lead_is_sum |= column == 0 and relation is _Relation.SUM
            match.run_varies |= not is_constant
            if self._columns[column].is_telling:
                match.telling_agrees = relation in (_Relation.SUM, _Relation.MEAN)
            if match.conflicts > most_conflicts:
                return None
        return match

    def total(self, line: Line, match: Match) -> Total:
        return Total(line, self.lines[match.run.start : match.run.stop], match.signs)

    def _is_constant(self, column: int, run: range) -> bool:
        return self._tallies[run.stop][column].changes == self._tallies[run.start + 1][column].changes

    def _relation(self, figure: float, column: int, run: range, is_constant: bool) -> _Relation:
        start, stop = self._tallies[run.start][column], self._tallies[run.stop][column]
        filled, total, weights = stop.filled - start.filled, stop.total - start.total, stop.weights - start.weights
        if not filled:
            return _Relation.CONFLICT if figure else _Relation.NEUTRAL
        tolerance = _SHARE_TOLERANCE if self._columns[column].adds_up_to_one else _SUM_TOLERANCE
        if abs(figure - total) <= tolerance * abs(total):
            return _Relation.SUM if filled > 1 and figure else _Relation.NEUTRAL
        means = [total / filled, *([(stop.weighted - start.weighted) / weights] if weights else [])]
        distance = min(abs(figure - mean) for mean in means)
        if distance > 0.5 or distance > _rounding(figure):
            return _Relation.CONFLICT
        return _Relation.MEAN if not is_constant and distance <= _MEAN_TOLERANCE * abs(figure) else _Relation.NEUTRAL


def _rounding(figure: float) -> float:
    """Half of its last decimal place: 323.33 may be anything within 0.005."""
    exponent = int(Decimal(f"{figure:.9g}").as_tuple().exponent)
    return 0.5 * 10.0 ** min(exponent, 0) + 1e-9 * abs(figure)
