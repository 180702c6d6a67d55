"""Two rules that the package lacks, added as docs/contributing.md says: a key, one function, and one check.

No search, conflict or explanation knows of them. Each is set against the same limit, written as a resource.
"""

import numpy as np
import pytest
import small_plants
from samples import close

import remanopt
from remanopt.formulation.limits import Limit, SpanLimit
from remanopt.formulation.rules import catalogue
from remanopt.formulation.rules.shape import Loosening, Rule
from remanopt.formulation.statements import constraint
from remanopt.instances.instance import calendar_of
from remanopt.interface.listings.explanation import explanation_listings
from remanopt.solvers.schedules import effort
from remanopt.solvers.verifier import rules as checks


class Plant(remanopt.Instance):
    min_units: int = 0
    most_on_fridays: int | None = None


def least_units(instance):
    if units := instance.min_units:
        classes = len(instance.classes)
        fewer = Loosening(key="min_units", name="the least units", value=units, step=-1, idle=0, words="{} fewer units")
        limit = Limit(np.ones(classes), np.zeros(classes), units, at_most=False)
        yield Rule(
            key="min_units",
            says=f"min_units {units}",
            limits=[limit],
            equations=lambda: [constraint("min_units", "Σ[i ∈ I] k[i] ≥ min_units", "the least units")],
            loosenings=lambda _: [fewer],
            needs="that many",
        )


def fridays(instance):
    """Σ_i x_it ≤ most_on_fridays, for each Friday t. It gives no `equations`, so its rows are written out."""
    if (most := instance.most_on_fridays) is not None:
        classes, calendar = len(instance.classes), calendar_of(instance)
        limit = Limit(np.ones(classes), np.zeros(classes), most)
        spans = [SpanLimit((t,), limit) for t in calendar.open_periods if calendar.numbering.date(t + 1).weekday() == 4]
        more = Loosening(key="most_on_fridays", name="Fridays", value=most, step=1, idle=999, words="Fridays: {} more")
        yield Rule(key=more.key, says=f"most_on_fridays {most}", spans=spans, loosenings=lambda _: [more], per="Friday")


def check_least_units(instance, plan):
    if sum(plan.k) < instance.min_units:
        yield "too few units"


def check_fridays(instance, plan):
    if plan.ledger and instance.most_on_fridays is not None:
        first_friday = (4 - instance.start_date.weekday()) % 7
        if plan.ledger.made[:, first_friday::7].sum(axis=0).max() > instance.most_on_fridays:
            yield "too many on a Friday"


@pytest.fixture(autouse=True, params=[0, 10**9], ids=["head start", "model alone"])
def _with_both_rules(monkeypatch, request):
    monkeypatch.setattr(catalogue, "LINKING", (*catalogue.LINKING, least_units, fridays))
    monkeypatch.setattr(checks, "SHARED", (*checks.SHARED, check_least_units, check_fridays))
    monkeypatch.setattr(effort, "MANY_SLOTS", request.param)


def with_resource(data, **limits):
    classes = [c | {"uses": c.get("uses", {}) | {"units": 1}} for c in data["classes"]]
    return Plant(**data | {"classes": classes, "resources": [*data.get("resources", ()), {"name": "units", **limits}]})


def fortnight(seed):
    data = small_plants.calendar(seed) | {"time_unit": "hour", "start_date": "2027-03-04", "horizon": 9}
    return data | {"classes": [c | {"count": 9} for c in data["classes"]], "deterioration_rate": 0.001}


def sentences(instance):
    result = remanopt.solve(instance, gap=0)
    listings = explanation_listings(instance, result, remanopt.explain(instance, result))
    return [cell for listing in listings for row in listing.rows for cell in row]


@pytest.mark.parametrize("make", [small_plants.tables, small_plants.stations, small_plants.calendar])
def test_least_units_forces_units_that_do_not_pay(make):
    data = make(1) | {"salvage_value": 850}
    result = remanopt.solve(Plant(**data, min_units=3), gap=0)
    assert (result.status, sum(result.quantities.values())) == ("optimal", 3)
    assert result.profit == close(remanopt.solve(with_resource(data, minimum=3), gap=0).profit)

    assert remanopt.solve(Plant(**data, min_units=99)).conflict[0].startswith("min_units 99 needs that many; the ")
    gain = remanopt.solve(with_resource(data, minimum=2), gap=0).profit - result.profit
    assert f"1 fewer units would earn {gain:,.2f}" in sentences(Plant(**data, min_units=3))


@pytest.mark.parametrize("seed", range(2))
def test_a_most_for_fridays_leaves_other_days_alone(seed):
    data = fortnight(seed)
    result = remanopt.solve(Plant(**data, most_on_fridays=0), gap=0)
    as_resource = with_resource(data, per_period=True, capacity=99, capacity_in={"Fri": 0})
    assert (result.status, result.profit) == ("optimal", close(remanopt.solve(as_resource, gap=0).profit))
    assert result.profit < remanopt.solve(Plant(**data), gap=0).profit
    assert any(text.startswith("Fridays: 1 more would earn") for text in sentences(Plant(**data, most_on_fridays=0)))


def test_both_rules_are_among_the_equations():
    text = str(remanopt.equations(Plant(**fortnight(0), min_units=3, most_on_fridays=1)))
    assert "  min_units: the least units\n      Σ[i ∈ I] k[i] ≥ min_units\n" in text
    assert "  most_on_fridays 1\n      made[A,2] + made[B,2] ≤ 1\n      made[A,9] + made[B,9] ≤ 1\n" in text


def test_the_two_rules_conflict_with_each_other():
    data = fortnight(0) | {"resources": [], "closed": ["Mon", "Tue", "Wed", "Thu", "Sat", "Sun"]}
    data["classes"] = [c | {"uses": {}} for c in data["classes"]]
    assert remanopt.solve(Plant(**data, min_units=3, most_on_fridays=1)).conflict == (
        "min_units 3 needs that many",
        "most_on_fridays 1 in each Friday of periods 2 to 9 (Fri 2027-03-05 to Fri 2027-03-12) allows 2",
    )
