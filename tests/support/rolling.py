"""For the tests that roll twice."""

import pytest


def rounded(value):
    if isinstance(value, dict):
        return {key: rounded(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(rounded, value))
    return pytest.approx(value, rel=1e-10) if isinstance(value, float) else value


def rest_of(plan, instance, elapsed):
    """The plan's later batches, as a plan of the rolled instance."""
    later = [row for row in plan.records("schedule") if row["period"] > elapsed]
    moved = {"period": elapsed, "start": 24 * elapsed, "end": 24 * elapsed}
    schedule = [row | {key: row[key] - by for key, by in moved.items()} for row in later]
    units = {c.name: sum(row["units"] for row in later if row["class"] == c.name) for c in instance.classes}
    return {"classes": [{"name": name, "remanufacture": k} for name, k in units.items()], "schedule": schedule}
