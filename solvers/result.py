"""What a solve returns: plain, immutable data."""

from __future__ import annotations

import datetime
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, fields, is_dataclass
from typing import Any, Literal

from ..formulation.rules.shape import subscript_text
from ..instances.notebook import check_table, html_summary, html_tables
from ..instances.readers.plans import RESULT_FORMAT
from ..instances.values.fields import FrozenDict

Status = Literal["optimal", "feasible", "infeasible", "no_solution"]

REFUTED_BOUND = "the solver gave a bound below a verified plan, so no bound of that model was used"
"""The warning that shows a fault in a model or a solver."""
WRONG_TABLE = "disagrees with the table of class"
"""These words are in the warning that shows a fault in a user's encoding."""
_BY_PERIOD = ("schedule", "stock", "loads", "sales", "shipments", "purchases", "item_stock")
NO_VARIABLES: Mapping[str, Any] = FrozenDict()


@dataclass(frozen=True, kw_only=True)
class ClassPlan:
    name: str
    available: int
    remanufacture: int
    salvage: int
    periods: int | None
    """The period in which the last unit ends; None for a revenue table, which has no times."""
    profit: float | None
    source: str | None = None
    """Of a route. Its returns and their salvage are in that class's row."""


def class_columns(classes: Sequence[ClassPlan]) -> list[str]:
    """`source` is among them only where the instance has routes."""
    has_routes = any(row.source for row in classes)
    return [field.name for field in fields(ClassPlan) if has_routes or field.name != "source"]


def class_records(classes: Sequence[ClassPlan]) -> list[dict[str, Any]]:
    keys = class_columns(classes)
    return [{key: getattr(row, key) for key in keys} for row in classes]


@dataclass(frozen=True, kw_only=True)
class ResourceUse:
    name: str
    used: float
    capacity: float | None
    minimum: float | None
    overtime: float
    overtime_paid: float


@dataclass(frozen=True, kw_only=True)
class Breakdown:
    """The fields add up to the profit, so what is lost or paid is negative."""

    sales: float
    """At today's prices, as if every unit were finished at once."""
    lost_to_waiting: float
    unit_costs: float
    setup_costs: float
    overtime_costs: float
    holding_costs: float
    salvage: float


@dataclass(frozen=True, kw_only=True)
class BreakdownWithOwnRules(Breakdown):
    own_rules: float
    """What the functions given to `extend` add to the profit."""


@dataclass(frozen=True, kw_only=True)
class ItemMoney:
    """What items add to a breakdown."""

    market_sales: float
    """After the markets' fees, and the fall of prices."""
    order_sales: float
    late_costs: float
    penalties: float
    purchase_costs: float
    item_holding_costs: float
    items_left: float
    """The salvage value of what is in stock after the last period."""


@dataclass(frozen=True, kw_only=True)
class BreakdownWithItems(ItemMoney, Breakdown):
    pass


@dataclass(frozen=True, kw_only=True)
class BreakdownWithItemsAndOwnRules(BreakdownWithOwnRules, BreakdownWithItems):
    pass


class PeriodRow:
    """A row with a `period`, from 1. Its `date` is the period's first day, where the instance has dates."""

    def record(self) -> dict[str, Any]:
        row = {key.removesuffix("_name"): value for key, value in vars(self).items()}
        return {key: value for key, value in row.items() if value is not None or key not in ("date", "last_period")}

    def to_dict(self) -> dict[str, Any]:
        return {key: _plain(value) for key, value in self.record().items()}


def period_records(rows: Sequence[PeriodRow]) -> list[dict[str, Any]]:
    """All with the same keys, though only a week's or a month's has a `last_period`."""
    records = [row.record() for row in rows]
    if any("last_period" in record for record in records):
        return [{**record, "last_period": record.get("last_period", record["period"])} for record in records]
    return records


@dataclass(frozen=True)
class Batch(PeriodRow):
    """Units of one class, worked back to back on one station within one period (from 1)."""

    station: str
    period: int
    class_name: str
    units: int
    start: float
    end: float
    date: datetime.date | None = None


@dataclass(frozen=True, kw_only=True)
class Stock(PeriodRow):
    """One class in one period."""

    period: int
    date: datetime.date | None
    class_name: str
    delivered: int
    salvaged: int
    """Of those delivered. The others are kept."""
    made: int
    stock: int
    """At the period's end."""


@dataclass(frozen=True, kw_only=True)
class Load(PeriodRow):
    """A resource in one open period; or, if it is counted by the week or month, in one of those."""

    resource: str
    period: int
    date: datetime.date | None
    used: float
    capacity: float | None
    overtime: float
    last_period: int | None = None
    """Of a week or month, the last that is open. Its `period` is the first."""


@dataclass(frozen=True, kw_only=True)
class Sale(PeriodRow):
    period: int
    date: datetime.date | None
    market: str
    item: str
    units: int
    price: float
    """What the market pays for one unit then."""
    revenue: float


@dataclass(frozen=True, kw_only=True)
class Shipment(PeriodRow):
    period: int
    date: datetime.date | None
    order: str
    item: str
    units: int
    periods_late: int
    revenue: float
    late_cost: float
    """Of all these units. It has not been taken off the revenue."""


@dataclass(frozen=True, kw_only=True)
class Purchase(PeriodRow):
    """Its `period` is the one in which it is ordered."""

    period: int
    date: datetime.date | None
    item: str
    units: int
    cost: float
    """Of all these units."""
    arrives: int
    """The period from which they are in stock."""


@dataclass(frozen=True, kw_only=True)
class ItemStock(PeriodRow):
    """One item in one period."""

    period: int
    date: datetime.date | None
    item: str
    delivered: float
    """In period 1, with what is on hand."""
    received: int
    """Of purchases, after their lead time."""
    made: float
    """By classes, after their lead time."""
    used: float
    sold: int
    shipped: int
    stock: float
    """At the period's end."""


@dataclass(frozen=True, kw_only=True)
class OrderOutcome:
    """In units. `shipped` and `short` add up to the order's count."""

    name: str
    shipped: int
    late: int
    """Of those shipped."""
    short: int


@dataclass(frozen=True, kw_only=True)
class Result:
    """A verified plan, or the reason why there is none. docs/python.md describes each field."""

    name: str
    status: Status
    profit: float | None = None
    bound: float | None = None
    gap: float | None = None
    method: str
    encoding: str | None = None
    encoding_reason: str | None = None
    solver: str | None = None
    classes: tuple[ClassPlan, ...] = ()
    resources: tuple[ResourceUse, ...] = ()
    schedule: tuple[Batch, ...] | None = None
    unclassified: int = 0
    salvage_all_profit: float | None = None
    remanufacture_all_profit: float | None = None
    conflict: tuple[str, ...] | None = None
    warnings: tuple[str, ...] = ()
    interrupted: bool = False
    stock: tuple[Stock, ...] | None = None
    loads: tuple[Load, ...] | None = None
    breakdown: Breakdown | None = None
    variables: Mapping[str, Any] = NO_VARIABLES
    """Of the user's own rules, by name: a number, or for an indexed variable a mapping of index to number."""
    orders: tuple[OrderOutcome, ...] | None = None
    sales: tuple[Sale, ...] | None = None
    shipments: tuple[Shipment, ...] | None = None
    purchases: tuple[Purchase, ...] | None = None
    item_stock: tuple[ItemStock, ...] | None = None

    @property
    def quantities(self) -> dict[str, int]:
        """Units to remanufacture, by class name."""
        return {c.name: c.remanufacture for c in self.classes}

    def records(self, table: str = "classes") -> list[dict[str, Any]]:
        """The rows of one of its tables, such as "classes", "schedule" or "sales", for `pandas.DataFrame`."""
        return table_records(self, table, ("classes", "resources", *_BY_PERIOD, "orders", "variables"))

    def to_dict(self) -> dict[str, Any]:
        absent = [key for key in (*_BY_PERIOD, "orders", "conflict", "breakdown") if getattr(self, key) is None]
        present = {key: value for key, value in as_plain(self).items() if key not in (*absent, "variables")}
        variables = {"variables": _plain(self.variables)} if self.variables else {}
        return {"format": RESULT_FORMAT, **present, "classes": self.records(), **variables}

    def _repr_html_(self) -> str:
        profit = "" if self.profit is None else f", profit {self.profit:,.2f}"
        tables = html_tables(self.records, ("orders", "classes", "resources", "variables"))
        return html_summary(self.name, f"{self.status}{profit}", tables, notes=[*(self.conflict or ()), *self.warnings])


def table_records(result: Any, table: str, choices: Sequence[str]) -> list[dict[str, Any]]:
    """The rows in one field of any study's result, for its `records`."""
    check_table("a result", table, choices)
    rows = getattr(result, table)
    if not rows:
        return []
    if table == "variables":
        return list(_variable_records(rows))
    if isinstance(rows[0], PeriodRow):
        return period_records(rows)
    if isinstance(rows[0], ClassPlan):
        return class_records(rows)
    return [asdict(row) for row in rows]


def _variable_records(variables: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    for name, values in variables.items():
        for subscript, value in values.items() if isinstance(values, Mapping) else [("", values)]:
            yield {"name": name, "index": subscript_text(subscript), "value": value}


def as_plain(record: Any) -> dict[str, Any]:
    """A dataclass as JSON would hold it, without its private fields."""
    return {key: _plain(value) for key, value in vars(record).items() if not key.startswith("_")}


def _plain(value: Any) -> Any:
    if isinstance(value, str | int | float):  # the most by far
        return value
    if is_dataclass(value):
        return value.to_dict() if hasattr(value, "to_dict") else as_plain(value)
    if isinstance(value, dict):
        return {subscript_text(key): _plain(item) for key, item in value.items()}
    if isinstance(value, datetime.date):
        return value.isoformat()
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value


def relative_gap(bound: float, profit: float) -> float:
    return (bound - profit) / max(abs(bound), abs(profit)) if bound != profit else 0.0


def turnover_of(result: Result) -> float:
    """The money that its profit was summed from."""
    return math.fsum(map(abs, vars(result.breakdown).values())) if result.breakdown else 0.0
