"""What is refused of items, markets and orders; what is not; and how an instance with them is cut down."""

import pytest
import tomli_w

import remanopt
from remanopt import InstanceError
from remanopt.formulation.rules.items import item_variables
from remanopt.instances.overrides import apply_overrides
from remanopt.instances.synthetic.smaller import smaller_instances
from remanopt.interface.files.instance_sheets import instance_sheets
from remanopt.interface.files.workbooks import write_workbook

TIMES = {"production_period": 24, "operating_period": 8, "deterioration_rate": 0, "horizon": 4}
SHOP = TIMES | {
    "classes": [
        {"name": "A", "count": 9, "rate": 2, "uses": {"labour": 1}, "makes": {"half": 0.9}},
        {"name": "Finish", "source": "half", "rate": 1, "uses": {"screen": 1}, "makes": {"fine": 1}},
    ],
    "resources": [{"name": "labour", "capacity": 900}],
    "items": [{"name": "fine", "price": 400}, {"name": "half"}, {"name": "screen", "cost": 30}],
    "markets": [{"name": "web", "item": ["fine"], "demand": 5}],
    "orders": [{"name": "O", "item": ["fine"], "count": 2}],
}
REWORK = {"classes.Undo.source": "fine", "classes.Undo.rate": 1, "classes.Undo.makes.half": 1}
RESALE = {"items.screen.price": 40, "markets.parts.item": ["screen"]}


def without_nones(value):
    if isinstance(value, dict):
        return {key: without_nones(own) for key, own in value.items() if own is not None}
    return list(map(without_nones, value)) if isinstance(value, list) else value


def shop(changes):
    return remanopt.Instance(**apply_overrides(SHOP, changes))


# Each has its changes, the sheet and cell of the fault, its place, and its cure.
FAULTS = {
    "an unknown item is made": (
        {"classes.Finish.makes": {"fien": 1}},
        "'classes', cell H3",
        "classes.Finish.makes.fien: unknown item 'fien'",
        "did you mean 'fine'?",
    ),
    "an unknown item is ordered": (
        {"orders.O.item": ["fine", "fien"]},
        "'orders', cell B2",
        "orders.O.item: unknown item 'fien'",
        "add it under items",
    ),
    "an unknown item is used": (
        {"classes.Finish.uses": {"screan": 1}},
        "'classes', cell F3",
        "classes.Finish.uses.screan: unknown item or resource",
        "did you mean 'screen'?",
    ),
    "two items share a name": (
        {"items.screen.name": "half"},
        "'items', cell A4",
        "items.half.name: duplicate name",
        "give each its own name",
    ),
    "an item has a resource's name": (
        {"items.labour.name": "labour"},
        "'items', cell A5",
        "items.labour.name: 'labour' is the name of a resource too",
        "give each its own name",
    ),
    "a step feeds itself": (
        {"classes.Finish.makes.half": 1},
        "'classes', cell G3",
        "classes.Finish.makes.half: the step feeds itself for nothing",
        "make less than is taken",
    ),
    "two steps feed each other": (
        REWORK | {"classes.Finish.uses": None},
        "'classes', cell A3",
        "classes.Finish.makes: the steps 'Finish', 'Undo' feed each other for nothing",
        "make less than is taken",
    ),
    "buying and selling pays without limit": (
        RESALE,
        "'items', cell C4",
        "items.screen.cost: it can be bought for 30 without limit, and sold for more without limit in 'parts'",
        "give the item a buy_limit, or its market a demand",
    ),
    "buying to leave over pays": (
        {"items.screen.salvage_value": 31},
        "'items', cell D4",
        "items.screen.cost: it can be bought for 30 without limit, and is worth 31 when left over",
        "lower its salvage_value",
    ),
    "an item has no supply": (
        {"items.screen.cost": None},
        "'items', cell A4",
        "items.screen: 'Finish' uses it, but nothing supplies it",
        "give it a count (even 0)",
    ),
    "there is no horizon": ({"horizon": None}, None, "items: this key needs a horizon", "like horizon = 20"),
}


@pytest.mark.parametrize("ending", ["toml", "xlsx"])
@pytest.mark.parametrize("fault", FAULTS)
def test_the_command_exits_2_with_the_place_and_the_cure(cli, folder, fault, ending):
    changes, cell, place, cure = FAULTS[fault]
    data, path = without_nones(apply_overrides(SHOP, changes)), folder / f"x.{ending}"
    if ending == "toml":
        path.write_text(tomli_w.dumps(data))
    else:
        write_workbook(path, instance_sheets(data))
    ran = cli("solve", path.name)
    where = f"x.xlsx, sheet {cell}" if cell and ending == "xlsx" else path.name
    assert (ran.status, ran.out) == (2, "")
    assert f"{where}: {place}" in ran.err
    assert cure in ran.err


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"items.A.name": "A"}, "items.A.name: 'A' is the name of a class too"),
        ({"classes.A.uses.screen": -2}, "classes.A.uses.screen: -2 is negative.* makes.screen = 2"),
        ({"classes.A.makes.half": -1}, "classes.A.makes.half: -1 is negative"),
        ({"classes.A.setup_uses.screen": 1}, "a setup has no period, so it cannot take an item"),
        ({"classes.A.makes": None}, "classes.A.price: this key is required; add it, or say what it makes"),
        ({"classes.Finish.count": 3}, "classes.Finish.count: a step has no returns"),
        ({"classes.Fast.source": "Finish"}, "'Finish' is a step, which has no returns"),
        ({"deliveries": [{"period": 2, "class": "Finish", "count": 1}]}, "'Finish' is a step"),
        ({"deliveries": [{"period": 2, "class": "screan", "count": 1}]}, "unknown class or item 'screan'"),
        ({"markets.web.item": "half"}, "markets.web.item: 'half' has no price"),
        ({"markets.web.item": []}, "markets.web.item: the list is empty"),
        ({"markets.web.per": "week"}, "markets.web.per: a week needs the date of period 1"),
        ({"markets.web.demand_in.2": 0}, "markets.web.demand_in: only a demand per span has exceptions"),
        ({"markets.web.pays": 85}, "markets.web.pays: 85 is too many times the price"),
        ({"orders.O.due": "2027-03-10"}, "orders.O.due: 2027-03-10 needs the date of period 1"),
        ({"orders.O.count": None}, "orders.O.count: this key is required"),
        ({"items.fine.deterioration_rate": "2% per week"}, "items.fine.deterioration_rate: a rate in words needs"),
        (
            {"time_unit": "hour", "start_date": "2027-03-01", "items.fine.price_from": {2: 9, "2027-03-02": 8}},
            "items.fine.price_from.2027-03-02: 2 is the same period",
        ),
        ({"markets": None, "items.screen.price": 31}, "since no market limits it"),
        (RESALE | {"items.screen.price": 20, "items.screen.price_from.4": 31}, "sold for more without limit"),
        (RESALE | {"items.screen.price": 20, "markets.parts.pays": 1.6}, "sold for more without limit"),
        ({"classes.Finish.makes.half": 2, "classes.Finish.lead_time": 1}, "feeds itself for nothing"),
    ],
)
def test_other_faults(changes, message):
    with pytest.raises(InstanceError, match=message):
        shop(changes)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"markets": [{"name": "web"}]}, "markets: there is no item to sell"),
        ({"classes": [{"name": "A", "count": 1, "rate": 1, "price": 9, "lead_time": 2}]}, "classes.A.lead_time: it"),
    ],
)
def test_a_key_that_would_do_nothing_without_items_is_refused(keys, message):
    with pytest.raises(InstanceError, match=message):
        remanopt.Instance(**TIMES | {"classes": [{"name": "A", "count": 1, "rate": 1, "price": 9}]} | keys)


@pytest.mark.parametrize(
    "changes",
    [
        {"items.screen.cost": None, "items.screen.count": 0},
        {"items.screen.cost": None, "classes.Finish.uses.screen": 0},
        {"items.screen.cost": None, "deliveries": [{"period": 9, "class": "screen", "count": 1}]},
        {"classes.Finish.makes.half": 0.99},
        {"classes.Finish.makes.half": 1 / 2, "classes.Finish.makes.screen": 1},
        REWORK,  # each round takes a screen
        REWORK | {"classes.Finish.uses": None, "classes.Undo.makes.half": 0.9},
        REWORK | {"classes.Finish.uses": None, "classes.Undo.lead_time": 1},
        RESALE | {"items.screen.buy_limit": 1000},
        RESALE | {"markets.parts.demand": 1000},
        RESALE | {"markets.parts.pays": 0.75},  # 30 for 30
        RESALE | {"items.screen.lead_time": 4},
        RESALE | {"items.screen.lead_time": 1, "items.screen.price_from.2": 30},
        RESALE | {"items.screen.lead_time": 2, "closed": [3, 4]},
        {"items.screen.salvage_value": 31, "items.screen.holding_cost": 1},
        {"orders.O.due": -5, "orders.O.earliest": 0},
    ],
)
def test_what_comes_near_a_fault_is_taken(changes):
    assert len(shop(changes).items) == 3


def named(entries, **keys):
    return [{"name": f"n{n}", **keys} for n in range(entries)]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"items": [*SHOP["items"], *named(4998)]}, "items: 5,001 is above the limit of 5,000"),
        ({"markets": named(5001)}, "markets: 5,001 is above the limit of 5,000"),
        ({"orders": named(100_001, item="fine", count=1)}, "orders: 100,001 is above the limit of 100,000"),
        ({"horizon": 10_000, "markets": named(5000)}, "horizon: .* 50,040,000 .* limit of 200,000"),
        ({"items.half.count": 2e9}, "items.half: 2,000,000,000 units are above the limit of 1,000,000,000"),
        ({"items.screen.lot_size": 2e9}, "items.screen.lot_size: 2,000,000,000 units are above the limit"),
        ({"classes.A.makes.half": 2e9}, "classes.A.makes.half: 2,000,000,000 units are above the limit"),
        ({"classes.A.uses.screen": 1e-7}, "classes.A.uses.screen: 1e-07 is below the limit of 1e-05"),
        ({"orders.O.count": 2e9}, "orders.O.count: 2,000,000,000 units are above the limit"),
    ],
)
def test_size_limits(changes, message):
    with pytest.raises(InstanceError, match=message):
        shop(changes)


def test_shipments_count_when_the_model_is_built():
    # Each period has 3 stocks, a purchase, a sale, and a shipment for each order.
    instance = shop({"horizon": 10_000, "orders": named(16, item="fine", count=1)})
    with pytest.raises(InstanceError, match=r"horizon: .* 210,000 .* limit of 200,000"):
        remanopt.solve(instance)


def test_an_order_counts_only_in_the_periods_when_it_may_ship():
    instance = shop({"horizon": 10_000, "orders": named(1000, item="fine", count=1, earliest=5, due=9)})
    assert len(item_variables(instance).shipped) == 5 * 1000


def test_cutting_down_takes_every_new_key_away():
    changes = {"classes.A.lead_time": 2, "classes.A.makes.fine": 0.1, "items.fine.price_from": {2: 9, 3: 8}}
    changes |= {"items.half.price": 5, "orders.O.item": "fine, half", "orders.O.due": 2, "orders.O.late_cost": 0}
    changes |= {"deliveries": [{"period": 2, "class": "screen", "count": 3}], "items.screen.count": 2.5}
    instance = shop(changes)
    smaller = list(smaller_instances(instance, {"A": 1, "Finish": 1}))
    for change in (
        *({"markets": None}, {"orders": None}, {"orders.O.item": "half"}, {"orders.O.late_cost": None}),
        *({"orders.O.count": 1}, {"items.fine.price_from.2": None}, {"items.screen.count": 0}),
        *({"classes.A.lead_time": 1}, {"classes.A.makes.fine": None}, {"markets.web.demand": 2}),
        {"items": instance.to_dict()["items"][:2], "deliveries": None, "classes.Finish.uses": None},
    ):
        assert instance.replace(change) in smaller, change
    assert any(not own.items and [c.name for c in own.classes] == ["A"] for own in smaller)
    assert instance not in smaller
