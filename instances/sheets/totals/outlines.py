"""Tables in which every row belongs to a group with a subtotal, as a pivot table or an outline has it.

Such a pattern vouches for itself. So it finds even the subtotal that proves nothing alone: that of a single row, which
merely repeats it.
"""

from __future__ import annotations

import itertools
import math

from .runs import Compared, Line, Runs, Total

_LARGEST_GROUP = 500
"""A table without subtotals is one long group, and is given up on here. Larger groups are found row by row."""


def outline_totals(lines: list[Line], columns: list[Compared]) -> list[Total]:
    """The totals of the pattern that explains the whole table best, if any does."""
    outlines = []
    # Subtotals stand below their groups or above them, and a grand total may stand at the other end.
    for ordered in (lines, lines[::-1]):
        outlines.append(_interleaved(ordered, columns))
        outlines.append(_with_grand_total(ordered[0], _interleaved(ordered[1:], columns), columns))
        outlines.append(_summary(ordered, columns))
        outlines.append(_with_grand_total(ordered[-1], _summary(ordered[:-1], columns), columns))
    return max(outlines, key=_strength)


def _strength(totals: list[Total]) -> tuple[int, int, int]:
    """Of two equal rows, the one whose name says so is the total."""
    return len(totals), sum(total.line.labelled for total in totals), sum(total.signs for total in totals)


def _interleaved(lines: list[Line], columns: list[Compared]) -> list[Total]:
    """Each group is followed by its subtotal, and that perhaps by totals of several groups."""
    runs = Runs(columns)
    totals: list[Total] = []
    group_start, groups = 0, 0
    for line in lines:
        stop = len(runs.lines)
        group_is_open = group_start < stop
        tried = [range(group_start, stop)] if group_is_open else _several_groups(runs, line, totals)
        total = next(filter(None, (_total_of(run, line, runs) for run in tried)), None)
        if total:
            totals.append(total)
            groups += group_is_open
            group_start = stop
        elif stop - group_start >= _LARGEST_GROUP:
            return []
        else:
            runs.add(line)
    every_group_is_closed = group_start == len(runs.lines)
    return totals if every_group_is_closed and groups > 1 else []


def _several_groups(runs: Runs, line: Line, totals: list[Total]) -> list[range]:
    stop = len(runs.lines)
    candidates = (range(stop), runs.ending_at(stop, line))
    fewest = max(len(totals[-1].members), 2) if totals else math.inf
    return [run for run in candidates if len(run) >= fewest]


def _summary(lines: list[Line], columns: list[Compared]) -> list[Total]:
    """All the real rows come first, and then one subtotal for each group of them, in order."""
    # The subtotals' leads add up to the real rows', so the real rows end at half of the whole.
    running = list(itertools.accumulate(line.figures[0] or 0.0 for line in lines))
    real_count = next((n for n, lead in enumerate(running, 1) if math.isclose(2 * lead, running[-1])), len(lines))
    if len(lines) - real_count < 2:
        return []
    runs, totals, start = Runs(columns, lines[:real_count]), [], 0
    for line in lines[real_count:]:
        run = runs.starting_at(start, line)
        if not (total := _total_of(run, line, runs)):
            return []
        totals.append(total)
        start = run.stop
    return totals if start == real_count else []


def _with_grand_total(line: Line, subtotals: list[Total], columns: list[Compared]) -> list[Total]:
    if not subtotals:
        return []
    members = {member.number: member for total in subtotals for member in total.members}
    runs = Runs(columns, (members[number] for number in sorted(members)))
    grand_total = _total_of(range(len(members)), line, runs)
    return [*subtotals, grand_total] if grand_total else []


def _total_of(run: range, line: Line, runs: Runs) -> Total | None:
    if line.is_real or not run or line.figures[0] is None:
        return None
    match = runs.compare(line, run, most_conflicts=0)
    return runs.total(line, match) if match else None
