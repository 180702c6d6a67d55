"""Numbers with many decimals: a rounded fraction is that fraction, and any other is taken exactly as typed."""

import itertools
import json
import random
from fractions import Fraction
from functools import partial

import digit_plants
import jsonschema
import numpy as np
import oracle
import pyomo.environ as pyo
import pytest
from samples import DATA, ROOT, SOLVERS, close, linear, needs

import remanopt
from remanopt.formulation.exact_rows import add_exact_row
from remanopt.formulation.limits import Limit
from remanopt.formulation.scaling import coarsened, scaled
from remanopt.formulation.schedules.lines import working_lines
from remanopt.solvers.backends.budget import Budget
from remanopt.solvers.backends.solver import Solver
from remanopt.solvers.schedules.overruns import trimmed

FAULTS = DATA / "faults"


def with_use(use, **resource):
    return remanopt.Instance(
        classes=[linear("A", 30, 1, uses={"r": use})], resources=[{"name": "r", "capacity": 2} | resource]
    )


# What is read as a fraction


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        (0.333333333, 20 / 60),
        (0.4166667, 25 / 60),
        (0.0833333, 5 / 60),
        (1.333333, 80 / 60),
        (133.3333, 8000 / 60),
        (0.705882353, 60 / 85),
        (0.3430555556, 1235 / 3600),
        (2.914979757, 3600 / 1235),
        (0.666666666666667, 40 / 60),
        (-0.666666667, -40 / 60),
        ("0.333333333", 1 / 3),
        ("7/11", 7 / 11),
        (" -20 / 60 ", -1 / 3),
    ],
)
def test_a_rounded_time_or_rate_is_its_fraction(typed, meant):
    assert with_use(typed).classes[0].uses["r"] == meant


@pytest.mark.parametrize("typed", [0.333333, 0.3333, 0.66666666, 0.63636364, 1234.567, 12345.67, 2.9999999999, 1e-7])
def test_any_other_number_stays(typed):
    assert with_use(typed).classes[0].uses["r"] == typed


def test_few_random_numbers_are_taken_for_fractions():
    rng = random.Random(0)
    numbers = [float(f"{10 ** rng.uniform(-3, 7):.7g}") for _ in range(1500)]
    classes = [linear(f"c{i}", 1, 1, setup_uses={"r": number}) for i, number in enumerate(numbers)]
    instance = remanopt.Instance(classes=classes, resources=[{"name": "r", "capacity": 1}])
    read = [c.setup_uses["r"] for c in instance.classes]
    assert read == pytest.approx(numbers, rel=2e-4)
    assert np.count_nonzero(np.not_equal(read, numbers)) < 15


def every_key(third):
    return {
        "production_period": 24,
        "operating_period": third(23),
        "inspection_rate": third(200),
        "deterioration_rate": 0.001,
        "min_recovery_rate": third(2),
        "horizon": 3,
        "classes": [{"name": "A", "count": 9, "price": 5, "uses": {"crew": third(1)}, "setup_uses": {"r": third(4)}}],
        "stations": [{"name": "S", "rates": {"A": third(5)}}],
        "resources": [
            {"name": "crew", "per_period": True, "capacity": third(7), "capacity_in": {"2": third(8)}},
            {"name": "r", "capacity": third(11), "minimum": third(1), "overtime_limit": third(2)},
        ],
    }


@pytest.mark.parametrize("third", [lambda n: f"{n}/3", lambda n: round(n / 3, 9)], ids=["1/3", "0.333333333"])
def test_every_use_rate_and_limit_takes_it(third):
    assert remanopt.Instance(**every_key(third)) == remanopt.Instance(**every_key(lambda n: n / 3))
    jsonschema.validate(every_key(third), json.loads((ROOT / "docs" / "instance.schema.json").read_text()))


@pytest.mark.parametrize(("delimiter", "cell"), [(",", "1/3"), (",", "20 / 60"), (";", "0,5/1,5"), (";", "0,33333333")])
def test_a_sheet_takes_it(delimiter, cell, folder):
    rows = [["name", "count", "price", "rate", "uses.r"], ["A", "9", "50", "60/85", cell]]
    (folder / "classes.csv").write_text("\n".join(delimiter.join(row) for row in rows))
    data = digit_plants.SETTINGS | {"inspection_rate": 9, "resources": [{"name": "r", "capacity": 2}]}
    (folder / "plant.json").write_text(json.dumps(data | {"classes": "classes.csv"}))
    [c] = remanopt.load("plant.json").classes
    assert (c.rate, c.uses["r"]) == (60 / 85, 1 / 3)


@pytest.mark.parametrize("text", ["1/0", "1/-3", "1/2/3", "1 1/2", "1/h", "25%"])
def test_what_is_no_fraction_is_refused_at_its_place(text, cli, folder):
    with pytest.raises(remanopt.InstanceError, match=r"classes\.A\.uses\.r"):
        with_use(text)
    (folder / "classes.csv").write_text(f"name,count,revenue_table,uses.r\nA,1,0 5,{text}\n")
    (folder / "plant.toml").write_text('classes = "classes.csv"\n[[resources]]\nname = "r"\ncapacity = 2\n')
    ran = cli("solve plant.toml")
    assert (ran.status, "classes.csv" in ran.err) == (2, True)


def test_the_report_shows_the_fraction(cli, folder):
    cli("solve --output report.html --set resources.crew.capacity=25/3", FAULTS / "false-optimal-capacity-only.json")
    report = (folder / "report.html").read_text(encoding="utf-8")
    assert "crew 0.6666666667 (= 2/3)" in report
    assert "8.333333333 (= 25/3)" in report


# Plans


@pytest.mark.parametrize("prune", [True, False])
@pytest.mark.parametrize(
    ("name", "profit"),
    [
        ("false-optimal-tables", 8189.93),
        ("false-optimal-calendar", 13175.52),
        ("false-optimal-capacity-only", 5014.50),
        ("no-solution-tables", 5862.66),
        ("no-solution-calendar", 12024.80),
    ],
)
def test_a_saved_sheet_earns_what_its_minutes_do(name, profit, prune):
    data = json.loads((FAULTS / f"{name}.json").read_text())
    result = remanopt.solve(remanopt.Instance(**data), prune=prune)
    for c in data["classes"]:
        c["uses"]["crew"] = Fraction(round(60 * c["uses"]["crew"]), 60)
    assert (result.status, result.profit) == ("optimal", close(digit_plants.optimum(data, days=4)))
    assert (round(result.profit, 2), result.warnings) == (profit, ())


@pytest.mark.slow
@pytest.mark.parametrize("name", ["csv-shop", "csv-crew"])
def test_a_saved_shop_is_the_unrounded_one_and_its_stored_plan_stays_valid(name):
    data = json.loads((FAULTS / f"{name}.json").read_text())
    instance = remanopt.Instance(**data)
    for station in data["stations"]:
        station["rates"] = {key: 60 / round(60 / rate) for key, rate in station["rates"].items()}
    for c in data["classes"]:
        c["uses"] = {key: round(60 * use) / 60 for key, use in c.get("uses", {}).items()}
    assert instance == remanopt.Instance(**data)

    checked = remanopt.verify(instance, FAULTS / f"{name}.plan.json")
    stored = json.loads((FAULTS / f"{name}.plan.json").read_text())
    assert checked.valid
    assert checked.profit == pytest.approx(sum(row["profit"] for row in stored["classes"]), abs=0.005)
    assert checked.optimum_status == "optimal"
    assert checked.optimum > checked.profit


def assert_solves(data, optimum, seed, **options):
    gap = 0 if seed % 2 else 1e-3
    result = remanopt.solve(remanopt.Instance(**data), gap=gap, prune=seed % 3 > 0, **options)
    if optimum is None:
        assert result.status == "infeasible"
    else:
        assert (result.status, result.profit) == ("optimal", pytest.approx(optimum, rel=max(gap, 1e-8)))
        assert result.bound >= optimum * (1 - 1e-8)


@pytest.mark.parametrize("shape", digit_plants.SHAPES)
@pytest.mark.parametrize("seed", range(14))
def test_rounded_minutes_equal_a_search_of_the_minutes(shape, seed):
    data, meant = digit_plants.plant(random.Random(seed), shape, partial(digit_plants.rounded, decimals=7 + seed % 7))
    assert_solves(data, digit_plants.optimum(meant), seed)


def other_digits(shape, seed):
    """Beyond ten decimals, a miss can be as small as the rounding of floats, which the verifier allows."""
    rng = random.Random(seed)

    def typed(fraction):
        is_short = (1000 * fraction).denominator == 1
        return float(fraction) if is_short else digit_plants.never_a_known_fraction(rng, fraction, 6 + seed % 5)

    return digit_plants.plant(rng, shape, typed)[0]


@pytest.mark.slow
@pytest.mark.parametrize("shape", digit_plants.SHAPES)
@pytest.mark.parametrize("seed", range(20))
def test_other_digits_equal_a_search_of_those_digits(shape, seed):
    data = other_digits(shape, seed)
    assert_solves(data, digit_plants.optimum(data), seed)


@pytest.mark.parametrize("solver", SOLVERS[1:])
@pytest.mark.parametrize("seed", [0, 6])
def test_with_other_solvers_too(solver, seed):
    needs(solver)
    data = other_digits("tables", seed)
    assert_solves(data, digit_plants.optimum(data), seed, solver=solver)


@pytest.mark.parametrize("seed", range(12))
def test_with_overtime_setups_lots_and_yields_too(seed):
    rng = random.Random(seed)

    def hours(minutes):
        return digit_plants.never_a_known_fraction(rng, Fraction(minutes, 60), 9)

    classes = [
        linear("A", 9, rng.randint(20, 60), uses={"r": hours(20)}, setup_uses={"r": hours(40)}),
        linear("B", 9, rng.randint(60, 150), uses={"r": hours(50)}, lot_size=2),
        linear("C", 9, -rng.randint(5, 30), uses={"r": hours(-10)}),
    ]
    overtime = {"overtime_limit": 1, "overtime_cost": rng.randint(10, 150)}
    data = {"classes": classes, "resources": [{"name": "r", "capacity": rng.randint(2, 6), **overtime}]}
    assert_solves(data, oracle.optimum(data), seed)


@pytest.mark.parametrize("seed", range(4))
def test_exact_rows_allow_just_the_plans_that_exact_fractions_do(seed):
    rng = random.Random(seed)
    uses = [third / 3 + rng.uniform(-1e-11, 1e-11) for third in (1, 2, -1)]
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(3), domain=pyo.Integers, bounds=(0, 6))
    model.nothing = pyo.Var(bounds=(0, 0))
    model.goal = pyo.Objective(expr=model.nothing, sense=pyo.maximize)
    add_exact_row(model, uses, list(model.x.values()), Fraction(2))
    at_the_limit = [k for k in itertools.product(range(7), repeat=3) if k[0] + 2 * k[1] - k[2] == 6]
    for k in at_the_limit:
        for variable, units in zip(model.x.values(), k, strict=True):
            variable.bounds = (units, units)
        fits = sum(Fraction(use) * units for use, units in zip(uses, k, strict=True)) <= 2
        assert Solver().run(model, Budget(None)).status == ("optimal" if fits else "infeasible")


@pytest.mark.parametrize("at_most", [True, False])
def test_a_coarse_row_allows_all_that_its_limit_does(at_most):
    uses = np.array([0.333333334, 0.666666665, -0.166666668])
    limit = scaled(Limit(uses, np.array([0.5, 0, 0]), 3.0, at_most), most=np.full(3, 9))
    coarse = coarsened(limit)
    plans = [np.array(k) for k in itertools.product(range(10), repeat=3)]
    assert np.array_equal(coarse.per_unit, coarse.per_unit.round())
    assert all(coarse.is_met_by(k) for k in plans if limit.is_met_by(k))
    assert all(limit.sign * (k @ uses + 0.5 * (k[0] > 0) - 3) < 1e-3 for k in plans if coarse.is_met_by(k))


def test_a_filling_that_overruns_by_a_hair_loses_one_unit():
    classes = [{"name": "A", "count": 9, "price": 90}, {"name": "B", "count": 9, "price": 10}]
    stations = [{"name": "S", "rates": {"A": 1, "B": 0.99999998}}]
    instance = remanopt.Instance(**digit_plants.SETTINGS, horizon=1, classes=classes, stations=stations)
    window = working_lines(instance, [9, 9])[0].window(0)
    assert [trimmed(window, np.array(x)).tolist() for x in ([5, 3], [8, 0])] == [[5, 2], [8, 0]]


# Warnings


@pytest.mark.parametrize(("use", "fraction"), [(0.63636364, "7/11"), (0.66666666, "2/3"), (0.666667, "2/3")])
def test_digits_that_look_like_a_fraction_get_its_spelling(use, fraction):
    [warning] = remanopt.solve(with_use(use)).warnings
    assert warning.startswith(f"classes.A.uses.r = {use}: used as typed")
    assert warning.endswith(f'write "{fraction}"')
    assert remanopt.solve(with_use(fraction)).warnings == ()


def test_an_equality_that_digits_make_impossible_says_so():
    instance = with_use(0.28374651, minimum=2).replace({"classes.A.setup_uses.r": 0.01937562})
    result = remanopt.solve(instance)
    assert result.status == "infeasible"
    assert ["so many digits" in warning for warning in result.warnings] == [True]
