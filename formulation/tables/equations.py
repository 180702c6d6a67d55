"""What the paper's model says of itself. profits.py and ../timing.py work out the same numbers."""

from __future__ import annotations

from collections.abc import Iterator

from ...instances import Instance
from ...instances.routes import is_priced
from ...instances.salvage import leftover_salvage, salvage_value
from ..statements import Statement, datum, definition, note, profit_term

_FINISHED = "when unit j of class i is finished"


def table_equations(instance: Instance) -> Iterator[Statement]:
    leftover = " + leftover" if leftover_salvage(instance) else ""
    yield profit_term("+ Σ[i ∈ I] f[i](k[i])" + leftover, "what the classes earn", number=12)
    yield from _tables(instance)
    yield from _finish_times(instance)
    yield note("Each f is a table over k. An encoding makes it linear, with variables and rows of its own.")


def _tables(instance: Instance) -> Iterator[Statement]:
    classes = instance.classes
    rest = ""
    if any(salvage_value(instance, i) for i in range(len(classes))):
        rest += " + Sal[i] (n[i] − k[i])"
    if any(c.unit_cost for c in classes):
        rest += " − unit_cost[i] k[i]"
    if any(c.setup_cost for c in classes):
        rest += " − setup_cost[i] open[i]"

    for i, c in enumerate(classes):
        if c.revenue_table is not None:
            table = definition("f[i](k[i]) = revenue_table[i](k[i])" + rest, "the profit table, from a revenue_table")
        elif is_priced(instance, i):
            revenue = "Σ[j ≤ k[i]] price[i] exp(−β[i] W[i,j])"
            table = definition(f"f[i](k[i]) = {revenue}{rest}", "the profit table, whose sum is the paper's (11)")
        else:
            table = definition("f[i](0) = Sal[i] n[i]", "the profit of a class that only its routes make use of")
        yield table.for_each("i", [c.name])


def _finish_times(instance: Instance) -> Iterator[Statement]:
    yield datum("U", "the operating_period", instance.operating_period)
    yield datum("μ[i]", "the rate of class i")
    yield datum("p[i]", "the share of the returns that class i draws on")
    if instance.timing == "resume":
        yield from _resuming()
    elif instance.timing == "clock":
        yield from _on_the_clock()
    elif instance.operating_period == instance.production_period:
        yield definition("W[i,j] = j/μ[i] + L[i]", _FINISHED, number=1)
    else:
        yield definition("W[i,j] = (T − U) (period[i,j] − 1) + j/μ[i] + L[i]", _FINISHED, number=5)
        yield definition("period[i,j] = ⌈j/S[i]⌉", "the period in which it is made", number=4)
        yield definition("S[i] = ⌊μ[i] (U − L[i])⌋", "the units in a period", number=2)
    yield definition("L[i] = 1/(λ p[i])", "the wait for the first inspected unit")


def _on_the_clock() -> Iterator[Statement]:
    yield definition("W[i,j] = start[i] + j/μ[i]", f"{_FINISHED}, in the first window", "j ≤ head[i]")
    yield definition(
        "W[i,j] = (first[i] + later[i,j]) T + (j − head[i] − (later[i,j] − 1) S[i])/μ[i]",
        f"{_FINISHED}, in a later window",
        "j > head[i]",
    )
    yield definition("later[i,j] = ⌈(j − head[i])/S[i]⌉", "how many periods later that window is")
    yield definition("S[i] = ⌊μ[i] U⌋", "the units in a whole window")
    yield definition("head[i] = ⌊μ[i] (first[i] T + U − start[i])⌋", "the units in the first window")
    yield definition("start[i] = max(first[i] T, L[i])", "when work starts")
    yield definition("first[i] = ⌊(L[i] − U)/T⌋ + 1", "the periods that pass before the first window")


def _resuming() -> Iterator[Statement]:
    yield definition("W[i,j] = w[i,j] + (T − U) (⌈w[i,j]/U⌉ − 1)", _FINISHED)
    yield definition("w[i,j] = ⌊L[i]/T⌋ U + min(L[i] mod T, U) + j/μ[i]", "the working time until then")
