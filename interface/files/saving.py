"""`save`: from Python, the files that the commands write with --output and --plot."""

from __future__ import annotations

import os
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from ...formulation.choice import profit_table
from ...instances import Instance, InstanceError
from ...instances.readers.instance.reading import Reading
from ...instances.values.fields import shown
from ...solvers.backends.base import SolverError
from ...solvers.result import Result
from ...studies.bid.bid import Bid
from ...studies.compare.comparison import Comparison
from ...studies.explain.explanation import Explanation
from ...studies.explain.given_plan import belongs_to
from ...studies.fit.regression import Fit
from ...studies.hedge.answer import Hedge
from ...studies.sweep.sweep import Sweep
from .bid_files import write_bid
from .hedge_files import write_hedge
from .outputs import PICTURE_ENDINGS, RESULT_ENDINGS, SWEEP_ENDINGS, check_outputs, write_result, write_sweep

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ENDINGS = {
    Result: RESULT_ENDINGS,
    Bid: RESULT_ENDINGS,
    Hedge: RESULT_ENDINGS,
    Sweep: (*SWEEP_ENDINGS, *PICTURE_ENDINGS),
    Comparison: PICTURE_ENDINGS,
    Fit: PICTURE_ENDINGS,
}


def save(
    result: Result | Bid | Hedge | Sweep | Comparison | Fit,
    path: str | os.PathLike[str],
    instance: Instance | None = None,
    *,
    explanation: Explanation | None = None,
    class_name: str | None = None,
) -> None:
    """Write a result as its command would, by the ending of `path`. A file that is there is replaced, or left whole.

    `solve`, `bid` and `hedge` have a report (.html), and tables (.xlsx, .csv, .json). `sweep` has such tables too.
    `sweep`, `compare` and `fit` have a plot (.png, .svg, .pdf).
    A report and the plot of `compare` need the `instance` that was solved. A sweep's plot takes its title from it.
    `explanation` goes with the result of `solve`, and `class_name` chooses the class that `compare` draws.
    """
    path = _checked_path(result, path)
    _check_instance(result, path, instance)
    _check_explanation(result, explanation)
    if class_name is not None and not isinstance(result, Comparison):
        raise InstanceError("class_name: it chooses what is drawn for the result of compare; leave it out")

    # In Python, an instance no longer knows what it was read from, and nor does a lot or a scenario.
    unread, no_account = Reading(), ""
    if isinstance(result, Result):
        write_result(path, instance, unread, result, explanation)
    elif isinstance(result, Bid):
        write_bid(path, instance, unread, no_account, result)
    elif isinstance(result, Hedge):
        write_hedge(path, instance, unread, no_account, result)
    elif isinstance(result, Sweep) and path.suffix.lower() in SWEEP_ENDINGS:
        write_sweep(path, result)
    else:
        from ..plots import drawing

        drawing.save(_figure(result, instance, class_name), path)


def _checked_path(result: object, path: object) -> Path:
    if type(result) not in _ENDINGS:
        raise InstanceError(
            f"result: save cannot write this {type(result).__name__}; give what solve, bid, hedge, sweep, compare or "
            "fit returned, and keep any other result by its to_dict() or records()"
        )
    if not isinstance(path, str | os.PathLike):
        raise InstanceError(f"path: this {type(path).__name__} is no file name; call save(result, path, instance)")
    check_outputs([Path(path)], _ENDINGS[type(result)], inputs=())
    return Path(path)


def _check_instance(result: object, path: Path, instance: Instance | None) -> None:
    if instance is None:
        if path.suffix.lower() == ".html" or isinstance(result, Comparison):
            raise InstanceError(f"{path}: it shows the instance too; call save(result, path, instance)")
    elif not isinstance(instance, Instance):
        raise InstanceError(f"instance: {shown(instance)} is no Instance; give what remanopt.load returned")
    elif not _fits(result, instance):
        raise InstanceError("instance: the result belongs to another one; give the instance that was solved")


def _fits(result: object, instance: Instance) -> bool:
    """A plan is verified again. Of a study, only the names can be checked."""
    names = {c.name for c in instance.classes}
    if isinstance(result, Result):
        return result.name == instance.name if result.profit is None else belongs_to(instance, result)
    if isinstance(result, Bid):
        return all(row.name in names for row in result.classes)
    if isinstance(result, Hedge):
        return all(scenario.quantities.keys() == names for scenario in result.scenarios)
    return True


def _check_explanation(result: object, explanation: Explanation | None) -> None:
    if explanation is None:
        return
    is_its_own = (
        isinstance(result, Result)
        and isinstance(explanation, Explanation)
        and [stop.name for stop in explanation.stops] == list(result.quantities)
    )
    if not is_its_own:
        raise InstanceError("explanation: it is not of this result; give explain(instance, result) of a plan's result")


def _figure(result: Sweep | Comparison | Fit, instance: Instance | None, class_name: str | None) -> Figure:
    if isinstance(result, Sweep):
        return _sweep_figure(result, instance.name if instance else "")
    if isinstance(result, Fit):
        return _price_figure(result)
    assert instance is not None
    return _relaxation_figure(result, instance, class_name)


def _sweep_figure(study: Sweep, title: str) -> Figure:
    from ..plots.sweep import sweep_figure

    if not study.rows:
        raise InstanceError("result: the sweep was interrupted before its first row, so there is nothing to plot")
    return sweep_figure(study, title)


def _price_figure(found: Fit) -> Figure:
    from ..plots.prices import MOST_PANELS, price_figure

    if found._history is None:
        raise InstanceError("result: this fit no longer has its prices; call fit again")
    if len(found.classes) > MOST_PANELS:
        cut = f"the plot shows the first {MOST_PANELS} classes of {len(found.classes):,}"
        warnings.warn(f"{cut}; split the history to see all", stacklevel=4)
    return price_figure(found._history, found.classes[:MOST_PANELS])


def _relaxation_figure(found: Comparison, instance: Instance, class_name: str | None) -> Figure:
    from ...studies.compare.branching import class_to_draw
    from ..plots.relaxations import relaxation_figure

    if not found._drawable:
        raise InstanceError("there is nothing to plot: the comparison has no row of an encoding that is right")
    class_name = class_to_draw(instance, class_name)
    table = profit_table(instance, class_name)
    try:
        return relaxation_figure(f"{instance.name}: {class_name}", table, found._drawable)
    except SolverError:
        raise InstanceError("the plot is drawn with HiGHS, so leave out any encoding with SOS constraints") from None
