"""The files that `init` writes: one small synthetic plant, in each format."""

from __future__ import annotations

import tomllib
from pathlib import Path
from typing import Any

from ..instances import Instance, QualityClass, Resource, Station
from ..instances.files import write_text
from ..instances.keys import SETTING_KEYS
from ..instances.records import NESTED
from .outputs import write_json
from .spreadsheets import write_csv, write_workbook

ENDINGS = (".toml", ".json", ".xlsx", ".csv")

CSV_SETTINGS = (
    "--set inspection_rate=60 --set deterioration_rate=0.001 --set production_period=24 --set operating_period=8 "
    "--set salvage_value=60 --set resources.labour.capacity=900"
)

STARTER = """\
# A remanopt instance with synthetic figures. Replace them with yours, in one unit of time throughout (here, hours).
format = 1
inspection_rate = 60         # returns inspected per hour
deterioration_rate = 0.001   # value decays as exp(-rate x time): here about 2.4% a day
production_period = 24       # the length of a period
operating_period = 8         # the working time in each period
salvage_value = 60           # earned at once by a salvaged unit; negative is a disposal fee
# timing = "clock"           # keep periods on the wall clock; the default is the paper's equation (5)
# min_recovery_rate = 0.6    # remanufacture at least this part of all returns
# max_open_classes = 2       # remanufacture at most this many of the classes

[[classes]]
name = "Good"
count = 300                  # units on hand; or give every class a share, and set returns above
price = 420                  # what a remanufactured unit sells for today
rate = 4                     # units remanufactured per hour
unit_cost = 35               # paid for each remanufactured unit
uses = { labour = 1 }        # resources taken by each unit; a negative amount is a yield
# setup_cost = 5000          # paid once if any unit is remanufactured
# setup_uses = { labour = 16 }
# lot_size = 10              # the quantity is a multiple of this
# min_batch = 50             # none, or at least this many
# min_quantity = 100         # a commitment
# max_quantity = 250         # the market's size
# salvage_value = 90         # overrides the value above, as deterioration_rate can

[[classes]]
name = "Worn"
count = 500
price = 300
rate = 3
unit_cost = 70
uses = { labour = 2 }

# Another route for the same returns is a class with a source in place of a count:
# [[classes]]
# name = "Worn, sold as is"
# source = "Worn"
# price = 110
# rate = 20

[[resources]]
name = "labour"
capacity = 900               # at most; minimum gives at least
# overtime_limit = 80        # up to this much more,
# overtime_cost = 30         # at this price each

# If classes share stations, remove each class's rate and list the stations:
# [[stations]]
# name = "Line 1"
# rates = { Good = 4, Worn = 3 }

# For a calendar, with deliveries, weekends and a crew for each day: remanopt init month.toml --example refurbisher
"""


def write_starter(path: Path) -> None:
    data = tomllib.loads(STARTER)
    ending = path.suffix.lower()
    if ending == ".toml":
        write_text(path, STARTER)
    elif ending == ".json":
        write_json(path, {"name": "Synthetic plant", **data})
    elif ending == ".csv":
        write_csv(path, _rows(data["classes"], list(_columns(QualityClass, ["labour"]))))
    else:
        _write_workbook(path, data)


def _columns(part: type[QualityClass | Resource | Station], names: list[str]) -> dict[str, str]:
    """Each column's header and meaning."""
    return {
        f"{key}.{name}" if name else key: field.description or ""
        for key, field in part.model_fields.items()
        for name in (names if key in NESTED else [""])
    }


def _rows(entries: list[dict[str, Any]], headers: list[str]) -> list[list[Any]]:
    def value(entry: dict[str, Any], header: str) -> Any:
        key, _, name = header.partition(".")
        return entry.get(key, {}).get(name) if name else entry.get(key)

    return [list(headers), *([value(entry, header) for header in headers] for entry in entries)]


def _write_workbook(path: Path, data: dict[str, Any]) -> None:
    columns = {
        "classes": _columns(QualityClass, ["labour"]),
        "resources": _columns(Resource, []),
        "stations": _columns(Station, [c["name"] for c in data["classes"]]),
    }
    columns["stations"]["name"] = "Leave this sheet empty unless classes share stations; then clear the classes' rate"
    columns["deliveries"] = {
        "date": "Leave this sheet empty unless there is a horizon. For periods' numbers, head this column 'period'",
        "class": "Empty where the classes have shares",
        "count": "Units delivered",
    }
    settings = [[key, data.get(key), Instance.model_fields[key].description] for key in SETTING_KEYS]
    settings.append(
        [None, None, "These figures are synthetic, in hours. On the other sheets, point at a header for its meaning."]
    )
    sheets = {title: _rows(data.get(title, []), list(headers)) for title, headers in columns.items()}
    write_workbook(path, {"settings": [["key", "value", "meaning"], *settings], **sheets}, columns)
