"""The most to pay for a lot. Only ordinary instances are solved, so every model and rule is served."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Any

from ...instances import Instance
from ...instances.errors import first_few
from ...instances.instance import calendar_of, deterioration_rate
from ...instances.items import item_decay, items_taken
from ...instances.notebook import html_summary, html_table
from ...instances.readers.counts.lots import Lot
from ...instances.readers.exports.lines_to_paste import DocumentLines
from ...instances.routes import family_of
from ...instances.salvage import salvage_rate, salvage_value
from ...instances.values.numbers import counted
from ...instances.values.period_fields import When
from ...solvers.backends.interrupts import deferred_interrupts, interrupted, other_causes
from ...solvers.result import Breakdown, as_plain
from ...solvers.solve.options import TIME_LIMIT, check_options
from ..arguments import Day
from ..tasks import Counter
from .effects import ClassEffect, LotLimit, class_effects, lot_limits, money_effects
from .instances import lot_salvage
from .lots import given_lots
from .offer import Offer, offer_of
from .optima import NO_LOT, PRECISION, Optima, Optimum, is_settled, mix_of, range_of, worth_of


@dataclass(frozen=True, kw_only=True)
class Outcome:
    name: str
    units: int
    worth: float | None
    range: tuple[float, float] | None
    """What the two solves prove of the worth."""
    counts: dict[str, int]
    conflict: tuple[str, ...] | None
    """Where no plan with this lot meets every rule."""


@dataclass(frozen=True, kw_only=True)
class Bid:
    """With several outcomes, its amounts are their means. docs/planning/bidding.md describes each field."""

    worth: float | None = None
    range: tuple[float, float] | None = None
    per_unit: float | None = None
    worst: float | None = None
    units: float
    salvage_alone: float
    price_less_cost: float | None
    price: float | None
    expected_gain: float | None = None
    chance_of_loss: float | None = None
    arrives: When | None
    outcomes: tuple[Outcome, ...]
    classes: tuple[ClassEffect, ...] = ()
    limits: tuple[LotLimit, ...] = ()
    breakdown: Breakdown | None = None
    conflict: tuple[str, ...] | None
    """Where no plan meets every rule even without the lot."""
    warnings: tuple[str, ...]
    interrupted: bool

    def records(self) -> list[dict[str, Any]]:
        """A flat row for each outcome, as `pandas.DataFrame` takes them."""
        classes = dict.fromkeys(name for outcome in self.outcomes for name in outcome.counts)
        return [
            {
                "name": outcome.name,
                "units": outcome.units,
                "worth": outcome.worth,
                **dict(zip(("at_least", "at_most"), outcome.range or (None, None), strict=True)),
                **{f"count.{name}": outcome.counts.get(name, 0) for name in classes},
                "conflict": "; ".join(outcome.conflict or ()),
            }
            for outcome in self.outcomes
        ]

    def to_dict(self) -> dict[str, Any]:
        return as_plain(self)

    def _repr_html_(self) -> str:
        worth = "none" if self.worth is None else f"{self.worth:,.2f}"
        return html_summary("Worth", worth, html_table(self.records()), notes=[*(self.conflict or ()), *self.warnings])


def bid(
    instance: Instance,
    lot: Any,
    *,
    arrives: Day | None = None,
    units: int | None = None,
    price: float | None = None,
    gap: float | None = None,
    time_limit: float | None = TIME_LIMIT,
    executor: Executor | None = None,
    progress: Counter | None = None,
    charset: str | None = None,
) -> Bid:
    """What a lot is worth to the plant: the optimum with it, less the optimum without.

    `lot` is a mapping of class to count; or a table with `class` and `count`, as a path, a data frame, or a dictionary
    that says how it is laid out. A list of mappings, or a column `lot`, gives outcomes that are equally likely.
    `units` scales each to that size, and `price` is what is asked for the whole lot.
    The solves start at `gap`, each within `time_limit`. They are tightened until each worth is proved to 1%, which
    takes at most half of that limit for all outcomes together.
    `progress` is called with the solves done and the solves known. Ctrl-C keeps the finished outcomes.
    """
    check_options(instance, gap, time_limit)
    given = given_lots(instance, lot, DocumentLines("lot"), charset)
    return value(offer_of(instance, given, arrives, units, price), gap, time_limit, executor, progress)


def value(
    offer: Offer, gap: float | None, time_limit: float | None, executor: Executor | None, progress: Counter | None
) -> Bid:
    optima = Optima(offer.plant, offer.arrives, time_limit, executor, progress)
    with deferred_interrupts():
        optima.find(map(mix_of, offer.lots), gap)
        was_interrupted = interrupted()
        causes = other_causes()
    without = optima.found.get(NO_LOT)
    solved = _finished(offer.lots, optima) if without else []
    lots = [lot for lot, _ in solved] or offer.lots

    answer = Bid(
        units=fmean(lot.units for lot in lots),
        salvage_alone=fmean(lot_salvage(offer.plant, lot.counts, offer.arrives) for lot in lots),
        price_less_cost=_price_less_cost(offer.plant, lots),
        price=offer.price,
        arrives=offer.arrives,
        outcomes=tuple(_outcome(lot, without, within) for lot, within in solved if without),
        conflict=without.result.conflict if without else None,
        warnings=(*offer.warnings, *causes, *_about_the_solves(offer, without, solved, was_interrupted)),
        interrupted=was_interrupted,
    )
    if without is None or not solved or any(outcome.worth is None for outcome in answer.outcomes):
        return answer
    within = [own for _, own in solved]
    answer = _with_worth(answer)
    return replace(
        answer,
        warnings=(*answer.warnings, *_about_steady_salvage(offer, answer, without, solved)),
        classes=class_effects(offer.plant, lots, without, within),
        limits=lot_limits(within),
        breakdown=money_effects(without, within),
    )


def _finished(lots: Sequence[Lot], optima: Optima) -> list[tuple[Lot, Optimum]]:
    """A first plan that Ctrl-C left would drag the mean down, so it counts only where there is nothing else."""
    begun = [(lot, optima.found[mix]) for lot in lots if (mix := mix_of(lot)) in optima.found]
    return [(lot, own) for lot, own in begun if not own.was_cut_short] or begun[:1]


def _outcome(lot: Lot, without: Optimum, within: Optimum) -> Outcome:
    return Outcome(
        name=lot.name,
        units=lot.units,
        worth=worth_of(without, within),
        range=range_of(without, within),
        counts=lot.counts,
        conflict=within.result.conflict,
    )


def _with_worth(answer: Bid) -> Bid:
    worths = [outcome.worth or 0.0 for outcome in answer.outcomes]
    ranges = [outcome.range for outcome in answer.outcomes if outcome.range]
    worth = fmean(worths)
    answer = replace(answer, worth=worth, worst=min(worths), per_unit=worth / answer.units if answer.units else None)
    if len(ranges) == len(worths):
        answer = replace(answer, range=(fmean(low for low, _ in ranges), fmean(high for _, high in ranges)))
    if answer.price is None:
        return answer
    return replace(answer, expected_gain=worth - answer.price, chance_of_loss=chance_of_loss(worths, answer.price))


def chance_of_loss(worths: Sequence[float], price: float) -> float:
    return fmean(worth < price for worth in worths)


def _price_less_cost(plant: Instance, lots: Sequence[Lot]) -> float | None:
    """The usual rule of thumb, for comparison. None if a class of the lot has no price, or items count beside it."""
    margins = {
        c.name: c.price - c.unit_cost
        for i, c in enumerate(plant.classes)
        if c.price is not None and not c.makes and not items_taken(plant, i)
    }
    if any(name not in margins for lot in lots for name in lot.counts):
        return None
    return fmean(math.fsum(margins[name] * count for name, count in lot.counts.items()) for lot in lots)


def _about_the_solves(
    offer: Offer, without: Optimum | None, solved: Sequence[tuple[Lot, Optimum]], was_interrupted: bool
) -> Iterator[str]:
    if was_interrupted:
        yield f"interrupted; this rests on {len(solved):,} of {counted(len(offer.lots), 'outcome')}"
    if without is None:
        return
    cure = "" if was_interrupted else "; raise the time limit"
    if without.result.status == "no_solution":
        yield f"no plan was found for the plant without the lot{cure}"
    if unplanned := [lot for lot, own in solved if own.result.status == "no_solution"]:
        yield f"no plan was found for {_named(unplanned, offer)}{cure}"
    if loose := [lot for lot, own in solved if worth_of(without, own) is not None and not is_settled(without, own)]:
        optima = [without, *(own for _, own in solved)]
        if not any(own.slack for own in optima):  # so only noise keeps the range open
            cure = "; the plant's other amounts are too large beside it, so take any prohibitive cost out"
        yield f"the worth of {_named(loose, offer)} is not proved to within {PRECISION:.0%}{cure}"


def _about_steady_salvage(
    offer: Offer, answer: Bid, without: Optimum, solved: Sequence[tuple[Lot, Optimum]]
) -> Iterator[str]:
    """A late lot that is salvaged escapes the fall of prices, unless the instance says that salvage falls too."""
    plant = offer.plant
    calendar = calendar_of(plant)
    if calendar is None or offer.arrives is None:
        return
    time = (calendar.numbering.number(offer.arrives) - 1) * (plant.production_period or 0.0)
    overstated = 0.0
    for i, before in enumerate(without.result.classes):
        if salvage_rate(plant, i) is None and salvage_value(plant, i) > 0:
            more_salvaged = fmean(
                min(max(own.result.classes[i].salvage - before.salvage, 0), lot.counts.get(before.name, 0))
                for lot, own in solved
            )
            overstated += more_salvaged * salvage_value(plant, i) * -math.expm1(-_fall_of_prices(plant, i) * time)
    if overstated > PRECISION * abs(answer.worth or 0.0):
        yield (
            f"prices fall, but salvage does not; if it fell as fast, the lot would be worth up to {overstated:,.2f} "
            "less; set salvage_deterioration_rate, to 0 if salvage does keep its value"
        )


def _fall_of_prices(plant: Instance, i: int) -> float:
    """For the returns of class i. Those that become items may end up as any, so the fastest rate counts."""
    family = [plant.classes[j] for j in family_of(plant, i)]
    if not any(c.makes for c in family):
        return deterioration_rate(plant, i)
    own = deterioration_rate(plant, i) if any(c.price for c in family) else 0.0
    return max(own, *(item_decay(plant, item) for item in plant.items))


def _named(lots: Sequence[Lot], offer: Offer) -> str:
    if len(offer.lots) == 1:
        return "the lot"
    return f"{'outcome' if len(lots) == 1 else 'outcomes'} {first_few([lot.name for lot in lots], 5)}"
