"""The keys of an instance and of its parts. Symbols are the paper's."""

from __future__ import annotations

import contextlib
import datetime
import math
from collections.abc import Callable, Mapping
from functools import cached_property, wraps
from typing import Annotated, Any, Literal, TypeVar

import numpy as np
from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from .calendar import UNITS_IN_A_DAY, Calendar, Hours, Numbering, days_in_period, open_flags, split_by_shares
from .decay import Decay
from .item_keys import Item, Market, Order
from .key_facts import A_LIMIT, BY_PERIOD, OF_ONE_ROW, facts_of, key, keys_where, unique_name
from .overrides import LISTS
from .sheets.meanings import Quantity
from .validated import Validated
from .values import numbers, period_fields
from .values.dates.columns import Span
from .values.fields import (
    Amount,
    Amounts,
    Flag,
    Lot,
    Measure,
    Name,
    Number,
    Positive,
    Proportion,
    Rates,
    Share,
    SignedAmounts,
    SignedMeasure,
    Table,
    Whole,
    kind,
    number,
    whole,
    word,
)
from .values.period_fields import Date, Period, PeriodAmounts, Periods, SignedPeriodAmounts, SpanWord
from .values.rounded_fractions import as_meant

FORMAT = 1
OWN_HOURS = ("operating_period", "operating_in", "closed")
"""The keys by which a station departs from the plant's hours."""


def _singular(value: Any) -> Any:
    """ "hour" for "Hours"."""
    return word(value).removesuffix("s") if isinstance(value, str) else value


Timing = Annotated[Literal["paper", "clock", "resume"], BeforeValidator(word)]
TimeUnit = Annotated[Literal["minute", "hour", "day", "week"], BeforeValidator(_singular)]


def _whole_or_part(value: Any) -> float:
    """A whole number stays one, even with the noise of a spreadsheet's sums. Any other is read as a measure is."""
    amount = number(value)
    try:
        return whole(amount)
    except ValueError:
        if amount < 0 or amount.is_integer():
            raise
    return as_meant(amount)


WholeOrPart = Annotated[float, *kind(_whole_or_part, type="number", minimum=0)]

_DAYS: dict[str, Any] = {"is_list": True, "is_whole": True, "is_for_calendars": True}


class QualityClass(Validated):
    """Returns of one grade; or, with a source, another use of that grade's returns, or a step that works on an item."""

    name: Name = unique_name()
    share: Share | None = key(
        "share",
        Quantity.PROPORTION,
        'p: the part of all returns, like 0.25, "1/3" or "25%"',
        symbol="p",
        adds_up_to_one=True,
        **OF_ONE_ROW,
    )
    count: Whole | None = key("count", Quantity.COUNT, "Units on hand, instead of share", **OF_ONE_ROW)
    price: Amount | None = key(
        "price", Quantity.MONEY_EACH, "r: what a remanufactured unit sells for at time 0", symbol="r"
    )
    rate: Positive | None = key("rate", Quantity.RATE, "μ: units remanufactured per unit of time", symbol="μ")
    revenue_table: Table | None = key(
        "list of revenues",
        Quantity.MONEY,
        "Total revenue for 0, 1, 2, ... units, instead of price and rate",
        is_number=False,
        is_list=True,
        is_once_a_batch=True,
    )
    salvage_value: Number | None = key("salvage value", Quantity.MONEY_EACH, "Overrides the instance's salvage value")
    deterioration_rate: Decay | None = key(
        "loss of value", Quantity.DECAY, "Overrides the instance's deterioration rate"
    )
    salvage_deterioration_rate: Decay | None = key(
        "loss of salvage value",
        Quantity.DECAY,
        "Overrides the instance's salvage deterioration rate",
        is_late_addition=True,
    )
    unit_cost: Number = key("unit cost", Quantity.MONEY_EACH, "Paid for each remanufactured unit; not discounted", 0.0)
    setup_cost: Amount = key(
        "setup cost",
        Quantity.MONEY,
        "Paid once if any unit is remanufactured; not discounted",
        0.0,
        is_once_a_batch=True,
    )
    lot_size: Lot = key("lot size", Quantity.COUNT, "The quantity is a multiple of this", 1)
    min_quantity: Whole = key("committed quantity", Quantity.COUNT, "Remanufacture at least this many", 0)
    max_quantity: Whole | None = key("largest quantity", Quantity.COUNT, "Remanufacture at most this many")
    min_batch: Whole = key("smallest batch", Quantity.COUNT, "Remanufacture none, or at least this many", 0)
    uses: SignedAmounts = key(
        "each unit uses",
        Quantity.RESOURCE,
        "Amount of a resource or an item that each unit takes; a negative one of a resource is a yield",
        column_for_each="name",
    )
    setup_uses: Amounts = key(
        "use of a setup",
        Quantity.RESOURCE,
        "Amount of a resource taken once if any unit is remanufactured",
        column_for_each="name",
        is_once_a_batch=True,
    )
    holding_cost: Amount = key(
        "holding cost",
        Quantity.HOLDING,
        "With a horizon: paid for each period that a kept unit waits",
        0.0,
        is_for_calendars=True,
    )
    source: Name | None = key(
        "route of",
        Quantity.TEXT,
        "Instead of share or count: the class whose returns this row is another route for, or the item that it takes",
    )
    makes: Amounts = key(
        "each unit makes",
        Quantity.RESOURCE,
        "With a horizon: the amount of an item that each unit puts into stock",
        column_for_each="name",
        is_for_calendars=True,
        is_late_addition=True,
    )
    lead_time: Whole = key(
        "wait until it is in stock",
        Quantity.PERIODS,
        "With a horizon: the periods until what a unit makes is in stock",
        0,
        is_whole=True,
        is_for_calendars=True,
        is_late_addition=True,
    )


class Resource(Validated):
    """Something that the classes draw on together."""

    name: Name = unique_name()
    capacity: SignedMeasure | None = key("capacity", Quantity.RESOURCE, "Use at most this much", **A_LIMIT)
    minimum: SignedMeasure | None = key(
        "minimum", Quantity.RESOURCE, "Use at least this much, after any yields", **A_LIMIT
    )
    overtime_limit: Measure = key(
        "most overtime that can be bought",
        Quantity.RESOURCE,
        "Up to this much more capacity can be bought",
        0.0,
        **A_LIMIT,
    )
    overtime_cost: Amount = key("price of overtime", Quantity.OVERTIME_PRICE, "The price of one unit of overtime", 0.0)
    per_period: Flag = key(
        "limit for each period",
        Quantity.TEXT,
        "With a horizon: the limits apply afresh in each open period",
        False,
        is_for_calendars=True,
    )
    per: SpanWord | None = key(
        "counted per",
        Quantity.TEXT,
        'With a horizon: the limits apply afresh in each "period", "week" or "month"',
        is_for_calendars=True,
        is_late_addition=True,
    )
    capacity_in: SignedPeriodAmounts = key(
        "capacity at that time",
        Quantity.RESOURCE,
        "Exceptions to a capacity per period, week or month, by period, date or weekday",
        **BY_PERIOD,
        **A_LIMIT,
    )
    minimum_in: SignedPeriodAmounts = key(
        "minimum at that time",
        Quantity.RESOURCE,
        "Exceptions to a minimum per period, week or month, by period, date or weekday",
        is_late_addition=True,
        **BY_PERIOD,
        **A_LIMIT,
    )


def counted_per(r: Resource) -> str | None:
    """The span in which its limits apply afresh: "period", "week" or "month". None for one total."""
    return r.per or ("period" if r.per_period else None)


class Station(Validated):
    """A line that works on one unit at a time."""

    name: Name = unique_name()
    rates: Rates = key(
        "rates",
        Quantity.RATE,
        "μ for each class that the station can work on",
        is_required=True,
        column_for_each="name",
    )
    operating_period: Measure | None = key(
        "own working time", Quantity.DURATION, "With a horizon: its own working time in each open period"
    )
    operating_in: PeriodAmounts = key(
        "on other days",
        Quantity.DURATION,
        "With a horizon: its working time in some periods, dates or weekdays",
        **BY_PERIOD,
    )
    closed: Periods = key(
        "closed", Quantity.PERIODS, "With a horizon: periods, dates or weekdays when it stands still", (), **_DAYS
    )


def has_own_hours(station: Station) -> bool:
    return station.operating_period is not None or bool(station.operating_in or station.closed)


class Delivery(Validated):
    """Returns, or units of an item, that are there from the start of a period."""

    period: Period = key("when", Quantity.NUMBER, "Its number, from 1, or its date", is_required=True, is_whole=True)
    class_name: Name | None = key(
        "class", Quantity.TEXT, "A class or an item; left out for returns where the classes have shares", alias="class"
    )
    count: WholeOrPart = key("units", Quantity.COUNT, "Units delivered; of an item, also a fraction", is_required=True)

    @model_validator(mode="before")
    @classmethod
    def _date_is_period(cls, data: Any) -> Any:
        if isinstance(data, Mapping) and "period" not in data:
            return {"period" if name == "date" else name: value for name, value in data.items()}
        return data


def _counted_returns(c: QualityClass) -> int:
    if c.source is not None:
        return 0
    return len(c.revenue_table or ()) - 1 if c.count is None else c.count


def stated_time_unit(data: Mapping[str, Any]) -> str | None:
    """Of data that has yet to be validated. None where it has no valid one."""
    unit = str(_singular(data.get("time_unit")))
    return unit if unit in UNITS_IN_A_DAY else None


def stated_numbering(data: Mapping[str, Any]) -> Numbering:
    """Of data that has yet to be validated. It has no dates where the keys for them are missing or wrong."""
    with contextlib.suppress(ValueError, OverflowError):
        length = days_in_period(number(data.get("production_period")), stated_time_unit(data))
        return Numbering(period_fields.date(data.get("start_date")), max(int(length or 1), 1))
    return Numbering()


def stated_span(data: Mapping[str, Any]) -> Span | None:
    """The horizon's first and last day, likewise."""
    numbering = stated_numbering(data)
    with contextlib.suppress(ValueError, OverflowError):
        horizon = period_fields.when(data.get("horizon"))
        last = horizon if isinstance(horizon, datetime.date) else numbering.date(horizon)
        if numbering.start and last:
            return numbering.start, last
    return None


class Draft(Validated):
    """An instance's keys, each valid by itself. An `Instance` is a draft whose keys also agree with each other."""

    format: Lot = key(
        "format", Quantity.NUMBER, "The version of the file format", FORMAT, is_whole=True, is_number=False
    )
    name: Name = key("name", Quantity.TEXT, "A title; by default the file's name", "instance", **OF_ONE_ROW)
    returns: Whole | None = key(
        "all returns", Quantity.COUNT, "Ψ: all returns; by default the sum of the counts", symbol="Ψ"
    )
    inspection_rate: Positive | None = key(
        "returns inspected", Quantity.RATE, "λ: returns inspected per unit of time", symbol="λ"
    )
    deterioration_rate: Decay | None = key(
        "loss of value",
        Quantity.DECAY,
        'How fast value falls, like "1.5% per week"; a bare number is β in exp(−β × time)',
        symbol="β",
    )
    production_period: Positive | None = key(
        "length of a period", Quantity.DURATION, "T: the length of a period, such as 24 hours", symbol="T"
    )
    operating_period: Positive | None = key(
        "working time in a period", Quantity.DURATION, "U: the working time in each period", symbol="U"
    )
    salvage_value: Number = key(
        "salvage value",
        Quantity.MONEY_EACH,
        "Sal: earned by a salvaged unit; negative is a disposal fee",
        0.0,
        symbol="Sal",
    )
    salvage_deterioration_rate: Decay | None = key(
        "loss of salvage value",
        Quantity.DECAY,
        'With a horizon: how fast salvage falls for returns that arrive later, like "2% per week"; 0 if left out',
        is_late_addition=True,
    )
    timing: Timing | None = key(
        "timing",
        Quantity.TEXT,
        '"paper" (the default), "clock" (always, with stations or a horizon) or "resume" (jobs carry over)',
    )
    min_recovery_rate: Proportion = key(
        "recovery target", Quantity.PROPORTION, "Remanufacture at least this part of all returns", 0.0
    )
    max_open_classes: Whole | None = key(
        "most classes to work on", Quantity.NUMBER, "Remanufacture at most this many of the classes", is_whole=True
    )
    time_unit: TimeUnit | None = key(
        "unit of time", Quantity.TEXT, "The unit of all times: minute, hour, day or week", is_for_calendars=True
    )
    horizon: Period | None = key(
        "last period",
        Quantity.PERIODS,
        "Plan period by period, up to this period or date",
        is_whole=True,
        is_for_calendars=True,
    )
    start_date: Date | None = key(
        "first day", Quantity.PERIODS, "With a horizon: the date of period 1", is_number=False, is_for_calendars=True
    )
    closed: Periods = key(
        "closed", Quantity.PERIODS, "With a horizon: periods, dates or weekdays without work", (), **_DAYS
    )
    operating_in: PeriodAmounts = key(
        "working time on other days",
        Quantity.DURATION,
        "With a horizon: the working time in some periods, dates or weekdays",
        **BY_PERIOD,
    )
    classes: tuple[QualityClass, ...] = Field(description="The quality classes")
    resources: tuple[Resource, ...] = Field(default=(), description="Resources that the classes share")
    stations: tuple[Station, ...] = Field(
        default=(), description="Stations that the classes share. They work side by side, and a unit visits only one"
    )
    deliveries: tuple[Delivery, ...] = Field(default=(), description="With a horizon: the returns that arrive later")
    items: tuple[Item, ...] = Field(default=(), description="With a horizon: what is kept in stock, sold or bought")
    markets: tuple[Market, ...] = Field(default=(), description="Where items are sold, and how many")
    orders: tuple[Order, ...] = Field(default=(), description="The units of items that customers have been promised")

    @field_validator("closed", mode="before")
    @classmethod
    def _dates_near_the_horizon(cls, closed: Any, earlier: ValidationInfo) -> Any:
        """A closed day outside the horizon is passed over, so 27/03/26 must not pass for one of 2026."""
        return period_fields.days_near(closed, stated_span(earlier.data))

    @field_validator("stations", mode="before")
    @classmethod
    def _stations_dates_near_the_horizon(cls, stations: Any, earlier: ValidationInfo) -> Any:
        def with_dates_read(station: Any) -> Any:
            if not isinstance(station, Mapping) or station.get("closed") is None:
                return station
            try:
                return {**station, "closed": period_fields.days_near(station["closed"], stated_span(earlier.data))}
            except ValueError as error:
                raise ValueError(f"closed of {station.get('name')}: {error}") from None

        return list(map(with_dates_read, stations)) if isinstance(stations, list | tuple) else stations

    @cached_property
    def available(self) -> tuple[int, ...]:
        """n_i, the units in each class: the right-hand side of constraint (13). A route or a step has 0."""
        if self._calendar:
            return tuple(self._calendar.arrivals.sum(axis=1).tolist())
        if self._has_shares:
            return tuple(numbers.floor(self.total_returns * share) for share in self.shares)
        return tuple(map(_counted_returns, self.classes))

    @cached_property
    def total_returns(self) -> int:
        """Ψ."""
        if self._calendar and self._has_shares:
            return int(self._calendar.returns.sum())
        return sum(self.available) if self.returns is None else self.returns

    @cached_property
    def shares(self) -> tuple[float, ...]:
        """p_i: the shares divided by their sum, or each count over all returns. A route has 0."""
        if not self._has_shares:
            return tuple(count / max(self.total_returns, 1) for count in self.available)
        total = math.fsum(c.share or 0.0 for c in self.classes)
        return tuple((c.share or 0.0) / total for c in self.classes)

    # What follows is for this folder alone, since an instance's attributes are public. instance.py hands it on.

    @cached_property
    def _has_shares(self) -> bool:
        return any(c.share is not None for c in self.classes)

    @cached_property
    def _class_numbers(self) -> dict[str, int]:
        return {c.name: i for i, c in enumerate(self.classes)}

    @cached_property
    def _item_numbers(self) -> dict[str, int]:
        return {item.name: p for p, item in enumerate(self.items)}

    @cached_property
    def _source_numbers(self) -> tuple[int, ...]:
        return tuple(self._class_numbers.get(c.source or c.name, i) for i, c in enumerate(self.classes))

    @cached_property
    def _family_members(self) -> dict[int, list[int]]:
        members: dict[int, list[int]] = {}
        for i, source in enumerate(self._source_numbers):
            if source != i:
                members.setdefault(source, [source]).append(i)
        return dict(sorted(members.items()))

    @cached_property
    def _stations(self) -> tuple[Station, ...]:
        if self.stations or self.horizon is None:
            return self.stations
        return tuple(Station(name=c.name, rates={c.name: c.rate}) for c in self.classes if c.rate)

    @cached_property
    def _numbering(self) -> Numbering:
        if self.start_date is None:
            return Numbering()
        return Numbering(self.start_date, int(days_in_period(self.production_period, self.time_unit) or 1))

    @cached_property
    def _calendar(self) -> Calendar | None:
        if self.horizon is None:
            return None
        periods = self._numbering.number(self.horizon)
        by_share = self._has_shares
        on_hand = [self.returns or 0] if by_share else [c.count or 0 for c in self.classes]
        delivered = np.zeros((len(on_hand), periods), dtype=np.int64)  # with shares, one row for all classes
        delivered[:, 0] = on_hand
        for delivery in self.deliveries:
            if delivery.class_name in self._item_numbers:
                continue
            period = self._numbering.number(delivery.period)
            row = 0 if delivery.class_name is None else self._class_numbers[delivery.class_name]
            if period <= periods:
                delivered[row, period - 1] += int(delivery.count)
        returns = delivered.sum(axis=0)
        arrivals = split_by_shares(returns, self.shares) if by_share else delivered
        is_open = open_flags(self._numbering, periods, self.closed, map(period_fields.days, self.operating_in))
        return Calendar(self._numbering, is_open, returns, arrivals)

    @cached_property
    def _plant_hours(self) -> Hours:
        usual = self.operating_period or 0.0
        return self._calendar.hours(usual, self.operating_in) if self._calendar else Hours((), usual)

    @cached_property
    def _station_hours(self) -> tuple[Hours, ...]:
        def hours_of(station: Station) -> Hours:
            if self._calendar is None or not has_own_hours(station):
                return self._plant_hours
            usual = self._plant_hours.by_period if station.operating_period is None else station.operating_period
            return self._calendar.hours(usual, station.operating_in, station.closed)

        return tuple(map(hours_of, self._stations))

    @cached_property
    def _derived(self) -> dict[Any, Any]:
        return {}


_Owner = TypeVar("_Owner", bound=Draft)
_Derived = TypeVar("_Derived")


def once_for_each_instance(derive: Callable[[_Owner], _Derived]) -> Callable[[_Owner], _Derived]:
    """A decorator. An instance never changes, so it keeps the function's answer, which no one may change either."""

    @wraps(derive)
    def remembered(instance: _Owner) -> _Derived:
        if derive not in instance._derived:
            instance._derived[derive] = derive(instance)
        answer: _Derived = instance._derived[derive]
        return answer

    return remembered


SETTING_KEYS = tuple(name for name in Draft.model_fields if name not in LISTS)
KEYS = facts_of(Draft, QualityClass, Resource, Station, Delivery, Item, Market, Order)
CALENDAR_KEYS = keys_where(KEYS, lambda own: own.is_for_calendars)
LATE_KEYS = keys_where(KEYS, lambda own: own.is_late_addition)
