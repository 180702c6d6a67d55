"""Seeded damage to our own files. Reading any of them must give a value or an InstanceError.

The tests try a few seeds. `python tests/support/fuzzing.py FIRST LAST` tries many, on Linux, each with 2 GB and 10 s.
"""

import contextlib
import datetime
import io
import os
import random
import re
import shutil
import sys
import tempfile
import time
import traceback
import warnings
import zipfile
from pathlib import Path

from books import CLASSES, Sheet, Styled, date_cell, relabelled, write_book, write_csv

import remanopt

DATA = Path(__file__).parent.parent / "data"
ODD_VALUES = (
    *("", " ", "0", "-1", "1", "2", "1.5", "1e400", "nan", "inf", "x", "é", "true", "9" * 30, "9" * 5000, "16384"),
    *("1048576", "2147483648", "A1", "XFD1048576", "A1:XFD1048576", "B2:A1", "A:A", "s", "b", "e", "d", "str"),
    *("#REF!", "=A1", "_xD800_", "0.0%", "[<", "d/m/yy", "2027-02-30", "1899-12-30", "26-29 Mar", "250,-", "1,000"),
    *(
        "Total",
        "date",
        "name",
        "Good",
        "-5",
        "1/0",
        "²",
        "١٢",
        "Mar-05",
        "27/03/02",
        "EUR",
        "BOX",
        "(kEUR)",
        "[1]",
        "*",
    ),
)
_CALENDAR = [["time_unit", "hour"], ["start_date", date_cell(1)], ["horizon", 20], ["closed", "Sat, Sun"]]
_EXPORT = [
    ["Goods movements"],
    ["Date", "Grade", "Quantity", "Unit", "Price", "Currency", "Type", "Entered"],
    [date_cell(2), "Good", 12, "PC", Styled(400, '#,##0.00 "€"', "400,00 €"), "EUR", 101, "01.03.2027"],
    [date_cell(9), "Good", Styled(7, formula="3+4"), "PC", "380,50", "EUR", 101, "08.03.2027"],
    ["2027-03-16", "good", "2-", "PC", 371, "EUR", 102, "15.03.2027"],
    [date_cell(17), Styled("Worn", struck=True), "1.200", "EA", 250, "EUR", 101, "16.03.2027"],
    ["Total", None, 1217],
]
_SAID = (
    {},
    {"where": {"Type": [101, 102]}},
    {"skip_others": True, "decimal": ","},
    {"fill_down": "Date", "assume_zero": True, "ignore": "Unit"},
    {"no_header": True},
)
_OF_ORDERS = {"name": "Type", "item": "Grade", "due": "Date", "earliest": "Entered"}
_WITH_ITEMS = {
    "classes": [
        ["name", "count", "source", "rate", "uses.labour", "uses.screen", "makes.fine", "makes.half", "lead_time"],
        ["Good", 30, None, 4, 1, None, 0.6, 0.3],
        ["Finish", None, "half", 2, 1, 1, 1, None, 1],
    ],
    "items": [
        ["name", "count", "price", "price_from.2027-03-08", "cost", "lead_time", "buy_limit"],
        ["fine", 2, 400, 350],
        ["half", 0, 90],
        ["screen", None, None, None, 30, 2, 10],
    ],
    "markets": [["name", "item", "pays", "demand", "per", "demand_in.8"], ["web", "fine; half", "85%", 5, "week", 0]],
    "orders": [
        ["name", "item", "count", "price", "earliest", "due", "late_cost", "penalty"],
        ["SO-1", "fine", 2, 380, 2, date_cell(10), 5],
        ["SO-2", "fine, half", 3, 200, None, "2027-03-12", None, 50],
    ],
    "on_hand": [["class", "count"], ["screen", 4]],
    "deliveries": [["date", "class", "count"], [date_cell(2), "Good", 12], [date_cell(3), "screen", -2]],
}


def write_originals():
    """Into the working folder. Returns their names."""
    names = []
    for form in ("xlsx", "ods", "xls"):
        export = Sheet(_EXPORT, merged=[(0, 0, 0, 3), (2, 3, 3, 3)], hidden_rows=(3,), hidden_columns=(7,))
        book = write_book(form, settings=[*relabelled(), *_CALENDAR], deliveries=export)
        names.append(shutil.move(book, f"plant.{form}"))
        book = write_book(form, settings=[*relabelled(), *_CALENDAR], **_WITH_ITEMS)
        names.append(shutil.move(book, f"items.{form}"))
        book = write_book(form, settings=None, classes=None, resources=None, Data=export)
        names.append(shutil.move(book, f"export.{form}"))
        names.append(shutil.copy(DATA / "awkward" / "programs" / f"libreoffice.{form}", f"saved.{form}"))
    as_shown = [[cell.shown or cell.value if isinstance(cell, Styled) else cell for cell in row] for row in _EXPORT]
    wide = [["Model", "Jan-27", "Feb-27", "Mar-27"], ["Otter", 400, "380,-", "-"], ["Heron", "$200", 196, 192]]
    return [*names, write_csv(CLASSES, "plant.csv"), write_csv(as_shown, "export.csv"), write_csv(wide, "export.txt")]


def damaged(path, rng):
    raw = Path(path).read_bytes()
    if path.endswith((".csv", ".txt")) and rng.random() < 0.8:
        return _repeatedly(_with_odd_field, raw, rng)
    if not path.endswith((".xlsx", ".ods")) or rng.random() < 0.1:
        return _repeatedly(_with_odd_bytes, raw, rng)
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with_cells = [name for name in parts if re.search(r"sheet\d+\.xml$|content\.xml", name)]
    name = rng.choice(with_cells if rng.random() < 0.7 else list(parts))
    parts[name] = _repeatedly(_with_odd_xml, parts[name], rng)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return packed.getvalue()


def _repeatedly(change, raw, rng):
    for _ in range(rng.choice([1, 1, 2, 3, 8])):
        raw = change(raw, rng)
    return raw


def _replaced(pattern, raw, rng, new):
    """One match of the pattern, by `new` of it."""
    if not (matches := list(re.finditer(pattern, raw))):
        return raw
    found = rng.choice(matches)
    return raw[: found.start()] + new(found[0]) + raw[found.end() :]


def _with_odd_field(raw, rng):
    odd = rng.choice([*ODD_VALUES, '"', ",", ";", "\n", "\0"]).encode()
    if rng.random() < 0.8:
        return _replaced(rb"[^,\r\n]+", raw, rng, lambda field: rng.choice([odd, odd, field + odd]))
    return _replaced(rb".+\n", raw, rng, lambda line: line * rng.choice([0, 2, 50]))


def _with_odd_xml(raw, rng):
    odd = rng.choice(ODD_VALUES).replace("<", "&lt;").encode()
    repeat = rb' table:number-%s-repeated="%s"' % (rng.choice([b"rows", b"columns"]), odd)
    changes = [
        (rb'(?<==")(?!http|urn)[^"]*(?=")', lambda _: odd),
        (rb"(?<=>)[^<>]+(?=<)", lambda _: odd),
        (rb' (?!xmlns)[\w:-]+="[^"]*"', lambda _: b""),
        (rb"<([\w:-]+)[^<>]*(/>|>[^<>]*</\1>)", lambda element: element * rng.choice([0, 2, 100])),
        (rb"<(row|c|table:table-(row|cell))\b[^<>]*[^/]>.*?</\1>", lambda element: element * rng.choice([0, 2])),
        (rb"<table:table-(row|cell|column)(?=[ />])(?![^>]*repeated)", lambda tag: tag + repeat),
    ]
    pattern, new = rng.choice(changes)
    return _replaced(pattern, raw, rng, new)


def _with_odd_bytes(raw, rng):
    """Most of an .xls file is padding, so the damage goes where something stands."""
    at = rng.choice([position for position, byte in enumerate(raw) if byte not in (0, 255, 32)] or [0])
    odd = rng.choice([b"\0", b"\xff", b"\xff\xff", b"\xff\xff\xff\x7f", b"\1\0", rng.randbytes(1), rng.randbytes(4)])
    if rng.random() < 0.9:
        return raw[:at] + odd + raw[at + len(odd) :]
    return rng.choice([raw[:at], raw[:at] + odd + raw[at:]])


def read_damaged(originals, seed):
    """Returns how many of the ways to read it gave a value."""
    rng = random.Random(seed)
    original = originals[seed % len(originals)]
    path = Path("damaged" + Path(original).suffix)
    path.write_bytes(damaged(original, rng))
    if original.startswith("export"):
        said = rng.choice(_SAID)
        classes = [{"name": name, "price": 9, "rate": 1} for name in ("Good", "Worn")]
        plant = {**dict(relabelled()), "time_unit": "hour", "classes": classes}
        maker = {"name": "Used", "count": 9, "rate": 1, "makes": {"Good": 1}}
        seller = plant | {"classes": [maker], "items": [{"name": "Good"}, {"name": "Worn"}]}
        dates = {"start_date": datetime.date(2027, 3, 1), "horizon": 20}
        readers = [
            lambda: remanopt.Instance(**plant, **dates, deliveries={"file": path, **said}),
            lambda: remanopt.Instance(**plant, on_hand={"file": path, **said}),
            lambda: remanopt.fit(path, rate_by=rng.choice([None, "Unit"])),
            lambda: remanopt.Instance(**seller, **dates, prices={"file": path, **said, "where": {"Quantity": 12}}),
            lambda: remanopt.Instance(**seller, **dates, prices={"file": path, **said}),
            lambda: remanopt.Instance(**seller, **dates, orders={"file": path, **said, "columns": _OF_ORDERS}),
        ]
    else:
        settings = {**dict(relabelled()), "resources.labour.capacity": 9} if path.suffix == ".csv" else {}
        readers = [lambda: remanopt.load(path, settings)]
    values = 0
    for read in readers:
        with contextlib.suppress(remanopt.InstanceError), warnings.catch_warnings():
            warnings.simplefilter("error")
            warnings.simplefilter("ignore", UserWarning)
            values += bool(read())
    return values


def _main(first, last):
    import resource
    import signal

    def too_slow(*_):
        raise TimeoutError

    resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
    signal.signal(signal.SIGALRM, too_slow)
    originals, faults, with_values, slowest = write_originals(), 0, 0, (0.0, first)
    for seed in range(first, last + 1):
        began = time.perf_counter()
        signal.alarm(10)
        try:
            with_values += bool(read_damaged(originals, seed))
        except Exception:
            faults += 1
            print(f"seed {seed}, {originals[seed % len(originals)]}: {traceback.format_exc(-3)}", flush=True)
        signal.alarm(0)
        slowest = max(slowest, (time.perf_counter() - began, seed))
    print(f"{faults} faults; {with_values} files gave a value; the slowest took {slowest[0]:.1f} s (seed {slowest[1]})")
    return bool(faults)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        sys.exit(_main(*map(int, sys.argv[1:])))
