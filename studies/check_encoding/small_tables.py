"""The tables that an encoding is tried on, and what it may wrongly have assumed of a table."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...formulation.profit_table import ProfitTable

_QUANTITIES = (
    # k, and the lot
    ((0,), 1),
    ((3,), 1),
    ((0, 1), 1),
    ((1, 2), 1),
    ((0, 2), 2),
    ((0, 3), 1),
    ((2, 4), 2),
    ((0, 1, 2), 1),
    ((1, 2, 3), 1),
    ((0, 2, 3), 1),  # a minimum batch
    ((0, 1, 3), 1),  # pruning leaves gaps anywhere
    ((2, 4, 6), 2),
    ((0, 1, 2, 3), 1),
    ((0, 6, 9, 12), 3),
    ((1, 2, 5, 7), 1),
)
_SHAPES: tuple[Callable[[int], int], ...] = (
    lambda j: j * (7 - j),  # concave
    lambda j: 1 + 2 * j * j,  # convex
    lambda j: -2 - j * j,  # every unit loses
    lambda j: (4, -5, 3, 1)[j],  # a setup cost, and then a peak
)
"""The profit of entry j."""
_OTHERS = (
    # k, the profits, and the lot
    ((0, 1, 2), (0, 0, 0), 1),
    ((0, 1, 2, 3), (0, 2, 4, 6), 1),
    ((0, 1, 2, 3), (0.5, 2.25, 2.25, 1.125), 1),
    ((0, 25_000, 50_000, 75_000), (-100_000, -40_000, -10_000, 0), 25_000),  # money as `solve` scales it
    ((0, 1, 2, 3), (-30_000, -100_000, 0, -60_000), 1),
    # Logarithmic encodings change their form at each power of two.
    *((range(m), (0, 5, 2, 9, 9, 3, 14, 11, 12, 7)[:m], 1) for m in (5, 6, 7, 8, 9, 10)),
    *((range(m), [j * (12 - j) for j in range(m)], 1) for m in (5, 10)),
    ((2, 4, 8, 10, 12, 18), (3, -4, 8, 1, 9, 2), 2),
)


def small_tables() -> list[ProfitTable]:
    """The shortest come first."""
    shaped = [(k, [shape(j) for j in range(len(k))], lot) for k, lot in _QUANTITIES for shape in _SHAPES]
    tables = [ProfitTable(np.array(k), np.array(profit, dtype=float), lot) for k, profit, lot in (*shaped, *_OTHERS)]
    return sorted(tables, key=len)


def _is_evenly_spaced(table: ProfitTable) -> bool:
    return len(set(np.diff(table.k))) <= 1


def _is_concave(table: ProfitTable) -> bool:
    slopes = np.diff(table.profit) / np.diff(table.k)
    return bool((np.diff(slopes) <= 0).all())


ASSUMPTIONS: dict[str, Callable[[ProfitTable], bool]] = {
    "have a single entry, so that case may need rows of its own": lambda table: len(table) > 1,
    "have large numbers, so a big M or a bound may be too small": lambda table: np.abs(table.profit).max() < 1_000,
    "start above k = 0, so it may take the first entry for k = 0": lambda table: table.k[0] == 0,
    "have uneven gaps, so it may take k to be evenly spaced": _is_evenly_spaced,
    "have gaps or lots, so it may take k to be evenly spaced, in steps of 1": lambda table: (
        table.k[-1] - table.k[0] == len(table) - 1
    ),
    "have other k than 0, 1, 2, ..., so it may take k to be evenly spaced from 0": lambda table: (
        table.k[-1] == len(table) - 1
    ),
    "have a negative profit, so it may take profits to be 0 or more": lambda table: table.profit.min() >= 0,
    "are not concave, so refusal() should turn those down": _is_concave,
}
"""What a table may be assumed to be. The words finish "It fails only on tables that", for those that are not so."""
