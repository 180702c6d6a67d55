"""What `hedge` does around the optimum: its arguments, the mean scenario, draws, conflicts, limits and Ctrl-C."""

import pickle
import signal
import statistics
from concurrent.futures import ThreadPoolExecutor

import pytest
import two_stage_oracle as exhaustive
from samples import close, linear, week
from scipy.stats import binom
from two_stage_cases import farmer

import remanopt
from remanopt.studies.hedge.average import mean_scenario
from remanopt.studies.hedge.checked_arguments import question_of

TABLETS = remanopt.load("tablets")
BOTH = ["classes.*.open", "resources.*.overtime"]


def plant(*classes, **keys):
    return remanopt.Instance(classes=classes, **keys)


def test_the_average_mix_opens_the_wrong_line():
    assert remanopt.solve(TABLETS).quantities == {"Cracked": 400, "Scuffed": 0}
    answer = remanopt.hedge(TABLETS, "tablet-mixes", BOTH)
    # The office delivery's 900 scuffed tablets take 720 hours, of which the crew has 600.
    assert answer.first == {
        "classes.Cracked.open": False,
        "classes.Scuffed.open": True,
        "resources.labour.overtime": 120,
    }
    assert answer.average_first == {
        "classes.Cracked.open": True,
        "classes.Scuffed.open": False,
        "resources.labour.overtime": 0,
    }
    assert answer.vss == close(sum(own.probability * (own.profit - own.average_profit) for own in answer.scenarios))
    assert answer.vss > 10_000
    assert pickle.loads(pickle.dumps(answer)) == answer


def test_an_executor_gives_the_same_answer():
    with ThreadPoolExecutor(2) as executor:
        shared = remanopt.hedge(TABLETS, "tablet-mixes", BOTH, executor=executor)
    assert shared == remanopt.hedge(TABLETS, "tablet-mixes", BOTH)


def test_an_idle_setup_is_paid_takes_its_hours_and_fills_a_place():
    a = linear("A", 2, 100, setup_cost=30, setup_uses={"hours": 1})
    classes = [a, linear("B", 2, 10, uses={"hours": 1}), linear("C", 1, 5)]
    instance = plant(*classes, resources=[{"name": "hours", "capacity": 2}], max_open_classes=2)
    answer = remanopt.hedge(instance, [{}, {"classes.A.count": 0}], "classes.A.open")
    assert [own.profit for own in answer.scenarios] == [200 - 30 + 10, -30 + 10]
    assert answer.scenarios[1].quantities == {"A": 0, "B": 1, "C": 0}


def test_setups_may_overdraw_a_capacity_that_overtime_makes_good():
    hours = {"name": "hours", "capacity": 1, "overtime_limit": 5, "overtime_cost": 7}
    instance = plant(linear("A", 1, 100, setup_uses={"hours": 3}), resources=[hours])
    answer = remanopt.hedge(instance, [{}, {"classes.A.count": 0}], "classes.A.open", risk_weight=0.1, gap=0)
    assert [own.profit for own in answer.scenarios] == [close(100 - 14), close(-14)]
    assert answer.evpi_range == (close(7), close(7))


def test_an_idle_setup_counts_towards_a_minimum_with_foresight_too():
    loss = linear("A", 1, -50, setup_cost=3, setup_uses={"hours": 2})
    instance = plant(loss, resources=[{"name": "hours", "minimum": 2}])
    answer = remanopt.hedge(instance, [{}, {"classes.A.setup_cost": 5}], "classes.A.open", gap=0)
    assert (remanopt.solve(instance).profit, answer.objective, answer.evpi, answer.vss) == (-53, close(-4), 0, 0)


def test_setups_that_just_fill_a_capacity_fit():
    classes = [linear(name, 1, 10, setup_uses={"hours": use}) for name, use in (("A", 0.1), ("B", 0.2))]
    answer = remanopt.hedge(plant(*classes, resources=[{"name": "hours", "capacity": 0.3}]), [{}], "classes.*.open")
    assert (answer.status, answer.objective) == ("optimal", 20)


@pytest.mark.parametrize(("use", "bought"), [("1/3", 1 / 3), (0.7, 1.8), (0.66666668, 4 * 0.66666668 - 1)])
def test_just_the_overtime_that_is_needed_is_bought(use, bought):
    hours = {"name": "hours", "capacity": 1, "overtime_limit": 2, "overtime_cost": 3}
    instance = plant(linear("A", 4, 100, uses={"hours": use}), resources=[hours])
    answer = remanopt.hedge(instance, [{}, {"classes.A.max_quantity": 1}], "resources.hours.overtime", gap=0)
    assert (answer.status, answer.first["resources.hours.overtime"]) == ("optimal", pytest.approx(bought, rel=1e-14))
    assert answer.objective == close(250 - 3 * bought)


def test_a_prohibitive_cost_proves_nothing_false():
    classes = [linear("A", 3, 1, setup_cost=1.9), linear("barred", 1, 1, setup_cost=1e15)]
    answer = remanopt.hedge(plant(*classes), [{}, {"classes.A.count": 1}], "classes.*.open", gap=0)
    assert answer.bound >= 0.1 - 1e-9
    assert answer.status == "feasible" or answer.objective == close(0.1)


def test_where_no_gap_is_given_salvage_does_not_swamp_the_decision():
    rich = TABLETS.replace({"returns": 10_000_000, "inspection_rate": 2e6, "salvage_value": 20})
    assert remanopt.hedge(rich, "tablet-mixes", BOTH).first["classes.Scuffed.open"]


def test_the_mean_scenario_takes_what_holds_where_a_cell_is_empty():
    rows = [
        {"probability": 0.75, "classes.Cracked.salvage_value": 60, "classes.Cracked.max_quantity": 101},
        {"probability": 0.25, "classes.Scuffed.price": 100, "classes.Scuffed.setup_uses.labour": 8},
    ]
    question = question_of(TABLETS, rows, [], 0, 0.1, 0, None)
    cracked, scuffed = mean_scenario(TABLETS, question.problem, question.keys).classes
    assert (cracked.salvage_value, cracked.max_quantity) == (50, 176)  # of 175.75
    assert (scuffed.price, scuffed.setup_uses["labour"]) == (130, 2)


def test_a_scenarios_warnings_keep_their_order():
    resources = [{"name": f"r{n}", "capacity": 1} for n in range(20)]
    instance = plant(linear("A", 1, 10, uses={r["name"]: 1 for r in resources}), resources=resources)
    row = {f"resources.{r['name']}.overtime_cost": 5 for r in resources}
    warnings = question_of(instance, [row], [], 0, 0.1, 0, None).warnings
    assert [line.split(": ")[1] for line in warnings[:3]] == ["resource r0", "resource r1", "resource r2"]


def test_rounded_means_do_not_exceed_all_returns():
    rows = [{"classes.Cracked.count": n, "classes.Scuffed.count": 1003 - n} for n in (399, 400)]
    assert remanopt.hedge(TABLETS.replace({"returns": 1003}), rows, BOTH).vss is not None


@pytest.mark.slow
def test_draws_follow_the_multinomial_and_the_seed():
    shares = plant(linear("A", 40, 10, share=0.25), linear("B", 40, 0, share=0.75), returns=40)
    question, again, other = (question_of(shares, 1000, [], 0, 0.1, seed, None) for seed in (1, 1, 2))
    counts = [own.available for own in question.problem.instances]
    assert {sum(own) for own in counts} == {40}
    assert statistics.fmean(a for a, _ in counts) == pytest.approx(binom.mean(40, 0.25), abs=0.3)
    assert statistics.variance(a for a, _ in counts) == pytest.approx(binom.var(40, 0.25), rel=0.15)
    assert question.problem == again.problem != other.problem
    assert question.fresh != question.problem.scenarios


def test_fresh_draws_value_the_commitment():
    instance = plant(linear("A", 3, 10, setup_cost=12) | {"count": 2}, linear("B", 3, 4) | {"count": 2}, returns=5)
    answer = remanopt.hedge(instance, 12, "classes.A.open", seed=4)
    fresh = [own.instance.to_dict() for own in question_of(instance, 12, [], 0, 0.1, 4, None).fresh]
    profits = exhaustive.profits_under(fresh, answer.first)
    assert (answer.fresh.draws, answer.fresh.expected_profit) == (12, close(statistics.fmean(profits)))
    assert answer.fresh.standard_error == close(statistics.stdev(profits) / 12**0.5)


def test_a_promise_that_fresh_draws_cannot_keep_is_reported():
    instance = plant(linear("A", 100, 10) | {"count": 50}, linear("B", 100, 0) | {"count": 50})
    answers = [remanopt.hedge(instance, 3, "classes.A.remanufacture", seed=seed) for seed in range(6)]
    broken = [answer for answer in answers if answer.fresh.without_plan]
    assert broken
    assert all(own.fresh.expected_profit is None and "fresh draws; draw more" in own.warnings[-1] for own in broken)


def test_scenarios_that_conflict_are_named_with_what_each_allows():
    rows = [{"name": f"s{n}"} for n in range(9)]
    rows[2] |= {"classes.A.min_quantity": 4}
    rows[7] |= {"classes.A.count": 2}
    answer = remanopt.hedge(plant(linear("A", 5, 10), linear("B", 2, 1)), rows, "classes.*.remanufacture")
    assert (answer.status, answer.conflicting_scenarios) == ("infeasible", ("s2", "s7"))
    assert answer.conflict == (
        "scenarios s2, s7 cannot agree on classes.A.remanufacture",
        "scenario s2 allows 4 to 5",
        "scenario s7 allows 0 to 2",
    )


def test_a_conflict_over_overtime_or_a_setup_is_in_the_users_units():
    hours = {"name": "hours", "capacity": 1, "overtime_limit": 2.5, "overtime_cost": 1}
    instance = plant(linear("A", 4, 10, uses={"hours": 0.75}, setup_uses={"hours": 0.25}), resources=[hours])
    needy = {"classes.A.min_quantity": 3}
    by_overtime = remanopt.hedge(instance, [needy, {"resources.hours.overtime_limit": 1}], "resources.hours.overtime")
    assert by_overtime.conflict[1:] == ("scenario 1 allows 1.5 to 2.5", "scenario 2 allows 0 to 1")
    by_setup = remanopt.hedge(instance, [needy, {"max_open_classes": 0}], "classes.A.open")
    assert by_setup.conflict[1:] == ("scenario 1 needs it open", "scenario 2 needs it closed")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"first": ["classes.Craked.open"]}, "first: classes.Craked.open: the instance has no 'Craked'; did you mean"),
        ({"first": ["classes.Cracked.price"]}, "is no decision; write it as classes.NAME.remanufacture"),
        ({"first": ["resources.labour.open"]}, "is no decision"),
        ({"first": None}, "first: None is no list of keys"),
        ({"risk_weight": 1.5}, "risk_weight: 1.5 is not allowed"),
        ({"tail": float("nan")}, "tail: nan is not a finite number"),
        ({"gap": -1}, "gap"),
        ({"scenarios": 0}, "scenarios: 0 is not allowed"),
        ({"scenarios": 5, "seed": -1}, "seed: -1 is not allowed"),
        ({"encoding": "sos"}, "did you mean 'sos2'"),
        ({"instance": week()}, "use `bid`"),
        ({"instance": remanopt.load("two-lines")}, "use `bid`"),
        ({"scenarios": 10**9}, "the limits are 1,000 scenarios, and 5,000 for classes times scenarios"),
        ({"scenarios": [{}] * 1001}, "keep 1,000 scenarios at most"),
        ({"scenarios": [{"classes.Cracked.count": 10**7}] * 3}, "30,001,806 table entries in all, above the limit"),
        ({"scenarios": [{}] * 40, "encoding": "binary"}, "the encoding binary takes 30,000"),
    ],
)
def test_a_wrong_argument_is_refused_with_its_cure(arguments, message):
    with pytest.raises(remanopt.InstanceError) as refusal:
        remanopt.hedge(**{"instance": TABLETS, "scenarios": [{}], "first": BOTH} | arguments)
    assert message in str(refusal.value)


def test_tables_that_bend_too_often_are_refused():
    convex = plant({"name": "A", "revenue_table": [k * k for k in range(4000)]})
    with pytest.raises(remanopt.InstanceError, match="concave stretches, above the limit"):
        remanopt.hedge(convex, [{}] * 30, "classes.A.open")


def test_without_time_the_plan_for_the_average_is_the_answer():
    answer = remanopt.hedge(TABLETS, "tablet-mixes", BOTH, time_limit=0)
    assert (answer.status, answer.first, answer.evpi) == ("feasible", answer.average_first, None)
    assert (answer.encoding, answer.solver) == (None, None)
    assert answer.method.startswith("the extensive form was not solved")
    assert "the time limit of 0 s was reached before the commitment was proved" in answer.warnings


@pytest.mark.parametrize(
    ("stage", "status", "objective"),
    [
        ("Planning for the average", "no_solution", None),
        ("Solving the extensive form", "feasible", 107_240),
        ("Planning with foresight", "optimal", 108_390),
    ],
)
def test_ctrl_c_keeps_the_best_commitment_so_far(stage, status, objective):
    pressed = []

    def press_once(line):
        if line.startswith(stage) and not pressed:
            pressed.append(line)
            signal.raise_signal(signal.SIGINT)

    arguments = farmer()
    answer = remanopt.hedge(**arguments | {"instance": remanopt.Instance(**arguments["instance"])}, progress=press_once)
    assert (answer.interrupted, answer.status, answer.objective) == (True, status, close(objective))
    assert any(line.startswith("interrupted before") for line in answer.warnings)
