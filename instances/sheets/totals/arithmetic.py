"""Finding totals by arithmetic alone.

Real rows agree with their neighbours by chance: a count of 500 follows 300 and 200. So a total must agree in several
columns, and stand where totals stand. A row with less against it is used, and reported as a doubt.
"""

from __future__ import annotations

from dataclasses import dataclass, field

from .outlines import outline_totals
from .runs import Compared, Line, Match, Runs, Total


@dataclass
class Verdict:
    """Reasons, by row number."""

    totals: dict[int, str] = field(default_factory=dict)
    doubts: dict[int, str] = field(default_factory=dict)

    def accept(self, totals: list[Total]) -> None:
        self.totals |= {total.line.number: total.reason for total in totals}

    def doubt(self, totals: list[Total]) -> None:
        self.doubts |= {total.line.number: total.reason for total in totals}

    def others(self, lines: list[Line]) -> list[Line]:
        return [line for line in lines if line.number not in self.totals]


def find_totals(lines: list[Line], columns: list[Compared]) -> Verdict:
    verdict = Verdict()
    if columns and len(lines) > 1:
        runs = Runs(columns, lines)
        # The foot is tried first, so that no chance match further up can spoil it.
        verdict.accept(_at_the_foot(runs))
        verdict.doubts |= _near_misses_at_the_ends(runs)
        if not _judge_outline(verdict.others(lines), columns, verdict):
            _judge_row_by_row(verdict.others(lines), columns, verdict)
    for line in verdict.others(lines):
        if line.called_total and not line.is_real and line.sparse:
            verdict.totals[line.number] = "it is called so, and lacks what the other rows have"
        elif line.called_total and not line.is_real:
            verdict.doubts.setdefault(line.number, "it is called so, though its figures do not add up")
    return verdict


def _at_the_foot(runs: Runs) -> list[Total]:
    """The last row, if it totals all the others. Or the last two, as a row of sums and one of averages do."""
    for count in (1, 2):
        above = range(len(runs.lines) - count)
        totals = [_first_total(line, [above], runs, ends_table=True) for line in runs.lines[-count:]]
        if all(totals):
            return list(filter(None, totals))
    return []


def _near_misses_at_the_ends(runs: Runs) -> dict[int, str]:
    """The first or last row, where its lead is the sum of all the others, and chance would hardly explain that."""
    first, last, count = runs.lines[0], runs.lines[-1], len(runs.lines)
    doubts = {}
    for end, others in ((first, range(1, count)), (last, range(count - 1))):
        match = None if end.is_real else runs.compare(end, others, most_conflicts=len(end.figures))
        if match is None or not match.lead_is_sum:
            continue
        mostly_agrees = not match.conflicts or (match.signs > 2 and match.telling_agrees)
        if mostly_agrees or (end is last and len(others) > 2):
            doubts[end.number] = f"in some columns {runs.total(end, match).reason}"
    return doubts


def _judge_outline(lines: list[Line], columns: list[Compared], verdict: Verdict) -> bool:
    """Returns whether the table is one."""
    totals = outline_totals(lines, columns)
    if any(total.signs >= 2 or (total.signs and total.line.unfit) or total.line.labelled for total in totals):
        verdict.accept(totals)
        return True
    # Nothing but pairs of equal rows. They may be twins; where all rows are equal, they surely are.
    if len({total.line.figures for total in totals}) == len(totals):
        verdict.doubt(totals)
    return False


def _judge_row_by_row(lines: list[Line], columns: list[Compared], verdict: Verdict) -> None:
    found = _scan(lines, columns)
    if not _has_grand_total(lines, found) and _may_end_in_grand_total(lines):
        # Groups may start anywhere if that leads to a grand total, which then vouches for them.
        bolder = _scan(lines, columns, anywhere=True)
        if _has_grand_total(lines, bolder):
            found = bolder
    found = found or _scan(lines[::-1], columns)
    if len(found) == 1 and _is_weak_alone(found[0], lines):
        verdict.doubt(found)
    else:
        verdict.accept(found)


def _scan(lines: list[Line], columns: list[Compared], *, anywhere: bool = False) -> list[Total]:
    """The rows that total a run of the rows before them.

    Unless a row's name or `anywhere` allows more, the run is a whole group: it starts at the top, after a total, or
    after an empty row.
    """
    runs, found = Runs(columns), []
    group_starts, latest_start = {0}, 0
    for line in lines:
        stop = len(runs.lines)
        tried = [range(stop), range(latest_start, stop)]
        by_lead = runs.ending_at(stop, line)
        if anywhere or line.labelled or by_lead.start in group_starts:
            tried.append(by_lead)
        if total := _first_total(line, tried, runs, ends_table=line is lines[-1]):
            found.append(total)
            latest_start = stop
            continue
        if stop and abs(line.number - runs.lines[-1].number) > 1:
            group_starts.add(stop)
        runs.add(line)
    return found


def _first_total(line: Line, tried: list[range], runs: Runs, *, ends_table: bool) -> Total | None:
    if line.is_real:
        return None
    most_conflicts = len(line.figures) if line.labelled else 1
    for run in filter(None, dict.fromkeys(tried)):
        match = runs.compare(line, run, most_conflicts)
        if match and _convinces(line, match, ends_table):
            return runs.total(line, match)
    return None


def _convinces(line: Line, match: Match, ends_table: bool) -> bool:
    """Whether the match is enough by itself."""
    if line.labelled:
        agrees_throughout = not match.conflicts and any(figure is not None for figure in line.figures)
        return match.signs > match.conflicts or (agrees_throughout and (line.called_total or len(match.run) == 1))
    if len(match.run) < 2:
        return False
    if line.unfit:
        return match.sums > 0 and not match.conflicts
    # Twice a pair of twins may be a real row too: a line that is twice as fast.
    if not match.telling_agrees or not (match.run_varies or match.sums > 2):
        return False
    if match.conflicts:
        return (
            match.conflicts == 1 and match.lead_is_sum and match.signs >= 3 and (len(match.run) > 2 or match.sums > 3)
        )
    if match.lead_is_sum:
        return match.signs >= 2
    return ends_table and match.run.start == 0 and match.signs >= 3


def _is_weak_alone(total: Total, lines: list[Line]) -> bool:
    """A table's only total, in an unusual place, needs more signs than grades of 1, 2 and 3 would give."""
    if total.line.labelled or total.line.unfit or total.line is lines[-1]:
        return False
    return total.signs < (4 if len(total.members) == 2 else 3)


def _has_grand_total(lines: list[Line], totals: list[Total]) -> bool:
    return any(len(total.members) == len(lines) - len(totals) for total in totals)


def _may_end_in_grand_total(lines: list[Line]) -> bool:
    """Even with two levels of subtotals, a grand total has a quarter of the sum of all leads."""
    leads = [line.figures[0] or 0.0 for line in lines]
    return leads[-1] == max(leads) and leads[-1] >= 0.24 * sum(leads)
