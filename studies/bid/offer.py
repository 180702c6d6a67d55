"""What is on offer, checked before anything is solved."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ...instances import Instance, InstanceError
from ...instances.errors import ContentError, DataError
from ...instances.instance import calendar_of
from ...instances.readers.counts.lots import Lot
from ...instances.values import fields
from ...instances.values.period_fields import When
from ...solvers.solve.cautions import cautions
from ...solvers.solve.options import check_whole
from ..arguments import Day, named_day
from .instances import in_counts, with_lot
from .lots import GivenLots, scaled


@dataclass(frozen=True)
class Offer:
    """What is to be valued, once it is known to be valid."""

    plant: Instance
    """With counts."""
    lots: list[Lot]
    arrives: When | None
    price: float | None
    warnings: list[str]


def offer_of(
    instance: Instance, given: GivenLots, arrives: Day | None, units: int | None, price: object, flag: str = ""
) -> Offer:
    """The dashes of a `flag` let messages name the arguments as the user does."""
    lots = given.lots
    if units is not None:
        check_whole(f"{flag}units", units, least=1)
        lots = [scaled(lot, int(units)) for lot in lots]
    try:
        asked = None if price is None else fields.number(price)
    except ValueError as error:
        raise InstanceError(f"{flag}price: {error}") from None
    day = _arrival(instance, f"{flag}arrives", arrives)

    plant = in_counts(instance)
    for lot in lots:
        try:
            with_lot(plant, lot.counts, day)
        except DataError as error:
            raise ContentError(f"with the units of {lot.where}: {error}") from None
    return Offer(
        plant,
        lots,
        day,
        asked,
        [*given.notes, *_cautions(instance, plant, lots, day), *_about_outcomes(plant, lots, day)],
    )


def _arrival(instance: Instance, argument: str, arrives: Day | None) -> When | None:
    calendar = calendar_of(instance)
    if calendar is None:
        if arrives is not None:
            raise ContentError(f"{argument}: without a horizon, all returns are on hand; add one, or leave this out")
        return None
    day = (instance.start_date or 1) if arrives is None else named_day(instance, argument, arrives)
    period = calendar.numbering.number(day)
    if not 1 <= period <= calendar.periods:
        horizon = calendar.numbering.words(1, calendar.periods)
        cure = "give a day within it" + (", or plan further with a later horizon" if period > 0 else "")
        raise ContentError(f"{argument}: {day} is outside the horizon, {horizon}; {cure}")
    return day


def _cautions(instance: Instance, plant: Instance, lots: Sequence[Lot], arrives: When | None) -> Iterator[str]:
    """The instance's own, and those that a lot adds, as with the first units of a class that fits no shift."""
    own = cautions(instance)
    yield from own
    known = {*own, *cautions(plant)}
    widest = max(lots, key=lambda lot: len(lot.counts))
    with_it = cautions(with_lot(plant, widest.counts, arrives))
    yield from (f"with the lot: {line}" for line in with_it if line not in known)


def _about_outcomes(plant: Instance, lots: Sequence[Lot], arrives: When | None) -> Iterator[str]:
    sizes = sorted({lot.units for lot in lots})
    if len(sizes) > 1:
        yield f"the outcomes have from {sizes[0]:,} to {sizes[-1]:,} units; to value one size, give its units"
    calendar = calendar_of(plant)
    if len(lots) > 1 and calendar and arrives and calendar.numbering.number(arrives) > 1:
        yield "each outcome is planned knowing its mix from the first day on, which flatters a lot that arrives later"
