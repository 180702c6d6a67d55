"""The formulation for shared stations, and for a calendar."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

from ...instances import Instance, InstanceError
from ...instances.errors import TooLargeError
from ...instances.instance import calendar_of, required_calendar, stations_of
from ...instances.items import markets_of
from ...instances.salvage import all_salvaged
from ..base import Formulation, InModel
from ..domains import Domain
from ..encodings import EncodingChoice
from ..limits import Limit, SpanLimit
from ..rules.catalogue import limits_in, spans_in
from ..rules.items import item_variables
from ..rules.quantities import domains
from ..rules.shape import GeneralRows, Row, Rule, Variable
from ..statements import Statement
from .equations import schedule_equations
from .lines import working_lines
from .periods import MAX_SLOTS, calendar_windows, needed_windows, open_windows, refuse_slots
from .windows import Window

if TYPE_CHECKING:
    from .units import UnitsModel

BUILT_TANGENTS = 12
"""For each term of a window's revenue."""
_NOT_WHOLE = (
    f"the whole model would have over {MAX_SLOTS:,} combinations of class, station and period, so this one has only "
    "the windows that the instance's own rules can need; add nothing to it that forces, rewards or delays units, "
    "but give such a rule to `extend`"
)


class ScheduleFormulation(Formulation):
    has_tables = False
    relaxation_note = (
        "With stations or a horizon this model is a relaxation: "
        "tangents overestimate revenue, so its optimum is an upper bound."
    )

    def equations(self) -> Iterator[Statement]:
        return schedule_equations(self.instance, self.relaxation_note)

    def build_under(self, rules: Sequence[Rule], encoding: EncodingChoice = "auto", native_sos: bool = False) -> Any:
        from .milp import TangentMilp
        from .stock_and_loads import PeriodRules

        refuse_encoding(encoding)
        instance = self.instance
        allowed = domains(instance)
        try:
            windows = _every_window(instance, allowed)
        except TooLargeError:
            windows = _windows_under(instance, allowed, spans_in(rules))
            self.warnings.append(_NOT_WHOLE)
            self.is_whole = False

        calendar = calendar_of(instance)
        general = GeneralRows.of(rules)
        milp = TangentMilp(
            instance,
            allowed,
            windows,
            limits_in(rules),
            constant=all_salvaged(instance),
            period_rules=PeriodRules(calendar.arrivals, spans_in(rules)) if calendar else None,
            general=general,
        )
        for v in range(len(windows)):
            milp.add_even_tangents(v, BUILT_TANGENTS)
        if calendar:
            _name_the_units(instance, milp)
        if instance.items:
            _name_the_items(instance, milp.model, general)
        return milp.model

    def rows_in(self, model: Any, rules: Sequence[Rule]) -> dict[Limit | SpanLimit | Row, InModel]:
        from .stock_and_loads import indexed_spans

        found = super().rows_in(model, rules)
        for index, span in indexed_spans(spans_in(rules)).items():
            overtime = model.period_overtime[index] if span.limit.overtime_limit else None
            found[span] = InModel(model.period_limit[index], overtime)
        return found


def _every_window(instance: Instance, allowed: Sequence[Domain]) -> list[Window]:
    """Without a horizon there is no last one. But rules then see only the quantities, so no unit need wait."""
    if calendar_of(instance) is None:
        return needed_windows(instance, allowed, under_any_rule=True)
    lines = working_lines(instance, [quantities.most for quantities in allowed])
    return _unless_too_many(open_windows(instance, lines, spans=(), every_period=True))


def _windows_under(instance: Instance, allowed: Sequence[Domain], spans: Sequence[SpanLimit]) -> list[Window]:
    """Only those that the instance's own rules can need."""
    if calendar_of(instance) is None:
        return needed_windows(instance, allowed)
    return _unless_too_many(calendar_windows(instance, allowed, spans))


def _unless_too_many(windows: Iterable[Window]) -> list[Window]:
    kept = list(itertools.islice(windows, MAX_SLOTS + 1))  # each has a slot at least
    refuse_slots(sum(len(window.classes) for window in kept), MAX_SLOTS, key="horizon")
    return kept


def _name_the_units(instance: Instance, milp: UnitsModel) -> None:
    """Add `made[name, period]` and `units[station, name, period]`, as a rule for `extend` has them."""
    import pyomo.environ as pyo

    model = milp.model
    names = [c.name for c in instance.classes]
    stations = [station.name for station in stations_of(instance)]
    periods = range(1, required_calendar(instance).periods + 1)

    def made(_: Any, name: str, period: int) -> Any:
        return made_by_name.get((name, period), model.nothing)

    made_by_name = {(names[i], t + 1): units for i, own in milp.made.items() for t, units in own.items()}
    model.made = pyo.Expression(names, periods, rule=made)

    # Most stations serve few of the classes, so the entries that are always 0 are made only if they are asked for.
    units: dict[tuple[str, str, int], Any] = defaultdict(int)
    for station in stations_of(instance):
        units.update({(station.name, name, period): model.nothing for name in station.rates for period in periods})
    for (i, t, s), x in milp.units.items():
        assert t is not None
        assert s is not None
        units[stations[s], names[i], t + 1] = x
    model.units = pyo.Expression(stations, names, periods, initialize=units)


def _name_the_items(instance: Instance, model: Any, general: GeneralRows) -> None:
    """Add `sold`, `shipped` and `bought`, as a rule for `extend` has them, and its `stock` as `item_stock`.

    Here `stock` is that of the classes' returns.
    """
    import pyomo.environ as pyo

    variables = item_variables(instance)
    in_model = dict(zip(general.variables, model.own.values(), strict=True))
    items = [item.name for item in instance.items]
    lot_sizes = {item.name: item.lot_size for item in instance.items}
    periods = range(1, required_calendar(instance).periods + 1)

    def expression(entries: dict[Any, Any], *names: list[str]) -> Any:
        """The entries that are always 0 are made only if they are asked for."""
        return pyo.Expression(*names, periods, initialize=defaultdict(lambda: model.nothing, entries))

    def entries(by_index: dict[Any, Variable]) -> dict[Any, Any]:
        return {index: in_model.get(variable, model.nothing) for index, variable in by_index.items()}

    model.item_stock = expression(entries(variables.stock), items)
    lots = entries(variables.lots)
    model.bought = expression({index: lot_sizes[index[0]] * own for index, own in lots.items()}, items)
    model.sold = expression(entries(variables.sold), [market.name for market in markets_of(instance)], items)
    model.shipped = expression(entries(variables.shipped), [order.name for order in instance.orders], items)


def refuse_encoding(encoding: EncodingChoice) -> None:
    if encoding != "auto":
        raise InstanceError("encoding: with stations or a horizon there are no tables to encode; use auto")
