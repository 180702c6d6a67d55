"""Print the tables of docs/performance.md, as Markdown: python benchmarks/run.py [peers] [scaling] [stations]"""

from __future__ import annotations

import argparse
import os
import platform
from collections.abc import Callable
from importlib.metadata import version
from statistics import geometric_mean

import peers
from synthetic import best_known, labour_scenario, plant, stored
from timing import GAP, Run, race

import remanopt

KINDS = ("concave", "setups")
TIME_LIMIT = 60


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def head(*titles: str) -> None:
    print()
    row(*titles)
    row("---", *["---:"] * (len(titles) - 1))


def ratio(peer: Run, ours: Run) -> str:
    times = peer.seconds / ours.seconds
    return ("" if peer.proved else "> ") + (f"{times:.0f}" if times >= 10 else f"{times:.1f}")


def best_representation(cap: float) -> str:
    """Tried at a size where they finish."""
    runs = race(labour_scenario(3 * 4096), peers.REPRESENTATIONS, cap)
    head("Piecewise, 3 × 4,096 returns", *peers.REPRESENTATIONS)
    row("seconds", *runs)
    return min(zip(peers.REPRESENTATIONS, runs, strict=True), key=lambda pair: pair[1].seconds)[0]


def against_peers(cap: float, seeds: range) -> None:
    representation, absence = best_representation(cap), peers.gurobi_absence()
    if absence:
        print(f"\nGurobi is skipped: {absence}")
    instances = [remanopt.load("scenario1-labour"), *(stored(f"{kind}-{n}") for kind in KINDS for n in (20, 200))]
    instances += [plant(kind, n, seed) for kind in KINDS for n in (20, 200) for seed in seeds]
    titles = ["remanopt (s)", "Gurobi (s)", "ratio", f"Piecewise {representation} (s)", "ratio", "Below the best known"]
    head("Instance", *titles)
    ratios = []
    for instance in instances:
        ours, *others = race(instance, ["remanopt", *([] if absence else ["gurobi"]), representation], cap)
        best = max(filter(None, [best_known(instance.name), ours.profit, *(run.profit for run in others)]))
        cells = [cell for run in others for cell in (run, ratio(run, ours))]
        row(instance.name, ours, *(["-", "-"] if absence else []), *cells, f"{1 - (ours.profit or 0) / best:.0e}")
        ratios.append(others[0].seconds / ours.seconds)
    if not absence:
        print(f"\nGeometric mean of the ratios to Gurobi: {geometric_mean(ratios):.1f}")


def scaling(cap: float, seeds: range) -> None:
    head("Instance", "Ten times the", "Before (s)", "After (s)", "ratio", "Before (MB)", "After (MB)", "ratio")
    families = [("scenario1-labour", "returns", [(labour_scenario(100_000), labour_scenario(1_000_000))])]
    for kind in KINDS:
        families.append((f"{kind}-20", "returns", [(plant(kind, 20, s), plant(kind, 20, s, 50_000)) for s in seeds]))
        families.append((f"{kind}-200", "classes", [(plant(kind, 200, s), plant(kind, 2_000, s)) for s in seeds]))
    for name, grown, pairs in families:
        sizes = [[race(pair[size], ["remanopt"], TIME_LIMIT)[0] for pair in pairs] for size in (0, 1)]
        before, after = (geometric_mean(run.seconds for run in runs) for runs in sizes)
        small, large = (max(run.megabytes for run in runs) for runs in sizes)
        name += "" if all(run.proved for runs in sizes for run in runs) else " (not all proved)"
        times = (f"{before:.2f}", f"{after:.2f}", f"{after / before:.1f}")
        row(name, grown, *times, f"{small:.0f}", f"{large:.0f}", f"{large / small:.1f}")


def stations(cap: float, seeds: range) -> None:
    head("Instance", "Gap asked", "Gap proved", "MILP (s)", "Profit", "Best known", "Rule (s)", "The rule loses")
    for name, gap in (("one-station", 1e-6), ("four-stations", 1e-4)):
        ours, rule = race(stored(name), ["remanopt", "greedy"], TIME_LIMIT, gap)
        loss = (ours.profit or 0) - (rule.profit or 0)
        proved = "-" if ours.gap is None else f"{ours.gap:.1e}"
        profits = (f"{profit or 0:,.0f}" for profit in (ours.profit, best_known(name)))
        row(name, f"{gap:.0e}", proved, ours, *profits, f"{rule.seconds:.2f}", f"{loss / (ours.profit or 1):.2%}")


def main() -> None:
    parts: dict[str, Callable[[float, range], None]] = {
        "peers": against_peers,
        "scaling": scaling,
        "stations": stations,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(parts)}; all by default")
    parser.add_argument("--cap", type=float, default=30, help="seconds for each run against the peers (30)")
    parser.add_argument("--seeds", type=int, default=3, help="synthetic instances of each kind and size (3)")
    arguments = parser.parse_args()
    if set(arguments.parts) - set(parts) or arguments.seeds < 1 or not arguments.cap > 0:
        parser.error(f"the parts are {', '.join(parts)}; --cap and --seeds must be above 0")
    packages = ", ".join(f"{name} {version(name)}" for name in ("pyomo", "highspy", "numpy"))
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}, {packages}; gap {GAP:g}")
    for name in arguments.parts or parts:
        parts[name](arguments.cap, range(1, arguments.seeds + 1))


if __name__ == "__main__":
    main()
