"""Rolling a plan forward. The outcome is an ordinary instance, for any method to solve."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import astuple, dataclass
from typing import Any

from ...formulation.rules.own import refuse_own_rules
from ...instances import Instance, InstanceError
from ...instances.errors import ContentError, DataError, suggestion
from ...instances.instance import calendar_of, required_calendar
from ...instances.notebook import html_summary, html_tables
from ...instances.readers.exports.lines_to_paste import DocumentLines, Wording
from ...instances.readers.exports.source import Source
from ...instances.readers.unit_agreement import check_agreement
from ...instances.sheets.labels import Findings
from ...instances.sheets.size_limits import within_memory
from ...instances.values.period_fields import When
from ...solvers.result import Breakdown, as_plain, table_records
from ...solvers.solve.options import check_options
from ..arguments import Day, Export, export_source, named_day
from ..verify import Plan
from .earnings import earnings
from .followed_plan import followed_plan
from .fresh_exports import COMING, FreshExports
from .item_past import totals
from .past import Past, as_planned
from .records import as_counted, as_made
from .remainder import remainder


@dataclass(frozen=True, kw_only=True)
class ClassSoFar:
    name: str
    planned: int
    made: int
    salvaged: int
    stock: int
    """A route or a step has no returns of its own, so it has 0 here and under `salvaged`."""


@dataclass(frozen=True, kw_only=True)
class ItemSoFar:
    name: str
    bought: int
    sold: int
    shipped: int
    stock: float
    on_its_way: float
    """Bought or made, and still within its lead time."""


@dataclass(frozen=True, kw_only=True)
class Rolled:
    instance: Instance
    """What is left. Its period 1 is the day that was rolled to."""
    earned: float
    breakdown: Breakdown
    """Of `earned`."""
    classes: tuple[ClassSoFar, ...]
    warnings: tuple[str, ...]
    items: tuple[ItemSoFar, ...] = ()

    def records(self, table: str = "classes") -> list[dict[str, Any]]:
        """The rows of "classes" or "items", as `pandas.DataFrame` takes them."""
        return table_records(self, table, ("classes", "items"))

    def to_dict(self) -> dict[str, Any]:
        present = {key: value for key, value in as_plain(self).items() if key != "items" or value}
        return present | {"instance": self.instance.to_dict()}

    def _repr_html_(self) -> str:
        tables = html_tables(self.records, ("classes", "items"))
        return html_summary("Earned so far", f"{self.earned:,.2f}", tables, notes=self.warnings)


@dataclass(frozen=True, kw_only=True)
class Exports:
    """Those that a roll is given, and how its messages speak of them."""

    records: Mapping[str, Export]
    """Under "made" and "on_hand". Either may be None."""
    coming: Mapping[str, Export]
    wordings: Mapping[str, Wording]
    stock_layout: Source | None = None
    """That of the instance's own stock list."""
    if_overwritten: str = ""
    """The cure for a plan that does not fit, where the instance's own exports may have changed."""


def roll(
    instance: Instance,
    to: Day,
    plan: Plan,
    *,
    made: Export = None,
    on_hand: Export = None,
    coming: Mapping[str, Export] | None = None,
    horizon: Day | None = None,
    charset: str | None = None,
) -> Rolled:
    """The instance that is left at the start of the date or period `to`, if `plan` was followed until then.

    `made` (date, class, count) replaces what the plan made, and `on_hand` (class, count) the stock that would follow.
    Each is a path, a data frame, or a dictionary that says how an export is laid out.
    `coming` has such exports for the weeks to come, under the keys "deliveries", "prices" and "orders".
    `horizon` is the new instance's: its last date, or its number of periods. By default the last day stays.
    """
    for key in coming or ():
        if key not in COMING:
            raise InstanceError(f"coming: unknown export {key!r}; {suggestion(str(key), COMING)}")
    records = {"made": made, "on_hand": on_hand}
    wordings = {key: DocumentLines(key) for key in (*records, *COMING)}
    exports = Exports(records=records, coming=coming or {}, wordings=wordings)
    return roll_forward(instance, to, plan, exports, horizon, charset)


def roll_forward(
    instance: Instance, to: Day, plan: Plan, exports: Exports, horizon: Day | None, charset: str | None, flag: str = ""
) -> Rolled:
    """The dashes of a `flag` let messages name an argument as the user does."""
    check_options(instance)
    refuse_own_rules(
        instance, "roll", "it cannot tell what is left of them; roll the plain one, and extend what is left"
    )
    if calendar_of(instance) is None:
        raise ContentError("horizon: only a plan over a calendar can be rolled forward; add a horizon, and solve again")
    day = named_day(instance, f"{flag}to", to)
    elapsed = _elapsed(instance, f"{flag}to", day, goes_on=horizon is not None)
    whole = instance if horizon is None else _with_horizon(instance, f"{flag}horizon", horizon, elapsed)
    followed = followed_plan(instance, plan, charset, exports.if_overwritten)

    findings = Findings()
    with within_memory("the exports"), findings.notes.added_to_errors():
        past = _as_recorded(instance, whole, as_planned(instance, followed.audit, elapsed), exports, charset, findings)
        fresh = FreshExports(whole, past, exports.coming, exports.wordings, charset) if exports.coming else None
    warnings = [*followed.warnings, *findings.notes.lines(), *_about_the_day(instance, day)]

    left = whole
    if fresh:
        whole, left = fresh.whole, fresh.remainder()
        warnings += fresh.warnings
    elif elapsed or exports.records["on_hand"] is not None:
        left, changes = remainder(whole, past)
        warnings += changes
    money = earnings(whole, past)
    return Rolled(
        instance=left,
        earned=math.fsum(astuple(money)),
        breakdown=money,
        classes=tuple(_classes(instance, past)),
        items=tuple(_items(past)),
        warnings=tuple(warnings),
    )


def _elapsed(instance: Instance, argument: str, day: When, goes_on: bool) -> int:
    """The periods before that day. All of them may have passed, if the plan `goes_on` to a new horizon."""
    calendar = required_calendar(instance)
    elapsed = calendar.numbering.number(day) - 1
    if 0 <= elapsed < calendar.periods + goes_on:
        return elapsed
    horizon = calendar.numbering.words(1, calendar.periods)
    cure = "give a day within it"
    if elapsed >= calendar.periods:
        cure += ", or the day after it together with a new horizon"
    raise ContentError(f"{argument}: {day} is outside the horizon, {horizon}; {cure}")


def _with_horizon(instance: Instance, argument: str, horizon: Day, elapsed: int) -> Instance:
    """The instance as it would have been with that last day."""
    last = named_day(instance, argument, horizon)
    if isinstance(last, int):
        last += elapsed
    numbering = required_calendar(instance).numbering
    if numbering.number(last) <= elapsed:
        raise InstanceError(f"{argument}: {last} is before {numbering.words(elapsed + 1)}; give a later day")
    try:
        return instance.model_copy(update={"horizon": last})
    except DataError as error:
        raise InstanceError(f"{argument}: with this, {error}") from None


def _as_recorded(
    instance: Instance, whole: Instance, past: Past, exports: Exports, charset: str | None, findings: Findings
) -> Past:
    """With what the plant recorded in place of what the plan says. `whole` has the new horizon."""
    wordings = exports.wordings
    sources = {
        key: export_source(own, wordings[key], charset) for key, own in exports.records.items() if own is not None
    }
    if "made" in sources:
        past = as_made(instance, past, sources["made"], wordings["made"], findings)
    if "on_hand" in sources:
        past = as_counted(whole, past, sources["on_hand"], exports.stock_layout, wordings["on_hand"], findings)
    check_agreement(findings.claims, instance.production_period, findings.notes, instance.time_unit)
    return past


def _about_the_day(instance: Instance, day: When) -> Iterator[str]:
    numbering = required_calendar(instance).numbering
    first_day = numbering.date(numbering.number(day))
    if not isinstance(day, int) and day != first_day:
        yield f"{day} lies within a period of {numbering.days} days, so the new instance starts with it, on {first_day}"


def _classes(instance: Instance, past: Past) -> Iterator[ClassSoFar]:
    for i, c in enumerate(instance.classes):
        yield ClassSoFar(
            name=c.name,
            planned=int(past.planned[i].sum()),
            made=past.totals[i],
            salvaged=int(past.salvaged[i]),
            stock=int(past.stock[i]),
        )


def _items(past: Past) -> Iterator[ItemSoFar]:
    trade = past.items.trade
    bought, sold, shipped = totals(trade.bought, 0), totals(trade.sold, 1), totals(trade.shipped, 1)
    on_their_way = totals(past.items.on_order, 1) + totals(past.items.in_work, 1)
    for name, stock in past.items.stock.items():
        yield ItemSoFar(
            name=name,
            bought=bought[name],
            sold=sold[name],
            shipped=shipped[name],
            stock=float(stock),
            on_its_way=float(on_their_way[name]),
        )
