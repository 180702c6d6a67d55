"""What a unit in each place of each window takes of the rows on when and where units are made, as a sparse matrix."""

from __future__ import annotations

import numpy as np

from .....formulation.arrays import Floats, Ints
from ....backends.highs.linear_program import Nonzeros


class Loads:
    """Its columns are the places, and its rows are numbered as in the LP. Each reads "at most"."""

    def __init__(self, parts: list[tuple[int, Ints, Floats]], places: int, rows: int) -> None:
        """Each part has a row, some places, and their coefficients."""
        columns = np.concatenate([np.zeros(0, dtype=np.int64), *(own for _, own, _ in parts)])
        row_of = np.repeat([row for row, _, _ in parts], [len(own) for _, own, _ in parts]).astype(np.int64)
        values = np.concatenate([np.zeros(0), *(own for _, _, own in parts)])
        order = np.argsort(columns, kind="stable")
        self.nonzeros = Nonzeros(columns[order], row_of[order], values[order])
        self._starts = self.nonzeros.columns.searchsorted(np.arange(places + 1))
        self._rows = rows

        self.last_place = np.full(rows, -1)
        """For each row, the last that is in it."""
        np.maximum.at(self.last_place, row_of, columns)
        self.last_helping_place = np.full(rows, -1)
        """The last whose units leave it more room."""
        np.maximum.at(self.last_helping_place, row_of[values < 0], columns[values < 0])

    def of_places(self, places: Ints) -> Nonzeros:
        """With a column for each of these, in turn."""
        counts = self._starts[places + 1] - self._starts[places]
        columns = np.repeat(np.arange(len(places)), counts)
        entries = np.arange(counts.sum()) + (self._starts[places] - counts.cumsum() + counts)[columns]
        return Nonzeros(columns, self.nonzeros.rows[entries], self.nonzeros.values[entries])

    def used_by(self, x: Floats) -> Floats:
        """Of each row. `x` may end before the last window."""
        columns, rows, values = (own[: self._starts[x.size]] for own in self.nonzeros)
        return np.bincount(rows, values * x.ravel()[columns], minlength=self._rows).astype(float)
