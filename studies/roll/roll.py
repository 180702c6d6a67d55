"""Rolling a plan forward. The outcome is an ordinary instance, for any method to solve."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import astuple, dataclass
from typing import Any

from ...formulation.rules.own import refuse_own_rules
from ...instances import Instance, InstanceError
from ...instances.errors import ContentError, DataError
from ...instances.instance import calendar_of, required_calendar
from ...instances.items import refuse_items
from ...instances.readers.counts.made import read_made
from ...instances.readers.counts.stock import read_stock
from ...instances.readers.exports.lines_to_paste import DocumentLines, Wording
from ...instances.readers.exports.source import Source
from ...instances.readers.unit_agreement import check_agreement
from ...instances.sheets.labels import Findings
from ...instances.sheets.size_limits import within_memory
from ...instances.values.period_fields import When
from ...solvers.result import Breakdown, as_plain, html_table
from ...solvers.solve.options import check_options
from ..arguments import Day, Export, export_source, named_day
from ..verify import Plan
from .earnings import earnings
from .followed_plan import followed_plan
from .past import Past, as_planned, with_made, with_stock
from .remainder import remainder


@dataclass(frozen=True, kw_only=True)
class ClassSoFar:
    name: str
    planned: int
    made: int
    salvaged: int
    stock: int
    """A route has no returns of its own, so it has 0 here and under `salvaged`."""


@dataclass(frozen=True, kw_only=True)
class Rolled:
    instance: Instance
    """What is left. Its period 1 is the day that was rolled to."""
    earned: float
    breakdown: Breakdown
    """Of `earned`."""
    classes: tuple[ClassSoFar, ...]
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return as_plain(self) | {"instance": self.instance.to_dict()}

    def _repr_html_(self) -> str:
        return f"<p>Earned so far: {self.earned:,.2f}</p>{html_table(list(map(as_plain, self.classes)))}"


def roll(
    instance: Instance,
    to: Day,
    plan: Plan,
    *,
    made: Export = None,
    on_hand: Export = None,
    horizon: Day | None = None,
    charset: str | None = None,
) -> Rolled:
    """The instance that is left at the start of the date or period `to`, if `plan` was followed until then.

    `made` (date, class, count) replaces what the plan made, and `on_hand` (class, count) the stock that would follow.
    Each is a path, a data frame, or a dictionary that says how an export is laid out.
    `horizon` is the new instance's: its last date, or its number of periods. By default the last day stays.
    """
    wordings = {key: DocumentLines(key) for key in ("made", "on_hand")}
    return roll_forward(instance, to, plan, {"made": made, "on_hand": on_hand}, horizon, charset, wordings)


def roll_forward(
    instance: Instance,
    to: Day,
    plan: Plan,
    exports: Mapping[str, Export],
    horizon: Day | None,
    charset: str | None,
    wordings: Mapping[str, Wording],
    flag: str = "",
) -> Rolled:
    """The `wordings` of the exports, and the dashes of a `flag`, let messages name things as the user does."""
    check_options(instance)
    refuse_items(
        instance, "roll", "it cannot carry their stock, purchases and orders forward; enter those anew, and solve"
    )
    refuse_own_rules(
        instance, "roll", "it cannot tell what is left of them; roll the plain one, and extend what is left"
    )
    if calendar_of(instance) is None:
        raise ContentError("horizon: only a plan over a calendar can be rolled forward; add a horizon, and solve again")
    day = named_day(instance, f"{flag}to", to)
    elapsed = _elapsed(instance, f"{flag}to", day, goes_on=horizon is not None)
    whole = instance if horizon is None else _with_horizon(instance, f"{flag}horizon", horizon, elapsed)
    followed, warnings = followed_plan(instance, plan, charset)

    findings = Findings()
    sources = {key: export_source(given, wordings[key], charset) for key, given in exports.items() if given is not None}
    with within_memory("the exports"), findings.notes.added_to_errors():
        past = _as_recorded(instance, as_planned(instance, followed, elapsed), sources, wordings, findings)
    warnings += [*findings.notes.lines(), *_about_the_day(instance, day)]

    left = whole
    if elapsed or "on_hand" in sources:
        left, changes = remainder(whole, past)
        warnings += changes
    money = earnings(whole, past)
    return Rolled(
        instance=left,
        earned=math.fsum(astuple(money)),
        breakdown=money,
        classes=tuple(_classes(instance, past)),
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
    instance: Instance, past: Past, sources: Mapping[str, Source], wordings: Mapping[str, Wording], findings: Findings
) -> Past:
    """With what the plant recorded in place of what the plan says."""
    if "made" in sources:
        past = with_made(instance, past, read_made(instance, past.elapsed, sources["made"], wordings["made"], findings))
    if "on_hand" in sources:
        classes = {c.name: c.source for c in instance.classes}
        stock, account = read_stock(sources["on_hand"], wordings["on_hand"], findings, classes)
        if not account.rows:
            findings.notes.add(account.origin, "it has no rows, so nothing counts as in stock")
        past, surplus = with_stock(instance, past, [stock.get(name, 0) for name in classes])
        for text in surplus:
            findings.notes.add(account.origin, text, "classes have more in stock than the deliveries account for")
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
