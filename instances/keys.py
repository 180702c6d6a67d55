"""The keys of an instance and of its parts. Symbols are the paper's."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from . import numbers
from .fields import (
    Amount,
    Amounts,
    Decay,
    FrozenDict,
    Lot,
    Name,
    Number,
    Positive,
    Proportion,
    Rates,
    Share,
    Table,
    Whole,
)
from .overrides import SECTIONS
from .validated import Validated

FORMAT = 1
WHOLE_KEYS = ("format", "returns", "max_open_classes", "count", "lot_size", "min_quantity", "max_quantity", "min_batch")


class QualityClass(Validated):
    """Returns of one grade."""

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
    uses: Amounts = Field(default_factory=FrozenDict, description="Amount of a resource that each unit takes")
    setup_uses: Amounts = Field(
        default_factory=FrozenDict, description="Amount of a resource taken once if any unit is remanufactured"
    )


class Resource(Validated):
    """Something that the classes draw on together."""

    name: Name = Field(description="Unique; any text")
    capacity: Amount | None = Field(default=None, description="Use at most this much")
    minimum: Amount | None = Field(default=None, description="Use at least this much")
    overtime_limit: Amount = Field(default=0.0, description="Up to this much more capacity can be bought")
    overtime_cost: Amount = Field(default=0.0, description="The price of one unit of overtime")


class Station(Validated):
    """A line that works on one unit at a time."""

    name: Name = Field(description="Unique; any text")
    rates: Rates = Field(description="μ for each class that the station can work on")


def _timing_word(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


Timing = Annotated[Literal["paper", "clock"], BeforeValidator(_timing_word)]


class Draft(Validated):
    """An instance's keys, each valid by itself. An `Instance` is a draft whose keys also agree with each other."""

    format: Lot = Field(default=FORMAT, description="The version of the file format")
    name: Name = Field(default="instance", description="A title; by default the file's name")
    returns: Whole | None = Field(default=None, description="Ψ: all returns; by default the sum of the counts")
    inspection_rate: Positive | None = Field(default=None, description="λ: returns inspected per unit of time")
    deterioration_rate: Decay | None = Field(default=None, description="β: value decays as exp(−β × time)")
    production_period: Positive | None = Field(default=None, description="T: the length of a period, such as 24 hours")
    operating_period: Positive | None = Field(default=None, description="U: the working time in each period")
    salvage_value: Number = Field(default=0.0, description="Sal: earned by a salvaged unit; negative is a disposal fee")
    timing: Timing | None = Field(default=None, description='"paper" (the default) or "clock" (always, with stations)')
    min_recovery_rate: Proportion = Field(default=0.0, description="Remanufacture at least this part of all returns")
    max_open_classes: Whole | None = Field(default=None, description="Remanufacture at most this many of the classes")
    classes: tuple[QualityClass, ...] = Field(description="The quality classes")
    resources: tuple[Resource, ...] = Field(default=(), description="Resources that the classes share")
    stations: tuple[Station, ...] = Field(default=(), description="Stations that the classes share")

    @cached_property
    def available(self) -> tuple[int, ...]:
        """n_i, the units in each class: the right-hand side of constraint (13)."""
        if self.classes[0].share is not None:
            return tuple(numbers.floor(self.total_returns * share) for share in self.shares)
        return tuple(len(c.revenue_table or ()) - 1 if c.count is None else c.count for c in self.classes)

    @cached_property
    def total_returns(self) -> int:
        """Ψ."""
        return sum(self.available) if self.returns is None else self.returns

    @cached_property
    def shares(self) -> tuple[float, ...]:
        """p_i: the shares divided by their sum, or each count over all returns."""
        if self.classes[0].share is None:
            return tuple(count / max(self.total_returns, 1) for count in self.available)
        total = math.fsum(c.share or 0.0 for c in self.classes)
        return tuple((c.share or 0.0) / total for c in self.classes)


SETTING_KEYS = tuple(key for key in Draft.model_fields if key not in SECTIONS)
