"""The searches over tables: pruned, unpruned, and with general rows. The MILP itself is in formulation/tables/milp.py.

Each fills the search, and returns the words for how it did.
"""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from functools import partial

from ...formulation.encodings import Encoding
from ...formulation.encodings.sos2 import SOS2
from ...formulation.profit_table import ProfitTable
from ...formulation.rules.catalogue import general_rows
from ...formulation.rules.quantities import entry_count
from ...formulation.tables.milp import check_expressible
from ...instances import Instance
from ...instances.errors import TooLargeError
from ..backends.budget import OutOfTimeError
from ..search.state import Search
from .general_search import GeneralSearch
from .pruning.pruned_search import search_pruned
from .secants import on_demand
from .solver_runs import solve_tables
from .start import Greedies, find_any_plan, set_stake
from .subproblem import Subproblem


def solve_pruned(search: Search, tables: Sequence[ProfitTable], encoding: Encoding, insisted: bool) -> str:
    check_expressible(search.instance, tables, encoding)
    return search_pruned(search, tables, encoding, insisted) + _sos_note(search, encoding)


def solve_unpruned(search: Search, tables: Sequence[ProfitTable], encoding: Encoding) -> str:
    """Nothing comes from the greedy here: no start, price or bound."""
    check_expressible(search.instance, tables, encoding)
    # Each run needs a binary, on demand or not.
    _refuse_large(search.instance, sum(len(table.runs) for table in tables), encoding)
    if not search.is_linked:
        search.aim_at_gap_zero()  # each class stands alone, so the exact answer costs nothing more
    if not find_any_plan(search):
        return ""
    set_stake(search, tables)
    entries = sum(map(len, tables))
    search.report(f"Solving over all {entries:,} entries")
    with contextlib.suppress(OutOfTimeError):
        solve_tables(search, tables, encoding, search.tighten, warm_start=False)
        if not search.is_over and (smaller := Subproblem.whole(search, tables).without_prohibitive_costs()):
            take_bound = partial(search.tighten, source=smaller.stake)
            solve_tables(search, smaller.given_tables, encoding, take_bound, warm_start=False, room=smaller.room)
    return _all_entries(search, tables, encoding)


def solve_general(search: Search, tables: Sequence[ProfitTable], encoding: Encoding, may_use_greedy: bool) -> str:
    check_expressible(search.instance, tables, encoding)
    _refuse_large(search.instance, sum(len(table.runs) for table in tables), encoding)
    with contextlib.suppress(OutOfTimeError):
        if all(len(table) for table in tables):
            set_stake(search, tables)
            if may_use_greedy:  # it knows no general row, but a short time limit may leave no other plan
                Greedies(search, tables).offer_first()
        find_any_plan(search)
        if not search.is_over:
            GeneralSearch(search, tables, encoding).run()
    return f"nothing can be pruned under rules of your own, so {_all_entries(search, tables, encoding)}"


def _all_entries(search: Search, tables: Sequence[ProfitTable], encoding: Encoding) -> str:
    secants = ", with secants added on demand" if on_demand(encoding) else ""
    return f"all {sum(map(len, tables)):,} table entries{secants}{_sos_note(search, encoding)}"


def refuse_unpruned(instance: Instance, encoding: Encoding) -> None:
    """Refuse what is plainly too large, before any table is built."""
    if not on_demand(encoding):
        _refuse_large(instance, entry_count(instance), encoding)


def _refuse_large(instance: Instance, entries: int, encoding: Encoding) -> None:
    if entries > encoding.max_entries:
        cure = "set a lot_size" if general_rows(instance) else "allow pruning"
        if encoding.name != "runs":
            cure += ", or use the encoding auto"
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
