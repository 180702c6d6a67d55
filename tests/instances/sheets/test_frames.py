"""What is particular to data frames and NumPy. The rules that they share with sheets are tested with the sheets."""

import datetime
import json

import numpy as np
import pandas as pd
import polars as pl
import pytest
from books import BASE, CLASSES, FRAMES, HEADER, LABOUR, SETTINGS, frame, noted
from samples import case

import remanopt

GRADES = frame("pandas", CLASSES)


def build(classes, **keys):
    return remanopt.Instance(**{"name": "x", **SETTINGS, "classes": classes, "resources": [LABOUR], **keys})


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "classes",
    [
        GRADES.set_index("name"),
        GRADES.set_index("name", drop=False),
        GRADES.set_index("name").rename_axis("Class"),
        GRADES.rename_axis("row"),
        GRADES.convert_dtypes(),
        GRADES.astype(str),
        GRADES.astype({"name": "category", "count": "uint16", "price": "float32"}),
        GRADES.set_axis(pd.MultiIndex.from_tuples([(*key.split("."), "")[:2] for key in HEADER]), axis=1),
        GRADES.drop(columns="uses.labour").assign(uses=[{"labour": n} for n in (1, 2, 3)]),
        GRADES.assign(setup_cost=[None, np.nan, pd.NA]),
        frame("polars", CLASSES).lazy(),
        frame("polars", CLASSES).with_columns(setup_cost=float("nan"), price=pl.col("price").cast(pl.Decimal(9, 2))),
        frame("polars", CLASSES).with_columns(uses=pl.struct(labour="uses.labour")).drop("uses.labour"),
    ],
)
def test_a_frame_as_people_hold_it(classes):
    assert build(classes) == BASE


@pytest.mark.parametrize("kind", [pd.DataFrame, pl.DataFrame])
def test_lists_and_exact_names_in_a_frame(kind):
    classes = kind({"name": [" A", "Total"], "revenue_table": [[0, 5], [0, 4, 7]]})
    instance = remanopt.Instance(classes=classes, resources=kind())
    assert [(c.name, c.revenue_table) for c in instance.classes] == [(" A", (0, 5)), ("Total", (0, 4, 7))]


@pytest.mark.parametrize("form", FRAMES)
def test_every_section_as_a_frame(form):
    stations = frame(form, [["Station", "Rates.good"], ["L1", 4]])
    classes = frame(form, [["name", "count", "price", "uses.Labour (h)"], ["Good", 3, 9, 1]])
    instance = build(classes, stations=stations, resources=frame(form, [["name", "capacity (h)"], ["labour", 2]]))
    assert (instance.stations[0].rates, instance.classes[0].uses) == ({"Good": 4}, {"labour": 1})


@pytest.mark.parametrize(
    ("classes", "message"),
    [
        (pd.concat([GRADES, GRADES["price"]], axis=1), "'price' repeats the column 'price'"),
        (GRADES.set_index("name").rename_axis("grade"), "if the index 'grade' holds the names"),
        (GRADES.set_index("name").rename_axis(None), "if the index holds the names"),
        (GRADES.assign(rate=np.timedelta64(15, "m")), "row 1, column 'rate': .* a length of time"),
        (frame("polars", CLASSES).with_columns(rate=datetime.timedelta(minutes=15)), "a length of time"),
        (GRADES.assign(rate=[4, -3, 2]), "classes.Worn.rate: it is -3"),
        (GRADES.assign(rate=[True, True, True]), "True is not a number"),
        (GRADES.assign(uses=1), "uses takes a column for each name"),
        (frame("polars", CLASSES).drop("name"), "no header row has a column 'name'"),
    ],
)
def test_a_frame_that_is_refused(classes, message):
    with pytest.raises(remanopt.InstanceError, match=message):
        build(classes)


def test_a_warning_points_at_the_caller():
    with pytest.warns(UserWarning, match="the column 'supplier'") as caught:
        build(GRADES.assign(supplier="x"))
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize("kind", [pd.DataFrame, pl.DataFrame])
def test_a_result_s_records_are_a_plan(kind):
    result = remanopt.solve(BASE)
    found, warnings = noted(lambda: remanopt.verify(BASE, kind(result.records())))
    assert found.profit == pytest.approx(188_468.89, abs=0.005)
    assert (found.warnings, warnings) == ((), "")
    assert remanopt.simulate(BASE, kind(result.records()), replications=1).quantities == result.quantities


def test_a_series_is_a_plan():
    found = remanopt.verify(BASE, pd.Series({"Good": 0.29 * 100, "Worn": 5, "Poor": 0}))
    assert [row.remanufacture for row in found.classes] == [29, 5, 0]
    with pytest.raises(remanopt.InstanceError, match="'Good' is given twice"):
        remanopt.verify(BASE, pd.Series([1, 2], index=["Good", "Good"]))


def test_a_plan_s_other_columns_are_said():
    plan = pd.DataFrame({"class": ["Good"], "quantity": [3], "units": [9], "owner": ["x"]})
    found = remanopt.verify(BASE, plan)
    assert found.classes[0].remanufacture == 3
    assert ["column 'units'" in found.warnings[0], "column 'owner'" in found.warnings[1]] == [True, True]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("real", "integer"), [(np.float32, np.int8), (np.float16, np.uint64), (np.longdouble, np.int64)]
)
def test_numpy_scalars_work_as_any_argument(real, integer):
    instance = case("rounding").replace({"classes.A.min_quantity": integer(3), "salvage_value": real(10)})
    limit, gap, name = real(30), real(1e-4), np.str_
    studies = [
        remanopt.solve(instance, name("milp"), name("runs"), gap, limit, solver=name("highs"), prune=np.True_),
        remanopt.verify(instance, {name("A"): integer(29)}, gap=gap, time_limit=integer(30)),
        remanopt.explain(instance, time_limit=limit),
        remanopt.check(instance, time_limit=limit),
        remanopt.compare(instance, [name("runs")], gap=gap, time_limit=limit),
        remanopt.simulate(instance, replications=integer(2), seed=integer(1), time_limit=limit),
        remanopt.sweep(instance, {"salvage_value": [real(10)]}, gap=gap, time_limit=limit, thresholds=np.False_),
    ]
    documents = [json.loads(json.dumps(study.to_dict())) for study in studies]
    assert documents[0]["profit"] == documents[1]["optimum"] == documents[6]["rows"][0]["profit"] == pytest.approx(5890)


@pytest.mark.parametrize(
    "action",
    [
        lambda span: BASE.replace({"production_period": span}),
        lambda span: BASE.replace({"name": span}),
        lambda span: remanopt.solve(BASE, time_limit=span),
        lambda span: remanopt.simulate(BASE, seed=span),
    ],
)
def test_a_numpy_length_of_time_is_no_number(action):
    with pytest.raises(remanopt.InstanceError, match="timedelta64"):
        action(np.timedelta64(24, "h"))


@pytest.mark.parametrize("use", [0.1, 1 / 3])
@pytest.mark.parametrize("form", ["pandas", "polars", "scalar"])
def test_a_float_of_32_bits_is_read_as_the_number_that_it_stands_for(form, use):
    uses = np.array([use], dtype=np.float32)
    columns = {"name": ["A"], "count": [900], "price": [10], "rate": [1], "uses.hours": uses}
    as_rows = [{key: values[0] for key, values in columns.items()}]
    classes = {"pandas": pd.DataFrame(columns), "polars": pl.DataFrame(columns), "scalar": as_rows}[form]
    times = {"inspection_rate": 9, "deterioration_rate": 0, "production_period": 8, "operating_period": 8}
    instance = remanopt.Instance(**times, classes=classes, resources=[{"name": "hours", "capacity": 50}])
    assert remanopt.solve(instance).quantities == {"A": round(50 / use)}
