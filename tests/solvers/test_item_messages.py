"""The warnings and conflicts of instances with items."""

import pytest
from phone_shop import shop, two_steps

import remanopt
from remanopt.solvers.solve.cautions import cautions

RUN_OUT = {"items.kit.count": 0, "items.kit.cost": None, "items.kit.lead_time": None, "items.kit.lot_size": None}
UNSOLD = {"markets": [], "orders": [], "items": [{"name": "phone"}, {"name": "kit", "count": 2}]}


def order(name, count, due):
    return {"name": name, "item": "phone", "count": count, "due": due, "price": 90}


@pytest.mark.parametrize(
    ("instance", "words"),
    [
        (shop(RUN_OUT), "item kit: it has run out, so there is none for class A; nothing supplies it"),
        (shop({"items.kit.count": 0, "items.kit.lead_time": 3}), "no purchase can arrive within the horizon"),
        (shop({"classes.A.makes": None, "classes.A.price": 9, "items.phone.count": 0}), "none for order school"),
        (shop({"orders.school.price": None}), "order school: without a price, what is shipped earns nothing"),
        (shop(**UNSOLD), "class A makes only what nothing sells, ships, uses or values: phone"),
        (two_steps({"classes.Finish.rate": 0.1}), "class Finish: cannot finish one unit in a period, so none is made"),
    ],
)
def test_a_warning(instance, words):
    (warning,) = cautions(instance)
    assert words in warning


@pytest.mark.parametrize(
    "instance",
    [
        shop(),
        two_steps({"inspection_rate": 5}),
        shop(RUN_OUT, deliveries=[{"period": 2, "class": "kit", "count": 1}]),
        shop({"orders.school.price": 0}),
        shop({"items.phone.salvage_value": 3}, **UNSOLD),
        shop(**UNSOLD).extend(lambda model, _: 30 * model.stock["phone", 3]),
    ],
)
def test_no_warning(instance):
    assert cautions(instance) == []


def test_a_step_whose_jobs_leave_its_station_idle():
    # A job of 5 hours leaves 3 of each 8 unused, while boards lie in stock.
    instance = two_steps({"classes.Finish.rate": 0.2, "items.board.count": 9})
    (warning,) = remanopt.solve(instance).warnings
    assert "the station Finish idles 37%" in warning
    assert "restate the lead times" in warning


PHONES = "the stock of phone (0 on hand, and what can be made in time by A)"


@pytest.mark.parametrize(
    ("orders", "conflict"),
    [
        (
            [order("Acme", 4, 2), order("Easy", 0, 3), order("order 7", 3, 3)],
            ["firm order Acme of 4 × phone in periods 1 to 2", "firm order 7 of 3 × phone in periods 1 to 3", PHONES],
        ),
        (
            [order("Acme", 3, 1)],
            [
                "firm order Acme of 3 × phone in period 1",
                PHONES,
                "the stock of kit (2 on hand, bought with lead_time 1)",
            ],
        ),
    ],
)
def test_a_conflict_names_the_firm_orders(orders, conflict):
    assert list(remanopt.solve(shop(orders=orders)).conflict) == conflict


def test_an_order_that_was_due_before_the_start():
    (line,) = remanopt.solve(shop(start_date="2027-03-01", orders=[order("Acme", 1, "2027-02-20")])).conflict
    assert line.startswith("firm order Acme of 1 × phone (due before the start, and with no late_cost)")
