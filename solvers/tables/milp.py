"""The MILP for classes with stations of their own, from tables to a verified plan and a bound.

Both ways of solving fill the search, and return the words for how they did.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...formulation.domains import domains
from ...formulation.encodings import Encoding
from ...formulation.encodings.sos2 import SOS2
from ...formulation.profit_table import ProfitTable
from ...formulation.tables.milp import check_expressible
from ...instances import Instance
from ...instances.errors import TooLargeError
from ..linked_greedy import linked_greedy
from ..search import Search
from .direct import solve_direct
from .greedy import step_gains
from .pruning import Pruning
from .secants import on_demand

_NO_PLAN = "no model of profit was solved"


def solve_pruned(search: Search, tables: Sequence[ProfitTable], encoding: Encoding) -> str:
    check_expressible(search.instance, tables, encoding)
    _offer_greedy_plan(search, tables)
    if not _prepare(search, tables):
        return _NO_PLAN
    pruning = Pruning(search, encoding)
    pruning.solve(tables)
    kept = f"exact pruning kept at most {pruning.most_kept:,} of {_entries(tables):,} table entries"
    return kept + _sos_note(search, encoding)


def solve_unpruned(search: Search, tables: Sequence[ProfitTable], encoding: Encoding) -> str:
    """Nothing comes from the greedy here: no start, price or bound."""
    check_expressible(search.instance, tables, encoding)
    _refuse_large(sum(len(table.runs) for table in tables), encoding)  # each run needs a binary, on demand or not
    if not _prepare(search, tables):
        return _NO_PLAN
    search.report(f"Solving over all {_entries(tables):,} entries")
    search.tighten(solve_direct(search, tables, encoding, warm_start=False))
    secants = ", with secants added on demand" if on_demand(encoding) else ""
    return f"all {_entries(tables):,} table entries{secants}{_sos_note(search, encoding)}"


def refuse_unpruned(instance: Instance, encoding: Encoding) -> None:
    """Refuse what is plainly too large, before any table is built."""
    if not on_demand(encoding):
        _refuse_large(sum(allowed.size for allowed in domains(instance)), encoding)


def set_stake(search: Search, tables: Sequence[ProfitTable]) -> None:
    widest_range = max(float(np.ptp(table.profit)) for table in tables)
    first_steps = [step for table in tables for step in np.diff(table.profit[:3]).tolist()]
    search.set_stake(widest_range, first_steps)


def _offer_greedy_plan(search: Search, tables: Sequence[ProfitTable]) -> None:
    gains = [step_gains(search.instance, i, table) for i, table in enumerate(tables)]
    k = linked_greedy(tables, gains, search.limits)
    if k is not None:
        search.offer(k)


def _prepare(search: Search, tables: Sequence[ProfitTable]) -> bool:
    """Give the search its aim, a first plan and the size of the money. False if no plan was found."""
    if not search.limits:
        search.aim_at_gap_zero()  # each class stands alone, so the exact answer costs nothing more
    if search.best is None:
        k = search.any_quantities(domains(search.instance))
        if k is None or not search.offer(k):
            return False
    set_stake(search, tables)
    return True


def _entries(tables: Sequence[ProfitTable]) -> int:
    return sum(map(len, tables))


def _refuse_large(entries: int, encoding: Encoding) -> None:
    if entries > encoding.max_entries:
        cure = "allow pruning" if encoding.name == "runs" else "allow pruning, or use the encoding auto"
        raise TooLargeError(
            f"the unpruned model is too large to finish: {entries:,} table entries, where the encoding "
            f"{encoding.name} takes {encoding.max_entries:,}; {cure}"
        )


def _sos_note(search: Search, encoding: Encoding) -> str:
    if not isinstance(encoding, SOS2):
        return ""
    if encoding.native:
        return "; native SOS constraints"
    return f"; {search.solver.name} takes no SOS constraints, so binaries enforce adjacency"
