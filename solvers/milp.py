"""The MILP for classes with stations of their own, from tables to a verified plan and a bound."""

from __future__ import annotations

from ..formulation.domains import domains
from ..formulation.encodings import Encoding
from ..formulation.encodings.sos2 import SOS2
from ..formulation.model import check_expressible
from ..formulation.tables import class_tables
from ..instances.errors import TooLargeError
from .direct import solve_direct
from .greedy import greedy_quantities
from .pruning import Pruning
from .search import Search
from .secants import on_demand


def solve_tables(search: Search, encoding: Encoding, prune: bool) -> str:
    """Fill the search, and say how. Without pruning, nothing comes from the greedy: no start, price or bound."""
    instance, allowed = search.instance, domains(search.instance)
    entries = sum(d.size for d in allowed)
    if not prune and not on_demand(encoding):
        refuse_large(entries, encoding)
    search.report("Building the profit tables")
    tables = class_tables(instance)
    check_expressible(instance, tables, encoding)
    if not prune:
        refuse_large(sum(len(table.runs) for table in tables), encoding)

    if not search.limits:
        search.gap = 0.0  # each class stands alone, so the exact answer costs nothing more
    if prune and (start := greedy_quantities(instance, tables)) is not None:
        search.offer(start)
    if search.best is None and ((k := search.any_quantities(allowed)) is None or not search.offer(k)):
        return "no model of profit was solved"
    assert search.best is not None
    search.set_stake_from(tables)

    if prune:
        pruning = Pruning(search, encoding)
        pruning.solve(tables, search.best.k, whole=True)
        how = f"exact pruning kept at most {pruning.most_kept:,} of {entries:,} table entries"
    else:
        search.report(f"Solving over all {entries:,} entries")
        search.tighten(solve_direct(search, tables, encoding, start=False))
        how = f"all {entries:,} table entries" + (", with secants added on demand" if on_demand(encoding) else "")
    return how + _sos_note(search, encoding)


def refuse_large(entries: int, encoding: Encoding) -> None:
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
