"""Reports, tables and plots, saved from Python."""

import csv
import json
import pickle

import pandas as pd
import pytest

import remanopt

# Three hours make the two of A for 20, and one of B for 4.
BENCH = remanopt.Instance(
    name="<Bench>",
    classes=[
        {"name": "A", "count": 2, "revenue_table": [0, 10, 20, 30], "uses": {"hours": 1}},
        {"name": "B", "count": 2, "revenue_table": [0, 4, 8, 12], "uses": {"hours": 1}},
    ],
    resources=[{"name": "hours", "capacity": 3}],
)


@pytest.fixture(scope="module")
def result():
    return remanopt.solve(BENCH)


def test_a_plan_is_saved_in_every_form(result, tmp_path):
    for name in ("plan.json", "plan.csv", "plan.XLSX"):
        remanopt.save(result, str(tmp_path / name))
        assert remanopt.verify(BENCH, tmp_path / name).profit == 24
    remanopt.save(result, tmp_path / "plan.html", BENCH, explanation=remanopt.explain(BENCH, result))
    page = (tmp_path / "plan.html").read_text(encoding="utf-8")
    for words in ("<h1>&lt;Bench&gt;</h1>", "profit 24.00", "not enough hours", "Given in Python."):
        assert words in page


def test_the_reports_of_a_bid_and_a_hedge(tmp_path):
    bid = remanopt.bid(BENCH, {"A": 1})  # it takes the place of the one B
    hedge = remanopt.hedge(BENCH, [{"classes.A.count": 1}, {"classes.A.count": 3}], ["classes.*.open"])
    for study, amount in ((bid, "6.00"), (hedge, "24.00")):  # the scenarios earn 18 and 30
        remanopt.save(study, tmp_path / "study.html", BENCH)
        page = (tmp_path / "study.html").read_text(encoding="utf-8")
        assert amount in page
        assert '<p class="note"></p>' not in page
        with pytest.raises(remanopt.InstanceError, match="belongs to another"):
            remanopt.save(study, tmp_path / "study.html", remanopt.load("laptops"))


def test_a_sweep_has_tables_and_a_plot(tmp_path):
    study = remanopt.sweep(BENCH, {"resources.hours.capacity": [1, 9]}, thresholds=False)
    for name in ("s.csv", "s.json", "s.png"):
        remanopt.save(study, tmp_path / name)
    assert [float(row["profit"]) for row in csv.DictReader((tmp_path / "s.csv").read_text().splitlines())] == [10, 28]
    assert len(json.loads((tmp_path / "s.json").read_text())["rows"]) == 2
    assert (tmp_path / "s.png").read_bytes().startswith(b"\x89PNG")


def test_the_plots_of_a_comparison_and_a_fit(tmp_path):
    remanopt.save(remanopt.compare(BENCH, ["binary"]), tmp_path / "c.svg", BENCH, class_name="B")
    assert "Bench&gt;: B" in (tmp_path / "c.svg").read_text(encoding="utf-8")

    dates = ["2025-01-06", "2025-01-13", "2025-01-20"]
    fit = remanopt.fit(pd.DataFrame({"class": "Phone", "date": dates, "price": [100, 90, 81]}))
    remanopt.save(pickle.loads(pickle.dumps(fit)), tmp_path / "f.svg")
    assert "loses 10% per week" in (tmp_path / "f.svg").read_text(encoding="utf-8")
    assert list(fit.to_dict()) == ["date", "classes", "warnings"]


@pytest.mark.parametrize(
    ("name", "keywords", "message"),
    [
        ("plan.png", {}, "end the name with .json"),
        ("nowhere/plan.csv", {}, "does not exist"),
        ("plan.html", {}, r"call save\(result, path, instance\)"),
        ("plan.html", {"instance": "laptops"}, "is no Instance"),
        ("plan.html", {"instance": BENCH.replace({"resources.hours.capacity": 4})}, "belongs to another"),
        ("plan.json", {"explanation": True}, "not of this result"),
        ("plan.json", {"class_name": "A"}, "leave it out"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_written(result, tmp_path, name, keywords, message):
    with pytest.raises(remanopt.InstanceError, match=message):
        remanopt.save(result, tmp_path / name, **keywords)
    assert list(tmp_path.iterdir()) == []


def test_arguments_in_another_order(result, tmp_path):
    with pytest.raises(remanopt.InstanceError, match="cannot write this Instance"):
        remanopt.save(BENCH, result, tmp_path / "plan.html")
    with pytest.raises(remanopt.InstanceError, match="this Instance is no file name"):
        remanopt.save(result, BENCH, tmp_path / "plan.html")
