"""What the model for shared stations, and for a calendar, says of itself. docs/theory/stations.md derives it.

It counts time in the user's unit, where the rows that a solver gets count it in a window's slowest unit.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ...instances import Instance
from ...instances.instance import calendar_of, hours_vary, required_calendar, stations_of
from ...instances.items import is_step
from ...instances.routes import family_members, holding_costs, source_numbers
from ...instances.salvage import leftover_salvage, salvage_falls, salvage_value
from ..rules.quantities import domains
from ..statements import (
    Statement,
    class_names,
    constraint,
    datum,
    definition,
    index_set,
    note,
    profit_term,
    unnamed_set,
    variable,
)
from .lines import Line, working_lines

_SLOTS = "i ∈ C[s], t ∈ periods"


def schedule_equations(instance: Instance, relaxation_note: str) -> Iterator[Statement]:
    lines = working_lines(instance, [allowed.most for allowed in domains(instance)])
    earning = [line for line in lines if any(instance.classes[i].price is not None for i in line.classes)]
    with_one_beta = _station_names(instance, [line for line in earning if line.has_one_beta])
    with_several = _station_names(instance, [line for line in earning if not line.has_one_beta])

    yield from _windows(instance, _station_names(instance, lines))
    if earning:
        yield from _tangents(_station_names(instance, earning))
        yield note(relaxation_note)
    yield from (statement.for_each("s", with_one_beta) for statement in _exact_revenue())
    yield from (statement.for_each("s", with_several) for statement in _revenue_below_chords())
    yield from _salvage_and_costs(instance)
    if calendar_of(instance):
        yield from _calendar(instance, lines)


def _station_names(instance: Instance, lines: Sequence[Line]) -> list[str]:
    return [stations_of(instance)[line.station].name for line in lines]


def _windows(instance: Instance, working: Sequence[str]) -> Iterator[Statement]:
    yield index_set("s", "the stations", (station.name for station in stations_of(instance)))
    yield unnamed_set("C[s]", "the classes that station s can finish, in their order within a window")
    which = "in which the plant is open" if calendar_of(instance) else "1, 2, …, as far as a plan can need them"
    yield unnamed_set("periods", f"the periods {which}")
    yield datum("μ[s,i]", "the rate of class i on station s")

    units = variable("x[s,i,t] ∈ {0, 1, …}", "the units of class i that station s makes in period t", _SLOTS)
    yield units.for_each("s", working)
    yield constraint("total", "k[i] = Σ[s,t] x[s,i,t]", "a class's units are those of all windows", "i ∈ I")
    fits = constraint("length", "Σ[i ∈ C[s]] x[s,i,t]/μ[s,i] ≤ length[s,t]", "a window's work fits", "t ∈ periods")
    yield fits.for_each("s", working)

    hours = "U[s,t]" if hours_vary(instance) else "U"
    yield datum(hours, "the working time in a period", None if hours_vary(instance) else instance.operating_period)
    if instance.inspection_rate:
        yield definition(f"length[s,t] = max((t − 1) T + {hours} − start[s,t], 0)", "a window's working time")
        yield definition("start[s,t] = max((t − 1) T, 1/(λ share[s]))", "when a window starts")
        yield datum("share[s]", "the summed share of the returns that station s serves")
    else:
        yield definition(f"length[s,t] = {hours}", "a window's working time")
        yield definition("start[s,t] = (t − 1) T", "when a window starts")


def _tangents(stations: Sequence[str]) -> Iterator[Statement]:
    yield unnamed_set("points", "the lengths of work at which g has a tangent")
    statements = [
        variable("w[s,i,t] ≥ 0", "the work done in the window when class i ends", _SLOTS),
        variable("y[s,i,t] ∈ ℝ", "what stands for g at that work", _SLOTS),
        constraint("work", "w[s,i,t] = w[s,i−1,t] + x[s,i,t]/μ[s,i]", "the classes take turns", _SLOTS),
        constraint(
            "tangent",
            "y[s,i,t] ≤ g[s](τ) + g[s]′(τ) (w[s,i,t] − τ)",
            "g is concave, so it lies below each tangent",
            f"{_SLOTS}, τ ∈ points",
        ),
    ]
    yield from (statement.for_each("s", stations) for statement in statements)
    yield note("On a station, i − 1 and i + 1 are the classes before and after i. Beyond the ends, their terms are 0.")


def _exact_revenue() -> Iterator[Statement]:
    """Of a station whose classes share one β."""
    yield profit_term("+ Σ[s,i,t] exp(−β[s] start[s,t]) (ρ[s,i] − ρ[s,i+1]) y[s,i,t]", "the windows' revenue")
    yield datum("β[s]", "the deterioration_rate that the classes of station s share")
    yield definition(
        "ρ[s,i] = β[s] price[i]/(exp(β[s]/μ[s,i]) − 1)",
        "what the station's time is worth, or price × μ if β is 0; the highest goes first",
    )
    yield definition("g[s](τ) = (1 − exp(−β[s] τ))/β[s]", "the discounted length of the work τ, or τ if β is 0")


def _revenue_below_chords() -> Iterator[Statement]:
    """Of a station whose classes decay at different rates."""
    yield profit_term(
        "+ Σ[s,i,t] (v[s,i,t] − ω[s,i,t]/(2 μ[s,i]²)) x[s,i,t]\n+ Σ[s,i,t] (ω[s,i,t] − ω[s,i+1,t]) y[s,i,t]",
        "a bound on the windows' revenue, where classes decay at different rates",
    )
    yield definition("v[s,i,t] = price[i] exp(−β[i] start[s,t])", "a unit's value when the window starts")
    yield definition(
        "ω[s,i,t] = v[s,i,t] μ[s,i] (1 − exp(−β[i] length[s,t]))/length[s,t]",
        "how fast the station's time loses worth; the highest goes first",
    )
    yield definition("g[s](τ) = −τ²/2", "the loss that grows with the work τ")


def _salvage_and_costs(instance: Instance) -> Iterator[Statement]:
    classes = range(len(instance.classes))
    if any(salvage_falls(instance, i) for i in classes):
        yield profit_term("+ Σ[i,t] Sal[i] exp(−γ[i] (t − 1) T) (delivered[i,t] − kept[i,t])", "salvage")
        yield datum("γ[i]", "the salvage_deterioration_rate of class i, or 0 where salvage is a fee")
    elif any(salvage_value(instance, i) for i in classes):
        yield profit_term("+ Σ[i ∈ I] Sal[i] (n[i] − k[i])", "salvage")
    if leftover_salvage(instance):
        yield profit_term("+ leftover", "the other salvage")
    if any(c.unit_cost for c in instance.classes):
        yield profit_term("− Σ[i ∈ I] unit_cost[i] k[i]", "unit costs")
    if any(c.setup_cost for c in instance.classes):
        yield profit_term("− Σ[i ∈ I] setup_cost[i] open[i]", "setups")


def _calendar(instance: Instance, lines: Sequence[Line]) -> Iterator[Statement]:
    yield unnamed_set("weeks", "each week, as the set of its open periods")
    yield unnamed_set("months", "each month, as the set of its open periods")
    yield datum("H", "the last period", required_calendar(instance).periods)
    yield datum("delivered[i,t]", "the returns of class i that arrive in period t, or are on hand in the first")
    yield definition("made[i,t] = Σ[s ∈ S] x[s,i,t]", "the units of class i that are made in period t")

    sources = {source_numbers(instance)[i] for line in lines for i in line.classes if not is_step(instance, i)}
    drawn = "Σ[h ∈ F[i]] made[h,t]" if family_members(instance) else "made[i,t]"
    statements = [
        variable("0 ≤ kept[i,t] ≤ delivered[i,t]", "the returns that are not salvaged on arrival", "1 ≤ t ≤ H"),
        variable("stock[i,t] ≥ 0", "the returns that wait after period t; none before 1 or after H", "1 ≤ t < H"),
        constraint("balance", f"stock[i,t] = stock[i,t−1] + kept[i,t] − {drawn}", "returns carry over", "1 ≤ t ≤ H"),
    ]
    yield from (statement.for_each("i", class_names(instance, sorted(sources))) for statement in statements)
    if any(holding_costs(instance)[i] for i in sources):
        yield profit_term("− Σ[i,t] holding_cost[i] stock[i,t]", "holding returns")
