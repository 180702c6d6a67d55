"""The keys of an instance and of its parts. Symbols are the paper's."""

from __future__ import annotations

import contextlib
import datetime
import math
from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from .calendar import UNITS_IN_A_DAY, Calendar, Hours, Numbering, days_in_period, open_flags, split_by_shares
from .decay import Decay
from .overrides import LISTS
from .validated import Validated
from .values import numbers, period_fields
from .values.dates.columns import Span
from .values.fields import (
    Amount,
    Amounts,
    Flag,
    FrozenDict,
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
    number,
)
from .values.period_fields import Date, Period, PeriodAmounts, Periods

FORMAT = 1
WHOLE_KEYS = (
    *("format", "returns", "max_open_classes", "horizon", "closed", "period", "date"),
    *("count", "lot_size", "min_quantity", "max_quantity", "min_batch"),
)
CALENDAR_KEYS = (
    *("horizon", "closed", "start_date", "time_unit", "operating_in"),
    *("holding_cost", "per_period", "capacity_in"),
)
OWN_HOURS = ("operating_period", "operating_in", "closed")
"""The keys by which a station departs from the plant's hours."""


class QualityClass(Validated):
    """Returns of one grade; or, with a source, another use of that grade's returns."""

    name: Name = Field(description="Unique; any text")
    share: Share | None = Field(default=None, description='p: the part of all returns, like 0.25, "1/3" or "25%"')
    count: Whole | None = Field(default=None, description="Units on hand, instead of share")
    price: Amount | None = Field(default=None, description="r: what a remanufactured unit sells for at time 0")
    rate: Positive | None = Field(default=None, description="μ: units remanufactured per unit of time")
    revenue_table: Table | None = Field(
        default=None, description="Total revenue for 0, 1, 2, ... units, instead of price and rate"
    )
    salvage_value: Number | None = Field(default=None, description="Overrides the instance's salvage value")
    deterioration_rate: Decay | None = Field(default=None, description="Overrides the instance's deterioration rate")
    unit_cost: Number = Field(default=0.0, description="Paid for each remanufactured unit; not discounted")
    setup_cost: Amount = Field(default=0.0, description="Paid once if any unit is remanufactured; not discounted")
    lot_size: Lot = Field(default=1, description="The quantity is a multiple of this")
    min_quantity: Whole = Field(default=0, description="Remanufacture at least this many")
    max_quantity: Whole | None = Field(default=None, description="Remanufacture at most this many")
    min_batch: Whole = Field(default=0, description="Remanufacture none, or at least this many")
    uses: SignedAmounts = Field(
        default_factory=FrozenDict, description="Amount of a resource that each unit takes; negative is a yield"
    )
    setup_uses: Amounts = Field(
        default_factory=FrozenDict, description="Amount of a resource taken once if any unit is remanufactured"
    )
    holding_cost: Amount = Field(default=0.0, description="With a horizon: paid for each period that a kept unit waits")
    source: Name | None = Field(
        default=None, description="Instead of share or count: the class whose returns this row is another route for"
    )


class Resource(Validated):
    """Something that the classes draw on together."""

    name: Name = Field(description="Unique; any text")
    capacity: SignedMeasure | None = Field(default=None, description="Use at most this much")
    minimum: SignedMeasure | None = Field(default=None, description="Use at least this much, after any yields")
    overtime_limit: Measure = Field(default=0.0, description="Up to this much more capacity can be bought")
    overtime_cost: Amount = Field(default=0.0, description="The price of one unit of overtime")
    per_period: Flag = Field(default=False, description="With a horizon: the limits apply afresh in each open period")
    capacity_in: PeriodAmounts = Field(
        default_factory=FrozenDict, description="Exceptions to a per-period capacity, by period, date or weekday"
    )


class Station(Validated):
    """A line that works on one unit at a time."""

    name: Name = Field(description="Unique; any text")
    rates: Rates = Field(description="μ for each class that the station can work on")
    operating_period: Measure | None = Field(
        default=None, description="With a horizon: its own working time in each open period"
    )
    operating_in: PeriodAmounts = Field(
        default_factory=FrozenDict, description="With a horizon: its working time in some periods, dates or weekdays"
    )
    closed: Periods = Field(default=(), description="With a horizon: periods, dates or weekdays when it stands still")


def has_own_hours(station: Station) -> bool:
    return station.operating_period is not None or bool(station.operating_in or station.closed)


class Delivery(Validated):
    """Returns that are there from the start of a period."""

    period: Period = Field(description="Its number, from 1, or its date")
    class_name: Name | None = Field(default=None, alias="class", description="Left out where the classes have shares")
    count: Whole = Field(description="Units delivered")

    @model_validator(mode="before")
    @classmethod
    def _date_is_period(cls, data: Any) -> Any:
        if isinstance(data, Mapping) and "period" not in data:
            return {"period" if key == "date" else key: value for key, value in data.items()}
        return data


def _counted_returns(c: QualityClass) -> int:
    if c.source is not None:
        return 0
    return len(c.revenue_table or ()) - 1 if c.count is None else c.count


def _word(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def _singular(value: Any) -> Any:
    """ "hour" for "Hours"."""
    return _word(value).removesuffix("s") if isinstance(value, str) else value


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


Timing = Annotated[Literal["paper", "clock", "resume"], BeforeValidator(_word)]
TimeUnit = Annotated[Literal["minute", "hour", "day", "week"], BeforeValidator(_singular)]


class Draft(Validated):
    """An instance's keys, each valid by itself. An `Instance` is a draft whose keys also agree with each other."""

    format: Lot = Field(default=FORMAT, description="The version of the file format")
    name: Name = Field(default="instance", description="A title; by default the file's name")
    returns: Whole | None = Field(default=None, description="Ψ: all returns; by default the sum of the counts")
    inspection_rate: Positive | None = Field(default=None, description="λ: returns inspected per unit of time")
    deterioration_rate: Decay | None = Field(
        default=None, description='How fast value falls, like "1.5% per week"; a bare number is β in exp(−β × time)'
    )
    production_period: Positive | None = Field(default=None, description="T: the length of a period, such as 24 hours")
    operating_period: Positive | None = Field(default=None, description="U: the working time in each period")
    salvage_value: Number = Field(default=0.0, description="Sal: earned by a salvaged unit; negative is a disposal fee")
    timing: Timing | None = Field(
        default=None,
        description='"paper" (the default), "clock" (always, with stations or a horizon) or "resume" (jobs carry over)',
    )
    min_recovery_rate: Proportion = Field(default=0.0, description="Remanufacture at least this part of all returns")
    max_open_classes: Whole | None = Field(default=None, description="Remanufacture at most this many of the classes")
    time_unit: TimeUnit | None = Field(default=None, description="The unit of all times: minute, hour, day or week")
    horizon: Period | None = Field(default=None, description="Plan period by period, up to this period or date")
    start_date: Date | None = Field(default=None, description="With a horizon: the date of period 1")
    closed: Periods = Field(default=(), description="With a horizon: periods, dates or weekdays without work")
    operating_in: PeriodAmounts = Field(
        default_factory=FrozenDict, description="With a horizon: the working time in some periods, dates or weekdays"
    )
    classes: tuple[QualityClass, ...] = Field(description="The quality classes")
    resources: tuple[Resource, ...] = Field(default=(), description="Resources that the classes share")
    stations: tuple[Station, ...] = Field(default=(), description="Stations that the classes share")
    deliveries: tuple[Delivery, ...] = Field(default=(), description="With a horizon: the returns that arrive later")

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
        """n_i, the units in each class: the right-hand side of constraint (13). A route has 0."""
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
    def _source_numbers(self) -> tuple[int, ...]:
        return tuple(self._class_numbers[c.source or c.name] for c in self.classes)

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
            period = self._numbering.number(delivery.period)
            row = 0 if delivery.class_name is None else self._class_numbers[delivery.class_name]
            if period <= periods:
                delivered[row, period - 1] += delivery.count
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


SETTING_KEYS = tuple(key for key in Draft.model_fields if key not in LISTS)
