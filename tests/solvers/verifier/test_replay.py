"""The replay of a schedule on shared stations."""

import pytest

import remanopt


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda row: {"start": row["start"] - 1, "end": row["end"] - 1}, "outside the window"),
        (lambda row: {"units": row["units"] + 1}, "the schedule makes"),
        (lambda row: {"start": row["start"] + 0.5, "end": row["end"] + 0.5}, "before the batch ahead ends"),
        (lambda row: {"end": row["end"] - 0.1}, "end at"),
        (lambda row: {"class": "B", "station": "Slow"}, "no such station that serves"),
    ],
)
def test_the_replay_catches_a_wrong_schedule(change, message):
    classes = [{"name": "A", "count": 2, "price": 900}, {"name": "B", "count": 2, "price": 400}]
    times = {"inspection_rate": 10, "deterioration_rate": 0.02, "production_period": 24, "operating_period": 8}
    stations = [{"name": "Fast", "rates": {"A": 1, "B": 1}}, {"name": "Slow", "rates": {"A": 0.13}}]
    instance = remanopt.Instance(**times, classes=classes, stations=stations)
    saved = remanopt.solve(instance).to_dict()
    saved["schedule"][0] |= change(saved["schedule"][0])
    assert message in " ".join(remanopt.verify(instance, saved).broken)
