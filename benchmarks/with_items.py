"""Plants with items, beside the plain MILP on highspy with the same time."""

from __future__ import annotations

from item_kinds import ITEM_KINDS
from kinds import seeded
from printing import head, row, times
from synthetic import best_known, stored
from timing import Run, race

GAP = 5e-3
"""The default."""
GOALS = {
    "devices-12x4": (3e-3, 10),
    "devices-12x13": (5e-3, 30),
    "engines-5x13": (1e-2, 10),
    "engines-12x26": (1e-2, 60),
}
"""How near the best known plan, and in how many seconds."""


def with_items(cap: float, seeds: range) -> None:
    ours_titles = ("remanopt (s)", "Below the best known", "Gap", "MB")
    head("Instance", "Goal", *ours_titles, "Plain MILP (s)", "Below the best known", "ratio")
    for name, (near, seconds) in GOALS.items():
        best = best_known(name) or 0.0
        (ours,) = race(stored(name), ["remanopt"], seconds, GAP)
        (peer,) = race(stored(name), ["plain"], seconds, GAP)
        our_time, peer_time = (run.seconds_to(best * (1 - near)) for run in (ours, peer))
        ratio = times((peer_time or seconds) / our_time, peer_time is None) if our_time else "-"
        our_cells = (_seconds(our_time, seconds), _below(ours, best), _gap(ours), f"{ours.megabytes:.0f}")
        row(name, f"{near:.1%} in {seconds} s", *our_cells, _seconds(peer_time, seconds), _below(peer, best), ratio)

    head("Kind", "remanopt (s)", "Gap", "Below the better plan", "Plain MILP (s)", "Below the better plan")
    for kind, make in ITEM_KINDS.items():
        races = [race(seeded(make, kind, seed), ["remanopt", "plain"], cap, GAP) for seed in seeds]
        cells = []
        for ours, peer in races:
            best = max(run.profit for run in (ours, peer) if run.profit is not None)
            cells.append((str(ours), _gap(ours), _below(ours, best), str(peer), _below(peer, best)))
        row(kind, *(" / ".join(column) for column in zip(*cells, strict=True)))


def _seconds(seconds: float | None, cap: float) -> str:
    return f"> {cap:.0f}" if seconds is None else f"{seconds:.1f}"


def _below(run: Run, best: float) -> str:
    return "no plan" if run.profit is None else f"{1 - run.profit / best:.2%}"


def _gap(run: Run) -> str:
    return "no bound" if run.gap is None else f"{run.gap:.1%}"
