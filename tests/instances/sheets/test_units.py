"""Nothing in a header or a label is dropped in silence: it is read, refused or reported."""

import pytest
from books import BASE, BOOKS, CLASSES, FORMS, HEADER, SETTINGS, Styled, read, relabelled, with_cell, write_csv

import remanopt
from remanopt.instances.readers.instance.layouts import LAYOUTS
from remanopt.instances.readers.key_meanings import MEANINGS

pytestmark = pytest.mark.usefixtures("folder")


def headed(**labels):
    """The classes, with other headers for some keys; `labour` is uses.labour."""
    return [[labels.get(key.removeprefix("uses."), key) for key in HEADER], *CLASSES[1:]]


def test_every_key_has_a_quantity():
    keys = {key for layout in LAYOUTS.values() for key in layout.keys} | set(remanopt.Instance.model_fields)
    assert keys - set(MEANINGS) == {*LAYOUTS, "deliveries"}


@pytest.mark.parametrize(
    "labels",
    [
        {"price": "Price (EUR)", "unit_cost": "Unit cost [€/pc]"},
        {"price": "price in CZK", "unit_cost": "unit_cost_czk"},
        {"price": "Price, US$ each", "unit_cost": "$ unit cost"},
        {"price": "price（円）", "count": "count (個)", "rate": "rate (個/時間)"},
        {"price": "Price (руб.)", "count": "Count (шт.)", "rate": "Rate (шт./ч)"},
        {"price": "Price (MXN)", "unit_cost": "Unit cost (pesos)"},
        {"price": "price (r)", "rate": "rate (μ)"},
        {"rate": "Rate (units per hour)", "labour": "Uses.Labour (h/unit)"},
        {"rate": "rate/h", "labour": "uses.labour in hours"},
        {"rate": "rate [h⁻¹]", "labour": "uses labour [Std.]"},
    ],
)
@pytest.mark.parametrize("form", ["csv", "pandas"])
def test_a_currency_or_a_plain_unit_is_read(form, labels):
    assert read(form, headed(**labels)) == (BASE, "")


MULTIPLIERS = (
    "kEUR|TEUR|T€|k€|€k|KUSD|MUSD|mEUR|EURm|$m|$MM|TCHF|kSEK|tkr|mkr|kZAR|Mio. €|Tsd. EUR|in Tausend|tys. zł|tis. Kč|"
    "тыс. руб.|млн|千円|万元|百万円|천원|₹ lakh|Rs crore|R$ mil|miles de euros|milliers d'euros|bin TL|in thousands|"
    "€'000|$000|000s|x1000|×10³|1e3|per 100|EUR/100 pcs|per dozen|cents|ct|¢|pence|p|GBp|öre|Rappen|centavos|коп.|‰|bps"
)


@pytest.mark.parametrize("unit", MULTIPLIERS.split("|"))
def test_a_multiplier_is_refused(unit):
    with pytest.raises(remanopt.InstanceError, match=r"cell C2: .*\(cell C1\) suggests a multiplier"):
        read("csv", headed(price=f"Price ({unit})"))


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    "rows",
    [
        headed(unit_cost="unit cost in thousand euros"),
        headed(price="Price (kEUR) (net)"),
        headed(price="[kEUR] Price"),
        headed(price="price ‰"),
        headed(count="Count ('000)"),
        headed(labour="uses.labour (1000 h)"),
        [HEADER, [None, "pcs", "TEUR", "1/h", "EUR", "h"], *CLASSES[1:]],
    ],
)
def test_a_multiplier_is_refused_wherever_it_labels_a_column(form, rows):
    with pytest.raises(remanopt.InstanceError, match="suggests a multiplier"):
        read(form, rows)


@pytest.mark.parametrize(
    "sheets",
    [
        {"classes": [["All amounts in thousands"], *CLASSES]},
        {"classes": [["Beträge in T€"], *CLASSES]},
        {"classes": [["単位：千円"], *CLASSES]},
        {"classes": [["Returns 2025 (kEUR)"], *CLASSES]},
        {"classes": [[None, "pcs", "kEUR"], *CLASSES]},
        {"classes": [*CLASSES, ["# prices in EUR '000"]]},
        {"classes": None, "classes (kEUR)": CLASSES},
        {"classes": with_cell(CLASSES, 1, 2, Styled(0.42, '0.00 "kEUR"'))},
        {"settings": relabelled(salvage_value="Salvage value (cents)")},
        {"settings": [["key", "value (k$)"], *relabelled()]},
        {"settings": [*relabelled()[:4], ["salvage_value", 0.06, "kEUR"]]},
        {"settings": [*relabelled()[:4], ["salvage_value", 0.06, "what scrap fetches, in TEUR"]]},
        {"resources": [["name", "capacity (thousands)"], ["labour", 0.9]]},
    ],
)
def test_a_multiplier_is_refused_wherever_else_it_stands(sheets):
    with pytest.raises(remanopt.InstanceError, match="suggests a multiplier"):
        read("xlsx", **sheets)


@pytest.mark.parametrize("title", ["Week 12", "Budget: 500 kEUR", "Line M", "Prices in EUR", "Fjöldi í þúsundum"])
def test_a_title_is_reported_unless_it_is_a_comment(title):
    instance, warnings = read("csv", [[title], *CLASSES])
    assert instance == BASE
    assert f"cell A1: this row ('{title}') is taken for a title" in warnings
    assert read("csv", [[f"# {title}"], *CLASSES]) == (BASE, "")


@pytest.mark.parametrize("note", ["(net)", "(þús. kr)", "(incl. 19% VAT)", "(2025)", "(MSRP)", "(week 10)", "(h)", "§"])
def test_an_annotation_that_is_not_understood_is_a_warning(note):
    instance, warnings = read("csv", headed(price=f"Price {note}"))
    assert instance == BASE
    assert f"cell C1: '{note}' is not understood for price" in warnings


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"classes": headed(price="price (EUR)", unit_cost="unit_cost (USD)")}, "'USD', but price is given in 'EUR'"),
        ({"classes": with_cell(headed(price="price (£)"), 2, 2, "€300")}, "'€', but price is given in '£'"),
        (
            {"classes": headed(rate="rate (per day)"), "settings": relabelled(inspection_rate="inspection_rate (1/h)")},
            "rate is given in 'per day', but inspection_rate",
        ),
        (
            {
                "settings": relabelled(
                    production_period="production_period (Tage)", operating_period="operating_period h"
                )
            },
            "operating_period is given in 'h', but production_period",
        ),
        (
            {"settings": [["key", "value", "unit"], ["production_period", 24, "min"], ["inspection_rate", 60, "/h"]]},
            "inspection_rate is given in '/h', but production_period",
        ),
        (
            {"classes": headed(labour="uses.labour (min)"), "resources": [["name", "capacity (h)"], ["labour", 900]]},
            "capacity is given in 'h', but uses is given in 'min'",
        ),
        (
            {"classes": headed(labour="uses.labour (g)"), "resources": [["name", "capacity (kg)"], ["labour", 900]]},
            "capacity is given in 'kg', but uses is given in 'g'",
        ),
        ({"classes": headed(rate="rate (1/h)", labour="uses.labour (min)")}, "uses is given in 'min', but rate"),
        ({"classes": headed(price="price (EUR/kg)")}, "the returns are not counted so"),
        ({"classes": headed(rate="rate (min/pc)")}, "does not fit rate"),
        ({"classes": headed(rate="rate (EUR/h)")}, "does not fit rate"),
        ({"classes": headed(unit_cost="unit_cost (€/h)")}, "does not fit unit_cost"),
        ({"classes": headed(unit_cost="unit_cost (% of price)")}, "is a percentage"),
    ],
)
def test_units_that_disagree_are_refused(sheets, message):
    with pytest.raises(remanopt.InstanceError, match=message):
        read("xlsx", **sheets)


@pytest.mark.parametrize(
    ("labels", "warning"),
    [
        ({"rate": "rate (per day)"}, "production_period and every rate are read by the day too"),
        ({"labour": "uses.labour (min)"}, "give its capacity in that unit too"),
        ({"count": "count (pallets)"}, "are read for each pallet"),
    ],
)
def test_a_unit_that_other_keys_do_not_confirm_is_a_warning(labels, warning):
    instance, warnings = read("csv", headed(**labels))
    assert instance == BASE
    assert warning in warnings


def test_a_rate_per_week_is_not_confirmed_by_a_period_of_one():
    settings = SETTINGS | {"production_period": 1, "operating_period": 1}
    _, warnings = read("xlsx", headed(rate="rate (per week)"), settings=[list(row) for row in settings.items()])
    assert "production_period and every rate are read by the week too" in warnings


def test_settings_with_units_that_agree():
    labels = {
        "inspection_rate": "Inspection rate (λ)",
        "deterioration_rate": "Deterioration rate (per hour)",
        "production_period": "Production period (T)",
        "operating_period": "Operating period (hours per day)",
        "salvage_value": "Salvage value €",
    }
    assert read("xlsx", headed(price="price (EUR)"), settings=relabelled(**labels)) == (BASE, "")


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    "units", [[None, "pcs", "EUR", "1/h", "EUR", "h"], ["Einheit", "Stk.", "€", "Stk/Std", "€", "-"]]
)
def test_a_row_of_units(form, units):
    assert read(form, [HEADER, units, *CLASSES[1:]]) == (BASE, "")


def test_a_row_of_units_in_an_unknown_language():
    instance, warnings = read("csv", [HEADER, [None, "τεμ.", "ευρώ"], *CLASSES[1:]])
    assert instance == BASE
    assert "cell C2: 'ευρώ' is not understood for price" in warnings


@pytest.mark.parametrize("form", BOOKS)
@pytest.mark.parametrize(
    "shares",
    [
        [30, 50, 20],
        [0.3, 0.5, 0.2],
        ["30%", "50%", "20%"],
        [Styled(share / 100, "0%", f"{share}%") for share in (30, 50, 20)],
        [Styled(share, '0"%"', f"{share}%") for share in (30, 50, 20)],
    ],
)
def test_shares_under_a_percent_sign(form, shares):
    rows = [[row[0], share, *row[2:]] for row, share in zip(CLASSES, ["Share (%)", *shares], strict=True)]
    instance, warnings = read(form, rows, settings=[*relabelled(), ["returns", 1000]])
    assert ([c.share for c in instance.classes], warnings) == ([0.3, 0.5, 0.2], "")


def test_a_setting_under_a_percent_sign():
    assert read("xlsx", settings=[*relabelled(), ["Min recovery rate %", 70]])[0].min_recovery_rate == 0.7
    with pytest.raises(remanopt.InstanceError, match=r"cell B6: 0\.7 under '%' is ambiguous"):
        read("xlsx", settings=[*relabelled(), ["Min recovery rate %", 0.7]])


def test_brackets_may_be_part_of_a_resource_s_name():
    path = write_csv(headed(labour="uses.cash (k$)"))
    instance = remanopt.load(path, {**SETTINGS, "resources.cash (k$).capacity": 900})
    assert [c.uses for c in instance.classes] == [{"cash (k$)": amount} for amount in (1, 2, 3)]


def test_a_plan_in_thousands_is_refused():
    with pytest.raises(remanopt.InstanceError, match="suggests a multiplier"):
        remanopt.verify(BASE, write_csv([["name", "quantity (thousands)"], ["Good", 1]]))
