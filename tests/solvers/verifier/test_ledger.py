"""The replay of a calendar's stock and loads."""

import pytest
from samples import week

import remanopt


def batch(period, units):
    start = 24 * (period - 1)
    return {"station": "A", "period": period, "class": "A", "units": units, "start": start, "end": start + units}


@pytest.mark.parametrize(
    ("schedule", "message"),
    [
        (batch(1, 1), "class A, period 1 (Mon 2027-03-01): 1 unit made by then, but only 0 arrived"),
        (batch(3, 1), "station A, period 3 (Wed 2027-03-03), class A: the plant is closed then"),
        (batch(8, 1), "station A, period 8, class A: it is outside the horizon of 7 periods"),
        (batch(4, 3), "resource crew, period 4 (Thu 2027-03-04): the plan uses 6, above capacity 4"),
    ],
)
def test_the_verifier_names_the_day(schedule, message):
    plan = {"classes": [{"name": "A", "remanufacture": schedule["units"]}], "schedule": [schedule]}
    assert remanopt.verify(week(), plan).broken == (message,)
