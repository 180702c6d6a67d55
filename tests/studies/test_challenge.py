"""`challenge`, on heuristics whose faults are known."""

import hashlib
import json
import os
import random
import signal

import calendar_oracle
import numpy as np
import oracle
import pytest
from samples import close

import remanopt
from remanopt.instances.synthetic.generator import KINDS, random_instance


def one_unit_early(instance):
    return {name: max(units - 1, 0) for name, units in remanopt.solve(instance, "greedy").quantities.items()}


def everything(instance):
    return {c.name: units for c, units in zip(instance.classes, instance.available, strict=True)}


@pytest.mark.parametrize(("heuristic", "kind"), [("greedy", "paper"), ("hull", "paper"), ("hull", "unlinked")])
def test_an_exact_greedy_has_no_counterexample(heuristic, kind):
    found = remanopt.challenge(heuristic, kind=kind, count=60, seed=1)
    assert (found.count, found.optimal, found.worst_loss) == (60, 60, 0)
    assert (found.counterexample, found.fault) == (None, None)


@pytest.mark.parametrize("seed", range(3))
def test_a_greedy_that_stops_early_is_shrunk_to_one_unit_of_one_class(seed):
    found = remanopt.challenge(one_unit_early, kind="paper", count=10, seed=seed)
    assert found.counterexample.available == (1,)
    profits = oracle.profits(found.counterexample.to_dict())
    assert profits[(1,)] > profits[(0,)]


def test_each_loss_is_the_gap_to_an_exhaustive_search():
    gaps = []

    def watched(instance):
        plan = one_unit_early(instance)
        profits = oracle.profits(instance.to_dict())
        best, own = max(profits.values()), profits[tuple(plan.values())]
        gaps.append((best - own) / (max(abs(best), abs(own)) or 1))
        return plan

    found = remanopt.challenge(watched, kind="shared", count=8, seed=2)
    gaps = gaps[:8]  # the others are from shrinking
    assert list(found.losses) == close(gaps)
    assert (found.mean_loss, found.worst_loss) == (close(sum(gaps) / 8), close(max(gaps)))
    assert found.p95_loss == close(np.interp(0.95 * 7, range(8), sorted(gaps)))
    assert found.suboptimal == sum(gap > 0 for gap in gaps) > 0


def test_a_loss_under_a_limit_is_shrunk_with_its_limit():
    smallest = remanopt.challenge("greedy", kind="shared", count=40).counterexample
    assert len(smallest.classes) <= 2
    assert smallest.total_returns <= 4
    assert remanopt.solve(smallest, "greedy").profit < oracle.optimum(smallest.to_dict()) - 1e-6


def test_a_broken_rule_is_counted_and_is_no_loss():
    found = remanopt.challenge(everything, kind="shared", count=20)
    assert found.broken == 20 - len(found.losses) > 0
    assert found.counterexample.available == (1,)
    assert (1,) not in oracle.profits(found.counterexample.to_dict())
    assert "above capacity" in found.fault


def test_an_exception_outranks_a_loss_and_stays_the_same_exception():
    def fussy(instance):
        if instance.total_returns >= 20:
            raise ValueError("too many")
        return {"A": instance.resources[0].capacity * 0}  # an IndexError, if shrinking takes the resource away

    found = remanopt.challenge(fussy, kind="shared", count=20)
    assert min(found.raised, found.suboptimal) > 0
    assert found.counterexample.total_returns == 20
    assert found.fault.startswith("raises ValueError at test_challenge.py, line ")


@pytest.mark.parametrize(
    ("answer", "counter", "words"),
    [
        (lambda _: None, "no_plan", "finds no plan"),
        (lambda _: "plan.json", "broken", "of type str"),
        (lambda _: [1, 2], "broken", "of type list"),
        (lambda name: {name: 0.5}, "broken", "not a whole number"),
        (lambda name: {name: -1}, "broken", "negative"),
        (lambda _: {"Z": 1}, "broken", "not in the instance"),
    ],
)
def test_an_answer_that_is_no_plan(answer, counter, words):
    found = remanopt.challenge(lambda instance: answer(instance.classes[0].name), count=3)
    assert (getattr(found, counter), found.worst_loss, found.losses) == (3, None, ())
    assert words in found.fault


def test_the_quantities_of_a_result_without_a_plan_count_as_giving_up():
    found = remanopt.challenge(lambda _: {}, kind="rules", count=20)
    assert (found.broken, found.no_plan > 0, found.suboptimal > 0) == (0, True, True)


@pytest.mark.parametrize("kind", KINDS)
def test_the_milp_has_no_counterexample_on_any_kind(kind):
    found = remanopt.challenge(lambda instance: remanopt.solve(instance, gap=0).quantities, kind, count=6)
    assert (found.optimal, found.counterexample) == (6, None)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "optimum"),
    [("routes", oracle.optimum), ("stations", oracle.optimum), ("horizon", calendar_oracle.optimum)],
)
def test_a_counterexample_of_any_kind_is_one(kind, optimum):
    smallest = remanopt.challenge("hull", kind, count=25).counterexample
    assert remanopt.solve(smallest, "hull").profit < optimum(smallest.to_dict()) - 1e-6


def test_a_seed_gives_the_same_instances_whatever_the_count():
    short, long, other = (remanopt.challenge(one_unit_early, count=n, seed=s) for n, s in ((3, 4), (5, 4), (3, 5)))
    assert short.losses == long.losses[:3] != other.losses


@pytest.mark.parametrize(
    ("kind", "digest"), {"paper": "f11ec133", "shared": "f1012684", "rules": "17584a91", "stations": "6f823dcf"}.items()
)
def test_released_seeds_give_what_they_gave(kind, digest):
    drawn = [random_instance(random.Random(n), kind).to_dict() for n in range(500)]
    assert hashlib.md5(json.dumps(drawn).encode()).hexdigest().startswith(digest)


def test_ctrl_c_keeps_what_was_judged():
    def progress(done, _):
        if done == 4:
            os.kill(os.getpid(), signal.SIGINT)

    found = remanopt.challenge("greedy", count=50, progress=progress)
    assert (found.interrupted, found.count, found.optimal) == (True, 4, 4)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"heuristic": "gredy"}, "did you mean 'greedy'"),
        ({"heuristic": 3}, "neither a function nor"),
        ({"kind": "rule"}, "did you mean 'rules'"),
        ({"count": 0}, "count: 0 is not allowed"),
        ({"seed": 1.5}, "seed: 1.5 is not allowed"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(remanopt.InstanceError, match=message):
        remanopt.challenge(**{"heuristic": "greedy"} | arguments)


NOISY = """
print("loading")

def nothing(instance):
    print("thinking")
    return {}
"""


@pytest.mark.parametrize("name", ["noisy_heuristic:nothing", "noisy_heuristic.py:nothing"])
def test_the_command_saves_the_counterexample_and_keeps_its_json_clean(cli, folder, name):
    (folder / "noisy_heuristic.py").write_text(NOISY)
    ran = cli("challenge --count 5 --json", name)
    assert (ran.status, ran.json["heuristic"], "thinking" in ran.err) == (1, name, True)
    assert remanopt.load(ran.json["file"]).to_dict() == ran.json["counterexample"]


def test_the_command_makes_one_table_of_several(cli, folder):
    ran = cli("challenge greedy hull --kind paper --kind unlinked --count 15 --json")
    saved = {(own["kind"], own["heuristic"]): own["file"] is not None for own in ran.json["challenges"]}
    assert [pair for pair in saved if saved[pair]] == [("unlinked", "greedy")]
    assert (len(saved), len(list((folder / "counterexamples").iterdir()))) == (4, 1)


def test_without_a_counterexample_the_command_saves_nothing(cli, folder):
    ran = cli("challenge greedy --count 5")
    assert (ran.status, "no counterexample" in ran.out, list(folder.iterdir())) == (0, True, [])


def test_a_folder_that_cannot_be_made_does_not_cost_the_figures(cli, folder):
    (folder / "taken").touch()
    ran = cli("challenge greedy --kind unlinked --count 15 --save taken")
    assert (ran.status, "Against the proved optimum" in ran.out, "cannot be written" in ran.err) == (2, True, True)


@pytest.mark.parametrize(
    ("name", "source", "message"),
    [
        ("mine", "", "give greedy, hull, or your own as module:function"),
        ("absent_module:f", "", "there is no module absent_module"),
        ("absent.py:f", "", "there is no file absent.py"),
        ("mine.py:erly", "def early(instance): ...", "did you mean 'early'"),
        ("mine.py:f", "def f(:", "raised SyntaxError"),
        ("mine.py:f", "\nimport absent_module", "ModuleNotFoundError at mine.py, line 2"),
        ("mine.py:f", "raise SystemExit", "SystemExit at mine.py, line 1"),
    ],
)
def test_a_function_that_cannot_be_found(cli, folder, name, source, message):
    (folder / "mine.py").write_text(source)
    ran = cli("challenge", name)
    assert (ran.status, message in ran.err) == (2, True)
