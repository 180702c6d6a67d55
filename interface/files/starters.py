"""The files that `init` writes: one small synthetic plant, in each format."""

from __future__ import annotations

import tomllib
from pathlib import Path

from ...instances.writing import write_text
from .instance_files import INSTANCE_ENDINGS
from .instance_sheets import instance_sheets
from .outputs import write_json
from .spreadsheets import write_csv
from .workbooks import write_workbook

ENDINGS = (*INSTANCE_ENDINGS, ".csv")

CSV_SETTINGS = (
    "--set time_unit=hour --set timing=clock --set production_period=24 --set operating_period=8 "
    "--set deterioration_rate=1.5%/week --set inspection_rate=60 --set salvage_value=60 "
    "--set resources.labour.capacity=900"
)

STARTER = """\
# A remanopt instance with synthetic figures. Replace them with yours, in one currency throughout.
format = 1
time_unit = "hour"           # of every time and rate below
timing = "clock"             # periods follow the wall clock; "resume" lets a unit carry over to the next
production_period = 24       # the length of a period: here a day
operating_period = 8         # the working time in each period
deterioration_rate = "1.5% per week"   # how fast prices fall; `remanopt fit` finds it from a price history
inspection_rate = 60         # returns inspected per hour
salvage_value = 60           # earned at once by a salvaged unit; negative is a disposal fee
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

# If classes share stations, remove each class's rate and list the stations.
# They work side by side, and a unit visits only one:
# [[stations]]
# name = "Line 1"
# rates = { Good = 4, Worn = 3 }

# For a calendar, with deliveries, weekends and a crew for each day: remanopt init month.toml --example refurbisher
# Demand, orders, parts to buy and steps of work need a calendar, and [[items]]: see docs/planning/items.md
"""


def write_starter(path: Path) -> None:
    data = tomllib.loads(STARTER)
    ending = path.suffix.lower()
    if ending == ".toml":
        write_text(path, STARTER)
    elif ending == ".json":
        write_json(path, {"name": "Synthetic plant", **data})
    elif ending == ".csv":
        write_csv(path, instance_sheets(data)["classes"].rows)
    else:
        write_workbook(path, instance_sheets(data, remark="These figures are synthetic. Replace them with yours."))
