"""The public function. checked_arguments.py checks its arguments, and study.py does the work."""

from __future__ import annotations

from concurrent.futures import Executor
from typing import Any

from ...formulation.encodings import EncodingChoice
from ...instances import Instance
from ...instances.two_stage.risk import TAIL
from ...solvers.backends.budget import Progress
from ...solvers.solve.options import TIME_LIMIT, check_options
from .answer import Hedge


def hedge(
    instance: Instance,
    scenarios: Any,
    first: Any,
    *,
    risk_weight: float = 0,
    tail: float = TAIL,
    gap: float | None = None,
    time_limit: float | None = TIME_LIMIT,
    encoding: EncodingChoice = "auto",
    solver: str = "highs",
    executor: Executor | None = None,
    seed: int = 0,
    progress: Progress | None = None,
    charset: str | None = None,
) -> Hedge:
    """What to commit to now, where the rest of the plan can wait until the scenario is known.

    `scenarios` is a list of mappings, a data frame or a file's path. `name` and `probability` are optional, and every
    other key is one that `Instance.replace` takes. A number in its place draws that many gradings, by `seed`.
    `first` lists what is decided first: "classes.NAME.remanufacture", "classes.NAME.open" or
    "resources.NAME.overtime", where NAME may be *.
    The objective gives `risk_weight` to the mean profit of the worst `tail` of the probability, and the rest to the
    expected profit. `gap` is relative, and 1e-4 by default. `time_limit` is for all solves together.
    `progress` is called with a line of text at each stage.
    """
    # Imported here, so that other work does not wait for Pyomo or for the readers of scenarios.
    from .checked_arguments import question_of
    from .study import answered

    check_options(instance, gap, time_limit)
    question = question_of(instance, scenarios, first, risk_weight, tail, seed, charset)
    return answered(question, gap, time_limit, encoding, solver, executor, progress)
