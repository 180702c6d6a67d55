"""A search that has not begun, and what its stages are given, so that one stage can be run alone."""

import numpy as np

import remanopt
from remanopt.formulation.rules.catalogue import spans_in
from remanopt.formulation.rules.quantities import domains
from remanopt.formulation.scaling import scaled_rules
from remanopt.formulation.schedules.periods import calendar_windows, needed_periods, windows_in
from remanopt.formulation.schedules.stock_and_loads import PeriodRules
from remanopt.formulation.tables.profits import class_tables
from remanopt.instances.instance import required_calendar
from remanopt.solvers.backends.budget import Budget
from remanopt.solvers.backends.solver import Solver
from remanopt.solvers.schedules.calendar.search.board import CalendarBoard
from remanopt.solvers.schedules.calendar.search.master import CalendarMaster
from remanopt.solvers.schedules.problem import Problem
from remanopt.solvers.schedules.stations.pricing import find_prices
from remanopt.solvers.search.state import Search
from remanopt.solvers.tables.tree.entries import Entries
from remanopt.solvers.tables.tree.rows import Rows


def search_of(data):
    return Search(remanopt.Instance(**data), Solver(), Budget(None), gap=0)


def entries_of(search):
    return Entries(class_tables(search.instance), Rows(search.limits, search.families), search.budget)


def _with_nothing_made(data):
    search = search_of(data)
    search.offer([0] * len(data["classes"]), [])
    return search


def priced_stations(data, may_split=False):
    """The restricted master, and its prices. The incumbent makes nothing."""
    search = _with_nothing_made(data)
    allowed = domains(search.instance)
    periods = needed_periods(search.instance, allowed)
    problem = Problem(search, allowed, list(windows_in(periods)))
    return find_prices(problem, list(periods), may_split)


def calendar_board(data):
    """The incumbent makes nothing, if the rules allow that."""
    search = _with_nothing_made(data)
    instance = search.instance
    allowed = domains(instance)
    rules = PeriodRules(required_calendar(instance).arrivals, spans_in(scaled_rules(instance)))
    windows = list(calendar_windows(instance, allowed, rules.spans))
    return CalendarBoard(Problem(search, allowed, windows, rules), windows, rules)


def priced_calendar(data, is_split=False):
    """The restricted master, and its prices."""
    board = calendar_board(data)
    master = CalendarMaster(board, np.full(len(board.windows), is_split))
    return master, master.generate_columns(accuracy=1e-6)
