"""Reading large synthetic exports, against a script that is written for just that file and checks nothing."""

from __future__ import annotations

import csv
import datetime
import multiprocessing
import random
import tempfile
import time
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import openpyxl
from printing import head, row
from timing import peak_megabytes

import remanopt

ROWS, COLUMNS = 100_000, 30
_START = datetime.datetime(2027, 3, 1)
_MATERIALS = {"4711-A": "Flagship", "4711-B": "Budget"}
_OTHER_MOVEMENTS = (201, 261, 262, 301, 311, 321, 551, 601, 602)
_PLANT: dict[str, Any] = {
    **{"time_unit": "hour", "production_period": 24, "operating_period": 8, "deterioration_rate": 0},
    **{"start_date": _START.date(), "horizon": 31},
    "classes": [{"name": name, "price": 100, "rate": 4} for name in _MATERIALS.values()],
}

_PARTS = {f"P-{n}": f"Otter {n}" for n in range(200)}
_SELLER: dict[str, Any] = _PLANT | {
    "classes": [{"name": "Used", "count": 9, "rate": 4, "makes": {"Otter 0": 1}}],
    "items": [{"name": name} for name in _PARTS.values()],
}

Rows = Iterator[list[Any]]
Totals = dict[str, float]


def movements(count: int, seed: int) -> Rows:
    """A tenth of them are receipts."""
    rng = random.Random(seed)
    headers = ["Material", "Plant", "Movement Type", "Posting Date", "Qty in Un. of Entry", "Unit of Entry", "Amount"]
    yield _padded(headers)
    for n in range(count):
        movement = rng.choice(_OTHER_MOVEMENTS) if n % 10 else 101
        day, units = _START + datetime.timedelta(days=rng.randrange(31)), rng.randint(1, 40)
        cells = [rng.choice(list(_MATERIALS)), "North", movement, day.date(), units, "PC", round(units * 61.37, 2)]
        yield cells + _filling(rng, n, COLUMNS - len(cells))


def sales(count: int, seed: int) -> Rows:
    """Each has a time of day and a price of its own."""
    rng = random.Random(seed)
    yield _padded(["Model", "Date", "Price", "Currency"])
    for n in range(count):
        weeks, model = rng.uniform(0, 52), rng.randrange(20)
        price = round((200 + 20 * model) * 0.99**weeks * rng.lognormvariate(0, 0.15), 2)
        sold = (_START + datetime.timedelta(weeks=weeks)).replace(microsecond=0)
        yield [f"Otter {model}", sold, price, "EUR", *_filling(rng, n, COLUMNS - 4)]


def prices(count: int, seed: int) -> Rows:
    """A tenth of them are the plant's 200 parts, each with its one price again and again."""
    rng = random.Random(seed)
    yield _padded(["Part", "List price", "Currency"])
    for n in range(count):
        part = rng.randrange(200) if n % 10 == 0 else 200 + n
        yield [f"P-{part}", 50.25 + part, "EUR", *_filling(rng, n, COLUMNS - 3)]


def orders(count: int, seed: int) -> Rows:
    """An order has three lines, and a tenth of the lines are open."""
    rng = random.Random(seed)
    yield _padded(["No", "Part", "Open", "Net", "Promised"])
    for n in range(count):
        day, units = _START + datetime.timedelta(days=rng.randrange(31)), 0 if n % 10 else rng.randint(1, 40)
        cells = [f"SO-{n // 3}", rng.choice(list(_PARTS)), units, round(rng.uniform(50, 500), 2), day.date()]
        yield cells + _filling(rng, n, COLUMNS - len(cells))


def _padded(headers: list[str]) -> list[Any]:
    return [*headers, *(f"Field {n}" for n in range(COLUMNS - len(headers)))]


def _filling(rng: random.Random, row_number: int, count: int) -> list[Any]:
    """In turn a document's number, a code that repeats, and a text of its own."""
    kinds = [4_900_000_000 + row_number, f"C{rng.randrange(50)}", f"Text {row_number}"]
    return [kinds[n % 3] for n in range(count)]


def save(rows: Rows, path: Path) -> None:
    if path.suffix == ".csv":
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
        return
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("Data")
    for cells in rows:
        sheet.append(cells)
    book.save(path)


def our_receipts(path: Path) -> Totals:
    columns = {"date": "Posting Date", "class": "Material", "count": "Qty in Un. of Entry"}
    source = {"file": path, "columns": columns, "where": {"Movement Type": [101, 102]}, "names": _MATERIALS}
    instance = remanopt.Instance(**_PLANT | {"deliveries": source})
    return {c.name: units for c, units in zip(instance.classes, instance.available, strict=True)}


def our_sales(path: Path) -> Totals:
    return {own.name: own.points for own in remanopt.fit(path).classes}


def our_prices(path: Path) -> Totals:
    source = {"file": path, "columns": {"class": "Part", "price": "List price"}, "names": _PARTS, "skip_others": True}
    return {item.name: item.price for item in remanopt.Instance(**_SELLER | {"prices": source}).items if item.price}


def our_orders(path: Path) -> Totals:
    columns = {"name": "No", "item": "Part", "count": "Open", "price": "Net", "due": "Promised"}
    source = {"file": path, "columns": columns, "names": _PARTS, "each": {"penalty": 20}}
    units: Counter[str] = Counter()
    for order in remanopt.Instance(**_SELLER | {"orders": source}).orders:
        units[order.item[0]] += order.count
    return dict(units)


def plain_prices(path: Path) -> Totals:
    return {_PARTS[part]: float(price) for part, price, *_ in _plain_rows(path) if part in _PARTS}


def plain_orders(path: Path) -> Totals:
    units: Counter[str] = Counter()
    for _, part, count, *_ in _plain_rows(path):
        units[_PARTS[part]] += int(count)
    return dict(+units)


def plain_receipts(path: Path) -> Totals:
    units: Counter[str] = Counter()
    for material, _, movement, _, count, *_ in _plain_rows(path):
        if str(movement) in ("101", "102"):
            units[_MATERIALS[material]] += int(count)
    return dict(units)


def plain_sales(path: Path) -> Totals:
    return dict(Counter(cells[0] for cells in _plain_rows(path)))


def _plain_rows(path: Path) -> Iterator[Any]:
    if path.suffix == ".csv":
        with path.open(newline="", encoding="utf-8") as file:
            rows = csv.reader(file)
            next(rows)
            yield from rows
        return
    book = openpyxl.load_workbook(path, read_only=True)
    yield from book["Data"].iter_rows(min_row=2, values_only=True)
    book.close()


KINDS: dict[str, tuple[Callable[[int, int], Rows], Callable[[Path], Totals], Callable[[Path], Totals]]] = {
    "movements": (movements, our_receipts, plain_receipts),
    "sales": (sales, our_sales, plain_sales),
    "prices": (prices, our_prices, plain_prices),
    "orders": (orders, our_orders, plain_orders),
}


def _timed(read: Callable[[Path], Totals], path: Path) -> tuple[Totals, float]:
    began = time.perf_counter()
    return read(path), time.perf_counter() - began


def _seconds_and_megabytes(kind: str, path: Path) -> tuple[float, float]:
    """Beyond what the first use of the package takes, which a very short export shows."""
    rows, ours, _ = KINDS[kind]
    warnings.simplefilter("ignore")
    save(rows(200, 0), short := path.with_name("short.csv"))
    ours(short)
    before = peak_megabytes()
    return _timed(ours, path)[1], peak_megabytes() - before


def _growth(kind: str, folder: Path, seed: int) -> tuple[float, float]:
    """Of time and memory, from a tenth of the rows to all. Each run has a fresh process, since a peak never falls."""
    costs = []
    for count in (ROWS // 10, ROWS):
        save(KINDS[kind][0](count, seed), path := folder / "part.csv")
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            costs.append(pool.submit(_seconds_and_megabytes, kind, path).result())
    (few_seconds, few_megabytes), (seconds, megabytes) = costs
    return seconds / few_seconds, megabytes / few_megabytes


def exports(cap: float, seeds: range) -> None:
    head("Export", "MB", "remanopt (s)", "Plain script (s)", "remanopt over the script")
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for kind, (rows, ours, plain) in KINDS.items():
            for ending in (".csv", ".xlsx"):
                path = Path(folder, kind + ending)
                save(rows(ROWS, seeds[0]), path)
                (found, seconds), (expected, plain_seconds) = _timed(ours, path), _timed(plain, path)
                if found != expected:
                    raise AssertionError(f"{path.name}: {found} is not {expected}")
                size = f"{path.stat().st_size / 1e6:.0f}"
                row(path.name, size, f"{seconds:.1f}", f"{plain_seconds:.1f}", f"{seconds / plain_seconds:.2g}")

        head("Export", "Time, for ten times the rows", "Memory, likewise")
        for kind in KINDS:
            row(f"{kind}.csv", *(f"{ratio:.1f}" for ratio in _growth(kind, Path(folder), seeds[0])))
