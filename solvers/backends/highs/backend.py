"""HiGHS. The run is driven from outside, since HiGHS can stall for minutes without a look at its clock.

It tells each better solution and bound as it goes, so little is lost when it has to be given up. A large model gets a
program of its own, which is then killed. A small one is spared that start-up: its thread is left to stop by itself.
"""

from __future__ import annotations

import queue
import threading
from collections.abc import Callable, Mapping
from typing import Any

import highspy

from ....formulation.arrays import Floats
from ..base import TIGHT, Backend, Request, SolverError
from ..children import python_command
from ..outcome import INFEASIBLE, Outcome, finite_or_unknown
from ..stoppable import run_in_thread
from . import worker
from .program import HighsProgram
from .translation import Translation, translate
from .worker import Job, Matrix, News

LARGE = 5_000
"""From this many coefficients, an integer model gets a program of its own."""

_Load = Callable[[Floats], None]


class Highs(Backend):
    def run(self, model: Any, request: Request) -> Outcome:
        translation = translate(model, request.budget)

        def load(values: Floats) -> None:
            for variable, value in zip(translation.variables, values.tolist(), strict=True):
                variable.set_value(value, skip_validation=True)

        matrix = translation.matrix
        is_large = len(matrix["coefficients"]) >= LARGE and bool(matrix["is_integer"].any())
        return run_matrix(matrix, request, _start(translation) if request.start else {}, load, is_large)


def run_matrix(matrix: Matrix, request: Request, start: Mapping[int, float], load: _Load, is_large: bool) -> Outcome:
    """`load` is given each better solution."""
    job = Job(matrix=matrix, options=_options(request), start=start)
    if not len(matrix["gains"]):
        return Outcome("optimal", objective=matrix["constant"], bound=matrix["constant"], nodes=0)

    run = _Run(load, request)
    if not (is_large and run.as_program(job)):
        run.in_thread(job)
    return run.outcome()


def _options(request: Request) -> Mapping[str, Any]:
    options = {
        "output_flag": False,
        "threads": 1,
        "time_limit": request.budget.left,
        "mip_rel_gap": 0.0,
        "mip_abs_gap": request.gap,
    }
    if request.tight:
        options["mip_feasibility_tolerance"] = TIGHT
    options |= request.options
    trial: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    for key, value in options.items():
        if trial.setOptionValue(key, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS has no option {key} = {value!r}")
    return options


def _start(translation: Translation) -> dict[int, float]:
    variables = enumerate(translation.variables)
    return {j: variable.value for j, variable in variables if variable.is_integer() and variable.value is not None}


class _Run:
    """The worker puts its news into a queue, and the calling thread takes them out."""

    def __init__(self, load: _Load, request: Request) -> None:
        self._load = load
        self._request = request
        self._unread: queue.SimpleQueue[News] = queue.SimpleQueue()
        self._known = News()
        self._was_stopped = False

    def in_thread(self, job: Job) -> None:
        stop_wanted = threading.Event()

        def work() -> None:
            worker.run(job, self._unread.put, stop_wanted)

        run_in_thread(work, stop_wanted.set, self._should_stop, give_up=stop_wanted.set)

    def as_program(self, job: Job) -> bool:
        """False if no program can be run here."""
        command = python_command(worker.__file__)
        if command is None:
            return False
        try:
            program = HighsProgram(command, job, self._unread.put)
        except OSError:
            return False
        try:
            run_in_thread(program.run, program.stop, self._should_stop, give_up=program.kill)
        finally:
            program.close()
        return program.has_begun or self._was_stopped

    def _should_stop(self) -> bool:
        watch = self._request.watch
        if watch and not self._unread.empty():
            has_new_solution = self._read_news()
            objective = self._known["objective"] if has_new_solution else None
            self._was_stopped = watch(Outcome("stopped", objective, finite_or_unknown(self._known.get("bound"))))
        self._was_stopped |= self._request.budget.spent
        return self._was_stopped

    def _read_news(self) -> bool:
        """Returns whether there is a new solution, which is then loaded."""
        news = News()
        while not self._unread.empty():
            news |= self._unread.get()
        self._known |= news
        if "values" not in news:
            return False
        self._load(news["values"])
        return True

    def outcome(self) -> Outcome:
        self._read_news()
        known = self._known
        if "status" not in known and not self._was_stopped:
            raise SolverError("its program ended without an answer; it may have run out of memory")
        status = known.get("status", "stopped")
        if status == "infeasible":
            return INFEASIBLE
        if status == "failed":
            return Outcome("failed", message=known["message"])
        return Outcome(status, known.get("objective"), finite_or_unknown(known.get("bound")), known.get("nodes"))
