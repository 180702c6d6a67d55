"""Print the tables of docs/performance.md and benchmarks/README.md: python benchmarks/run.py [kinds] [stations] ..."""

from __future__ import annotations

import argparse
import os
import platform
from collections.abc import Callable, Sequence
from importlib.metadata import version
from statistics import geometric_mean, median

import peers
import route_kinds
import shop_kinds
from bids import bids
from exports import exports
from hedges import hedges
from kinds import CALENDAR_KINDS, STATION_KINDS, TABLE_KINDS, generated
from own_rules import own_rules
from printing import head, row, times
from stages import every_stage
from synthetic import best_known, labour_scenario, plant, stored, with_real_week, year
from timing import GAP, Run, proof_text, race
from with_items import with_items

import remanopt

EASY_KINDS = ("concave", "setups")
TIME_LIMIT = 60
STATION_GAP = 1e-4
CALENDAR_GAP = 1e-3
ROUTE_GAP = 1e-4
NEAR = 1e-4
"""A plan this near the best known, as a part of it, counts as found."""


def best_of(instance: remanopt.Instance, runs: Sequence[Run]) -> float:
    """The best profit that is stored, or that any of the runs found."""
    profits = [best_known(instance.name), *(run.profit for run in runs)]
    return max((profit for profit in profits if profit is not None), default=float("nan"))


def listed(cells: Sequence[object]) -> str:
    """One for each seed."""
    return " / ".join(map(str, cells))


def seconds_text(seconds: float | None) -> str:
    return "never" if seconds is None else f"{seconds:.2f}"


def loss_text(ours: Run, greedy: Run) -> str:
    return f"{1 - greedy.profit / ours.profit:.1%}" if greedy.profit and ours.profit else "no plan"


def every_kind(cap: float, seeds: range) -> None:
    """Against Gurobi on coarse tables."""
    if absence := peers.gurobi_absence():
        print(f"\nGurobi is skipped: {absence}")
    head("Kind", "remanopt to 1e-4 (s)", "Coarse Gurobi to 1e-4 (s)", "ratio", "remanopt's proof (s), or (gap)")
    for kind in EASY_KINDS:
        for classes in (20, 200):
            _kind_row(f"{kind}-{classes}x3", [plant(kind, classes, seed) for seed in seeds], cap, not absence)
    for kind in TABLE_KINDS:
        _kind_row(kind, [generated(kind, seed) for seed in seeds], cap, not absence)


def _kind_row(kind: str, instances: Sequence[remanopt.Instance], cap: float, with_peer: bool) -> None:
    ours = []
    our_seconds = []
    peer_seconds = []
    for instance in instances:
        runs = race(instance, ["remanopt", "coarse"] if with_peer else ["remanopt"], cap)
        near_best = best_of(instance, runs) * (1 - NEAR)
        ours.append(runs[0])
        our_seconds.append(runs[0].seconds_to(near_best))
        peer_seconds.append(runs[-1].seconds_to(near_best))

    peer_cells = _peer_cells(our_seconds, peer_seconds, cap) if with_peer else ["-", "-"]
    row(kind, listed([*map(seconds_text, our_seconds)]), *peer_cells, listed([*map(proof_text, ours)]))


def _peer_cells(our_seconds: Sequence[float | None], peer_seconds: Sequence[float | None], cap: float) -> list[str]:
    """Its times, and their median ratio to ours. None stands for never, and counts as the cap."""
    ratios = [(peer or cap) / (own or cap) for own, peer in zip(our_seconds, peer_seconds, strict=True)]
    is_understated = 2 * peer_seconds.count(None) >= len(ratios) and None not in our_seconds
    return [listed([*map(seconds_text, peer_seconds)]), times(median(ratios), is_understated)]


def stations(cap: float, seeds: range) -> None:
    """Against the dispatching rule."""
    head("Kind", "To 1e-4 (s)", "Proof (s), or (gap)", "Rule (s)", "The rule loses")
    groups = {name: [stored(name)] for name in ("one-station", "four-stations")}
    groups |= {kind: [generated(kind, seed) for seed in seeds] for kind in STATION_KINDS}
    groups |= {kind: [shop_kinds.generated(kind, seed) for seed in seeds] for kind in shop_kinds.STATION_KINDS}
    for kind, instances in groups.items():
        cells = []
        for instance in instances:
            ours, rule = race(instance, ["remanopt", "greedy"], TIME_LIMIT, STATION_GAP)
            near_best = best_of(instance, [ours]) * (1 - NEAR)
            loss = 1 - (rule.profit or 0) / (ours.profit or 1)
            found = seconds_text(ours.seconds_to(near_best))
            cells.append((found, proof_text(ours), f"{rule.seconds:.2f}", f"{loss:.1%}"))
        row(kind, *map(listed, zip(*cells, strict=True)))


def calendar(cap: float, seeds: range) -> None:
    """With a horizon, against the analyst's model. The dispatching rule runs beside them."""
    titles = ("remanopt to 1e-3 (s)", "Analyst to 1e-3 (s)", "ratio", "remanopt's proof (s), or (gap)")
    head("Kind", *titles, "The rule loses", "MB")
    groups = {name: [stored(name)] for name in ("month", "quarter", "large-quarter")} | {"year": [year()]}
    groups |= {kind: [generated(kind, seed) for seed in seeds] for kind in CALENDAR_KINDS}
    groups |= {kind: [shop_kinds.generated(kind, seed) for seed in seeds] for kind in shop_kinds.CALENDAR_KINDS}
    for kind, instances in groups.items():
        # The analyst comes last, since its solver may never stop.
        races = [race(instance, ["remanopt", "greedy", "analyst"], cap, CALENDAR_GAP) for instance in instances]
        ours, rule, analyst = zip(*races, strict=True)
        goals = [best_of(instance, runs) * (1 - CALENDAR_GAP) for instance, runs in zip(instances, races, strict=True)]
        our_seconds = [run.seconds_to(goal) for run, goal in zip(ours, goals, strict=True)]
        peer_seconds = [run.seconds_to(goal) for run, goal in zip(analyst, goals, strict=True)]
        row(
            kind,
            listed([*map(seconds_text, our_seconds)]),
            *_peer_cells(our_seconds, peer_seconds, cap),
            listed([*map(proof_text, ours)]),
            listed([*map(loss_text, ours, rule)]),
            f"{max(run.megabytes for run in ours):.0f}",
        )


def hours(cap: float, seeds: range) -> None:
    """Calendars with a second shift and short Fridays, against the same ones with even hours."""
    head("Kind", "Even hours: proof (s), or (gap)", "Real week: proof (s), or (gap)", "ratio")
    groups = {name: [stored(name)] for name in ("month", "quarter", "large-quarter")}
    groups |= {kind: [generated(kind, seed) for seed in seeds] for kind in CALENDAR_KINDS}
    for kind, instances in groups.items():
        even = [race(instance, ["remanopt"], cap, CALENDAR_GAP)[0] for instance in instances]
        uneven = [race(with_real_week(instance), ["remanopt"], cap, CALENDAR_GAP)[0] for instance in instances]
        ratio = median(own.seconds / peer.seconds for own, peer in zip(uneven, even, strict=True))
        row(kind, listed([*map(proof_text, even)]), listed([*map(proof_text, uneven)]), times(ratio))


def _against_the_rule(races: Sequence[Sequence[Run]]) -> list[str]:
    """The cells for the proof, the rule's time, their ratio, and the rule's loss."""
    return [
        listed([proof_text(own) if own.profit else "no plan" for own, _ in races]),
        f"{median(rule.seconds for _, rule in races):.2f}",
        times(median(own.seconds / rule.seconds for own, rule in races)),
        listed([loss_text(own, rule) for own, rule in races]),
    ]


def routes(cap: float, seeds: range) -> None:
    """Tables against HiGHS on the whole model; schedules against the dispatching rule."""
    head("Kind", "Proof (s), or (gap)", "Unpruned (s), or (gap)", "ratio", "The greedy loses", "MB")
    for kind in route_kinds.ROUTE_KINDS:
        contenders = ["remanopt", "greedy", "unpruned"]
        races = [race(route_kinds.generated(kind, seed), contenders, cap, ROUTE_GAP) for seed in seeds]
        ours, greedy, unpruned = zip(*races, strict=True)
        ratio = median(peer.seconds / own.seconds for own, peer in zip(ours, unpruned, strict=True))
        is_understated = 2 * sum(not run.proved for run in unpruned) >= len(unpruned)
        row(
            kind,
            listed([*map(proof_text, ours)]),
            listed([*map(proof_text, unpruned)]),
            times(ratio, is_understated),
            listed([*map(loss_text, ours, greedy)]),
            f"{max(run.megabytes for run in ours):.0f}",
        )

    head("Kind", "Proof (s), or (gap)", "Rule (s)", "ratio", "The rule loses")
    for kind in route_kinds.SCHEDULED_ROUTE_KINDS:
        gap = CALENDAR_GAP if kind.startswith("calendar") else STATION_GAP
        races = [race(route_kinds.generated(kind, seed), ["remanopt", "greedy"], TIME_LIMIT, gap) for seed in seeds]
        row(kind, *_against_the_rule(races))


def best_representation(cap: float) -> str:
    """Tried at a size where they finish."""
    runs = race(labour_scenario(3 * 4096), peers.REPRESENTATIONS, cap)
    head("Piecewise, 3 × 4,096 returns", *peers.REPRESENTATIONS)
    row("seconds", *runs)
    seconds = {name: run.seconds for name, run in zip(peers.REPRESENTATIONS, runs, strict=True)}
    return min(seconds, key=seconds.__getitem__)


def exact_peers(cap: float, seeds: range) -> None:
    """Against the peers that take whole tables, and so can prove a plan."""
    representation = best_representation(cap)
    if absence := peers.gurobi_absence():
        print(f"\nGurobi is skipped: {absence}")
    names = [representation] if absence else ["gurobi", representation]
    titles = ["Gurobi (s)" if name == "gurobi" else f"Piecewise {name} (s)" for name in names]
    head("Instance", "remanopt (s)", *(cell for title in titles for cell in (title, "ratio")), "Below the best known")

    instances = [stored(f"{kind}-{classes}") for kind in EASY_KINDS for classes in (20, 200)]
    for instance in [remanopt.load("scenario1-labour"), *instances]:
        ours, *others = race(instance, ["remanopt", *names], cap)
        cells = [cell for run in others for cell in (run, times(run.seconds / ours.seconds, not run.proved))]
        shortfall = max(1 - (ours.profit or 0) / best_of(instance, [ours, *others]), 0)
        row(instance.name, ours, *cells, f"{shortfall:.0e}")


def scaling(cap: float, seeds: range) -> None:
    head("Instance", "Ten times the", "Before (s)", "After (s)", "ratio", "Before (MB)", "After (MB)", "ratio")
    _scaling_row("scenario1-labour", "returns", [labour_scenario(100_000)], [labour_scenario(1_000_000)])
    for kind in EASY_KINDS:
        few_returns = [plant(kind, 20, seed) for seed in seeds]
        _scaling_row(f"{kind}-20", "returns", few_returns, [plant(kind, 20, seed, 50_000) for seed in seeds])
        few_classes = [plant(kind, 200, seed) for seed in seeds]
        _scaling_row(f"{kind}-200", "classes", few_classes, [plant(kind, 2_000, seed) for seed in seeds])


def _scaling_row(name: str, grown: str, small: list[remanopt.Instance], large: list[remanopt.Instance]) -> None:
    before = [race(instance, ["remanopt"], TIME_LIMIT)[0] for instance in small]
    after = [race(instance, ["remanopt"], TIME_LIMIT)[0] for instance in large]
    if not all(run.proved for run in before + after):
        name += " (not all proved)"
    seconds = [geometric_mean(run.seconds for run in runs) for runs in (before, after)]
    megabytes = [max(run.megabytes for run in runs) for runs in (before, after)]
    time_cells = [f"{seconds[0]:.2f}", f"{seconds[1]:.2f}", times(seconds[1] / seconds[0])]
    memory_cells = [f"{megabytes[0]:.0f}", f"{megabytes[1]:.0f}", times(megabytes[1] / megabytes[0])]
    row(name, grown, *time_cells, *memory_cells)


PARTS: dict[str, Callable[[float, range], None]] = {
    "kinds": every_kind,
    "stations": stations,
    "calendar": calendar,
    "hours": hours,
    "bids": bids,
    "hedges": hedges,
    "routes": routes,
    "own": own_rules,
    "items": with_items,
    "peers": exact_peers,
    "scaling": scaling,
    "stages": every_stage,
    "exports": exports,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)}; all by default")
    parser.add_argument("--cap", type=float, default=20, help="seconds for each run against a peer (20)")
    parser.add_argument("--seeds", type=int, default=3, help="synthetic instances of each kind and size (3)")
    arguments = parser.parse_args()
    if set(arguments.parts) - set(PARTS) or arguments.seeds < 1 or not arguments.cap > 0:
        parser.error(f"the parts are {', '.join(PARTS)}; --cap and --seeds must be above 0")
    packages = ", ".join(f"{name} {version(name)}" for name in ("pyomo", "highspy", "numpy"))
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}, {packages}; gap {GAP:g}")
    for name in arguments.parts or PARTS:
        PARTS[name](arguments.cap, range(1, arguments.seeds + 1))


if __name__ == "__main__":
    main()
