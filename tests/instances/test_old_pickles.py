"""Instances, profit tables and results that an earlier release pickled."""

import pickle

from samples import DATA, week

import remanopt


def test_a_pickle_from_before_the_calendar_still_solves():
    instance = remanopt.load("shared-line")
    expected = remanopt.solve(instance, "greedy").profit
    old = pickle.loads(pickle.dumps(instance))
    for part in (old, *old.classes):
        for key in ("horizon", "deliveries", "closed", "holding_cost", "_calendar", "_stations"):
            vars(part).pop(key, None)
    assert remanopt.solve(pickle.loads(pickle.dumps(old)), "greedy").profit == expected


def test_a_stored_pickle_finds_the_table_class_under_its_first_name():
    assert pickle.loads(b"cremanopt.formulation.tables\nProfitTable\n.") is remanopt.ProfitTable


def test_a_stored_calendar_and_its_result_load():
    instance, result = pickle.loads((DATA / "pickles" / "week.pickle").read_bytes())
    assert instance == week()
    # Six of the 16 units are made, and those wait four days in all.
    assert remanopt.solve(instance).profit == result.profit == 6 * 100 + 10 * 10 - 4
