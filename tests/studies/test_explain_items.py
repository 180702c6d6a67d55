import math

import pytest
from phone_shop import shop, two_steps
from samples import close

import remanopt
from remanopt.interface.listings.explanation import explanation_listings
from remanopt.studies.explain.fineness import Fineness
from remanopt.studies.explain.stops import stops

UNLIMITED = {"markets.web.demand": 99}
NO_ORDER = {"orders.school.count": 0}


def stop_of(instance, name):
    return next(stop for stop in stops(instance, remanopt.solve(instance, gap=0)) if stop.name == name)


def rows_of(instance, result, explanation):
    return [row[0] for listing in explanation_listings(instance, result, explanation) for row in listing.rows]


def test_more_demand_is_worth_the_last_return_made_with_the_spare_kit():
    result = remanopt.solve(shop())
    found = remanopt.explain(shop(), result)
    assert [(own.key, own.loosened_to, own.gain) for own in found.limits] == [("markets.web.demand", 2, close(85))]
    assert (found.estimates, found.warnings) == ((), ())
    assert "web: 1 more demand in each period would earn 85.00" in rows_of(shop(), result, found)


def test_a_higher_buy_limit_is_worth_what_the_further_kits_allow():
    # A kit a period comes twice. With two a period, the last two returns gain 100 − 5 − 20 − 10 each.
    instance = shop(UNLIMITED | {"items.kit.lot_size": 1, "items.kit.buy_limit": 1})
    found = remanopt.explain(instance)
    assert [(own.key, own.gain) for own in found.limits] == [("items.kit.buy_limit", close(2 * 65))]
    assert found.stops[0].text == "kit has run out: buy_limit 1 allows no more"


@pytest.fixture
def coarse(monkeypatch):
    """As in a plant that is too large to prove finely."""
    monkeypatch.setattr(Fineness, "refined", lambda *_: Fineness(is_coarse=True))


@pytest.mark.parametrize(
    ("changes", "key", "gain"),
    [
        # If lots could be split there would be no spare kit, so the last return gains 100 − 5 − 20 − 10.
        ({}, "markets.web.demand", 65),
        # No lot can be bought today. One a period would let four more returns gain that.
        (UNLIMITED | NO_ORDER | {"items.kit.buy_limit": 0}, "items.kit.buy_limit", 4 * 65),
    ],
)
def test_a_gain_within_the_gap_is_only_estimated(coarse, changes, key, gain):
    instance = shop(changes)
    result = remanopt.solve(instance)
    loose = remanopt.Result(**vars(result) | {"bound": result.profit + 1000})
    found = remanopt.explain(instance, loose)
    assert (found.limits, found.unsettled) == ((), None)
    assert [(own.key, own.gain) for own in found.estimates] == [(key, close(gain))]
    assert "proved only to within 1,000.00" in found.warnings[0]
    assert f"would earn about {gain}.00" in rows_of(instance, loose, found)[0]


def test_the_market_that_matters_most_is_tried_first():
    markets = [{"name": name, "pays": pays, "demand": 1} for name, pays in (("low", 0.5), ("high", 1), ("mid", 0.7))]
    tried = []
    remanopt.explain(shop(markets=markets, orders=[]), progress=tried.append)
    assert tried[:3] == [f"Loosening the demand of {name}" for name in ("high", "mid", "low")]


def test_capacity_is_priced_through_the_steps():
    # The oven holds two phones in each period, and each takes half an hour. A seventh would gain 100 − 15 − 5 − 10.
    oven = {"resources.oven.capacity": 1, "resources.oven.per_period": True, "classes.Finish.uses.oven": 0.5}
    found = remanopt.explain(two_steps(UNLIMITED | oven | {"classes.A.count": 9}))
    assert [(row.period, row.worth) for row in found.periods] == [(period, close(140)) for period in (1, 2, 3)]
    assert [(stop.cause, stop.text.partition(";")[0]) for stop in found.stops] == [
        ("item", "more board would wait for Finish"),
        ("resource", "not enough oven in the periods when a station has time for it, and it would pay"),
    ]


def test_a_misjudged_decay_changes_the_prices_of_items():
    found = remanopt.explain(two_steps({"items.phone.deterioration_rate": 0.001}))

    def sales(rate):
        return sum(100 * math.exp(-rate * hours) for hours in (8, 32, 56))

    changes = [sales(0.0005) - sales(0.001), sales(0.002) - sales(0.001)]
    assert [case.change for case in found.decay] == close(changes)


def test_the_result_of_other_orders_is_valued_anew():
    found = remanopt.explain(shop(), remanopt.solve(shop(orders=[])))
    assert "less than the best one found" in found.warnings[0]


def test_without_time_nothing_is_claimed():
    found = remanopt.explain(shop(), remanopt.solve(shop()), time_limit=0)
    assert (found.limits, found.estimates, found.unsettled) == ((), (), ("markets.web.demand",))


FULL = "the market web is full; one more unit would fetch 0.00 at best, against salvage and costs of 15.00"
RUSH = {"markets.web.demand": 0, "orders.school.count": 5, "orders.school.due": 1}


@pytest.mark.parametrize(
    ("instance", "name", "cause", "words"),
    [
        (shop(), "A", "market", FULL),
        (two_steps(), "A", "market", "the market web is full"),
        (two_steps(), "Finish", "market", "the market web is full"),
        (shop({"orders.school.price": 120}), "A", "market", "order school is filled, and the market web is full"),
        (shop(UNLIMITED), "A", "returns", "no more returns"),
        (two_steps(UNLIMITED), "Finish", "item", "board has run out: the plan takes all that is made by A"),
        (shop(UNLIMITED | {"items.kit.cost": None}), "A", "item", "kit has run out: it cannot be bought"),
        (shop(UNLIMITED | {"items.kit.lead_time": 3}), "A", "item", "kit cannot arrive in time"),
        (shop(RUSH), "A", "item", "kit cannot arrive in time: none is spare up to period 1"),
        (shop(UNLIMITED | {"classes.A.rate": 0.125}), "A", "stations", "none is left at A"),
        (shop({"classes.A.lead_time": 3}), "A", "period", "only after the horizon"),
        (shop(markets=[], orders=[]).replace({"items.phone.price": None}), "A", "item", "no outlet"),
        (two_steps({"classes.A.salvage_value": 90}), "A", "salvage", "fetch 85.00 at best, against salvage and co"),
        (two_steps({"classes.Finish.max_quantity": 1}), "Finish", "rule", "max_quantity 1"),
        (shop({"classes.A.setup_cost": 900}), "A", "setup_cost", "its setup cost 900.00"),
    ],
)
def test_what_stops_a_class(instance, name, cause, words):
    stop = stop_of(instance, name)
    assert stop.cause == cause
    assert words in stop.text
