"""A synthetic plant with items that is small enough to work by hand. Nothing in it loses value.

The web takes three phones at 100, and the school two at 90. Those five cost 5 each, and need three more kits, so two
lots are bought for 80. The sixth return is salvaged for 10, and one kit is left: 300 + 180 − 25 − 80 + 10 = 385.
"""

import remanopt

PROFIT = 385


def shop_data(**changes):
    return {
        "time_unit": "hour",
        "horizon": 3,
        "production_period": 24,
        "operating_period": 8,
        "deterioration_rate": 0,
        "classes": [
            {
                "name": "A",
                "count": 6,
                "rate": 1,
                "salvage_value": 10,
                "unit_cost": 5,
                "uses": {"kit": 1},
                "makes": {"phone": 1},
            }
        ],
        "items": [
            {"name": "phone", "price": 100},
            {"name": "kit", "count": 2, "cost": 20, "lead_time": 1, "lot_size": 2},
        ],
        "markets": [{"name": "web", "demand": 1, "per": "period"}],
        "orders": [{"name": "school", "item": "phone", "count": 2, "price": 90, "due": 2, "penalty": 30}],
    } | changes


def shop(changes=None, **sections):
    """`changes` are as `--set` writes them."""
    return remanopt.Instance(**shop_data(**sections)).replace(changes or {})


def two_steps(changes=None):
    """A return becomes a board, and a step makes a phone of that for 15. It sells 3 for 300 − 3 × 20 + 30 = 270."""
    classes = [
        {"name": "A", "count": 6, "rate": 1, "salvage_value": 10, "unit_cost": 5, "makes": {"board": 1}},
        {"name": "Finish", "source": "board", "rate": 1, "unit_cost": 15, "makes": {"phone": 1}},
    ]
    return shop(changes, classes=classes, items=[{"name": "phone", "price": 100}, {"name": "board"}], orders=[])


def stated_plan():
    """One of the shop's best plans, as a saved result holds it."""
    batches = [(1, 1, 0), (2, 3, 24), (3, 1, 48)]
    return {
        "classes": [{"name": "A", "remanufacture": 5}],
        "schedule": [
            {"station": "A", "class": "A", "period": period, "units": units, "start": start, "end": start + units}
            for period, units, start in batches
        ],
        "sales": [{"market": "web", "item": "phone", "period": period, "units": 1} for period in (1, 2, 3)],
        "shipments": [{"order": "school", "item": "phone", "period": 2, "units": 2}],
        "purchases": [{"item": "kit", "period": 1, "units": 4}],
    }
