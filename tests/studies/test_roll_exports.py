"""Rolling a standing file that names its exports. The figures are worked out by hand."""

import pytest
from samples import close

import remanopt

PLANT = """\
time_unit = "hour"
start_date = 2027-03-01
production_period = 168
operating_period = 40
horizon = 4
deterioration_rate = 0
classes = [{ name = "Phone", price = 400, salvage_value = 280, rate = 1 }]
on_hand = { file = "stock.csv", columns = { class = "Part", count = "Free" }, where = { Site = "Main" } }
deliveries = { file = "asn.csv", columns = { date = "Due", class = "Part", count = "Pieces" } }
"""
ROLL = "roll plant.toml --to 2027-03-08 --json --plan"
NEXT_WEEK = "Due,Part,Pieces\n2027-03-15,Phone,30\n2027-03-22,Phone,50\n"


@pytest.fixture
def files(cli, folder):
    """The plan makes 40 a week, of all 160 phones, so 90 are in stock after the first."""
    (folder / "plant.toml").write_text(PLANT)
    (folder / "stock.csv").write_text("Part,Site,Free\nPhone,Main,100\nPhone,Far,7\n")
    (folder / "asn.csv").write_text("Due,Part,Pieces\n2027-03-01,Phone,30\n2027-03-15,Phone,30\n")
    (folder / "next.csv").write_text(NEXT_WEEK)
    assert cli("solve plant.toml -o plan.json -o plan.xlsx").status == 0
    return folder


def outlook(ran):
    left = ran.json["instance"]
    return ran.json["earned"], left["classes"][0]["count"], [d["count"] for d in left["deliveries"]]


@pytest.mark.parametrize(
    ("text", "warnings"), [("Part,Site,Free\nPhone,Main,60\nPhone,Far,9\n", 1), ("class,count\nPhone,60\n", 2)]
)
def test_a_count_is_read_by_the_instances_layout_and_a_shortfall_is_priced(cli, files, text, warnings):
    (files / "count.csv").write_text(text)
    ran = cli(f"{ROLL} plan.json --on-hand count.csv")
    assert outlook(ran) == (40 * 400 + 30 * 280, 60, [30])
    assert "the count of 60 is 30 units below the books; that much is taken as salvaged, which puts 8,400.00" in ran.err
    assert len(ran.json["warnings"]) == warnings


@pytest.mark.parametrize("plan", ["plan.json", "plan.xlsx"])
@pytest.mark.usefixtures("files")
def test_next_weeks_deliveries_go_with_last_weeks_plan(cli, plan):
    ran = cli(f"{ROLL} {plan} --set deliveries=next.csv")
    assert (outlook(ran), ran.err) == ((16_000, 90, [30, 50]), "")


@pytest.mark.parametrize(("more", "to_come"), [("", [30, 50]), ("--set deliveries=asn.csv", [30])])
@pytest.mark.usefixtures("files")
def test_an_export_that_was_solved_with_still_describes_the_past(cli, more, to_come):
    assert cli("solve plant.toml --set deliveries.file=next.csv -o other.xlsx").status == 0
    ran = cli(f"{ROLL} other.xlsx --set deliveries.file=next.csv {more}")
    # The later weeks have time for 30 and 40 of their deliveries, so 90 of the first 100 were kept.
    assert outlook(ran) == (16_000 + 10 * 280, 50, to_come)


def test_overwritten_exports_get_a_cure_that_works(cli, files):
    (files / "stock.csv").rename(files / "OLD_ON_HAND")
    (files / "asn.csv").rename(files / "OLD_DELIVERIES")
    (files / "stock.csv").write_text("Part,Site,Free\nPhone,Main,90\n")
    (files / "asn.csv").write_text(NEXT_WEEK.replace("50", "5"))
    ran = cli(f"{ROLL} plan.json")
    assert ran.status == 2
    assert "`remanopt solve plant.toml --set start_date=2027-03-08`" in ran.err
    flags = ran.err.split(", as in ")[1].strip()
    for old in ("OLD_ON_HAND", "OLD_DELIVERIES"):
        (files / old).rename(files / f"{old}.csv")
        flags = flags.replace(old, f"{old}.csv")
    assert outlook(cli(f"{ROLL} plan.json {flags}")) == (16_000, 90, [30, 5])


def test_a_workbooks_profit_tells_that_the_stock_list_has_changed(cli, files):
    (files / "stock.csv").write_text("Part,Site,Free\nPhone,Main,110\n")
    err = cli(f"{ROLL} plan.xlsx").err
    assert "it states a profit of 64,000.00, but earns 66,800.00 here" in err
    assert "if this week's exports have overwritten" in err


def test_an_export_for_the_coming_weeks_is_never_overwritten(cli, files):
    (files / "next.xlsx").write_text(NEXT_WEEK)
    ran = cli(f"{ROLL} plan.json --set deliveries=next.xlsx -o next.xlsx")
    assert (ran.status, "this file is an input" in ran.err) == (2, True)


def test_shares_divide_the_new_deliveries_and_the_recovery_rate_covers_them(folder):
    classes = [{"name": name, "share": 0.5, "price": 400, "rate": 0.05} for name in "AB"]
    times = {"production_period": 168, "operating_period": 40, "deterioration_rate": 0, "horizon": 3}
    instance = remanopt.Instance(classes=classes, returns=5, min_recovery_rate=0.6, **times)
    (folder / "next.csv").write_text("period,count\n2,5\n")
    schedule = [{"station": name, "class": name, "period": 1, "units": 2, "start": 0, "end": 40} for name in "AB"]
    plan = {"classes": [{"name": name, "remanufacture": 2} for name in "AB"], "schedule": schedule}
    left = remanopt.roll(instance, 2, plan, coming={"deliveries": "next.csv"}).instance
    # Each class has had 2 of the first 5, and has 5 of all 10. Of the 6 to be made, 2 are owed.
    assert [(d.period, d.class_name, d.count) for d in left.deliveries] == [(2, "A", 3), (2, "B", 3)]
    assert left.min_recovery_rate == close(0.33)


SELLER = """\
time_unit = "week"
start_date = 2027-03-01
production_period = 1
operating_period = 1
horizon = 3
deterioration_rate = "10% per week"
classes = [{ name = "Phone", count = 0, rate = 1, makes = { fine = 1 } }]
items = [{ name = "fine", count = 5 }, { name = "fair", price = 200 }]
prices = { file = "list.csv", columns = { class = "Part", price = "List" } }

[orders]
file = "open.csv"
columns = { name = "No", item = "Part", count = "Open", price = "Net", due = "Promised" }
each = { penalty = 20 }
"""
ORDERS = "No,Part,Open,Net,Promised\n"
FIRST_ORDER = "SO-1,fine,5,900,2027-03-03\n"


@pytest.fixture
def seller(cli, folder):
    """The plan ships all five phones in the first week."""
    (folder / "plant.toml").write_text(SELLER)
    (folder / "list.csv").write_text("Part,List\nfine,500\n")
    (folder / "open.csv").write_text(ORDERS + FIRST_ORDER)
    assert cli("solve plant.toml -o plan.json").status == 0
    return folder


@pytest.mark.parametrize(("listed", "prices"), [("fine,500", [500, 180]), ("fair,150", [450, 150])])
def test_a_listed_price_is_fresh_and_the_others_have_fallen(cli, seller, listed, prices):
    (seller / "new.csv").write_text(f"Part,List\n{listed}\n")
    ran = cli(f"{ROLL} plan.json --set prices=new.csv")
    assert [item["price"] for item in ran.json["instance"]["items"]] == prices
    assert ran.json["earned"] == 5 * 900


@pytest.mark.parametrize(("old_row", "warnings"), [("", 0), (FIRST_ORDER, 1)])
def test_new_orders_replace_the_old(cli, seller, old_row, warnings):
    (seller / "new.csv").write_text(f"{ORDERS}SO-2,fair,2,300,2027-03-17\n{old_row}")
    ran = cli(f"{ROLL} plan.json --set orders=new.csv")
    new = {"name": "SO-2", "item": ["fair"], "count": 2, "price": 300, "due": "2027-03-17", "penalty": 20}
    assert (ran.json["instance"]["orders"][0], ran.json["earned"]) == (new, 5 * 900)
    assert ran.err.count("order SO-1: still open in full") == warnings


def test_a_plan_for_an_order_book_that_was_overwritten_gets_the_cure(cli, seller):
    (seller / "open.csv").write_text(f"{ORDERS}SO-2,fair,2,300,2027-03-17\n")
    ran = cli(f"{ROLL} plan.json")
    assert (ran.status, "--set orders.file=OLD_ORDERS --set orders.file=open.csv" in ran.err) == (2, True)
