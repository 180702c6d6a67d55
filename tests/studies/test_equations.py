import html
import math
import random
import re

import pyomo.environ as pyo
import pytest
import random_items
import small_plants
from samples import linear

import remanopt
from remanopt.formulation.export import Labeler
from remanopt.instances.synthetic.generator import KINDS, random_instance
from remanopt.studies.equations.typeset import latex


def lines_of(instance, part):
    return [row for row in remanopt.equations(instance).records() if row["part"] == part]


def formulas(instance, part):
    return [row["formula"] for row in lines_of(instance, part)]


def test_the_papers_instance_has_the_papers_model_and_no_more():
    paper = remanopt.load("table1")
    assert formulas(paper, "variable") == ["k[i] ∈ {0, 1, …}"]
    assert formulas(paper, "constraint") == ["k[i] ≤ n[i]"]
    numbered = {row["paper_equation"]: row["name"] for row in remanopt.equations(paper).records()}
    assert numbered | {None: ""} == {None: "", 12: "profit", 13: "availability", 5: "W", 4: "period", 2: "S"}


def test_a_family_is_printed_once_however_many_rows_it_has():
    classes = [linear(f"c{i}", 2, 10, uses={f"r{i % 50}": 1}, lot_size=1 + i % 2) for i in range(500)]
    resources = [{"name": f"r{n}", "capacity": 5} for n in range(50)]
    text = str(remanopt.equations(remanopt.Instance(classes=classes, resources=resources)))
    assert len(text.splitlines()) < 40
    assert "Σ[i ∈ I] uses[i,r] k[i] ≤ capacity[r]    for r ∈ R\n" in text
    assert "for i ∈ {c1, c3, c5, c7, c9, c11, c13, c15 and 242 more}\n" in text


# The printed families are those of the Pyomo model

NO_FAMILY = {"nothing", "open", "at_least", "at_most", "whole_lots", "lots_of_a_class"}
"""A constant 0; and the ways in which a model ties `open`, and a class's own rules, to k."""
NO_COMPONENT = {"open", "reach", "min_quantity", "max_quantity", "min_batch", "lot_size", "buy_limit"}
"""Printed, but held by the bounds of a variable, by a table, or by the rows above."""


def families_in_model(instance):
    """By the names that `export` gives, without their indices. An encoding's own are left out."""
    model = remanopt.build_model(instance)
    label, has_tables = Labeler(instance, model), model.component("x") is None
    found = set()
    for kind, part in ((pyo.Var, "variable"), (pyo.Constraint, "constraint")):
        for own in model.component_data_objects(kind):
            name = re.sub(r"_[cnr]\d+(_.*)?$|\(.*", "", label(own))
            if own.parent_block() is not model and name != "k":
                name = "open" if has_tables else {"lots": "lots_of_a_class"}.get(name, name)
            found.add((part, "overtime" if "overtime" in name else name))
    return {(part, name) for part, name in found if name not in NO_FAMILY}


def printed_families(instance):
    found = set()
    for row in remanopt.equations(instance).records():
        if row["part"] in ("variable", "constraint") and row["name"] not in NO_COMPONENT:
            is_by_span = row["name"] in ("capacity", "minimum") and "made" in row["formula"]
            found.add((row["part"], "period_limit" if is_by_span else row["name"]))
    if ("constraint", "firm_order") in found:  # the model writes that equation as two rows
        found.add(("constraint", "order"))
    return found


def assert_same_families(instance, may_be_empty=frozenset()):
    in_model, printed = families_in_model(instance), printed_families(instance)
    if ("variable", "w") in in_model:  # its bound is the window's length
        in_model.add(("constraint", "length"))
    assert in_model <= printed
    assert printed - in_model <= may_be_empty


@pytest.mark.parametrize(
    "name", ["contracts", "batteries", "setups", "take-back", "two-lines", "refurbisher", "engines", "devices"]
)
def test_the_examples_print_the_families_of_their_models(name):
    assert_same_families(remanopt.load(name))


def drawn(kind, seed):
    if kind == "items":
        return remanopt.Instance(**random_items.plant(seed))
    return random_instance(random.Random(seed), kind)


@pytest.mark.parametrize("kind", [*KINDS, "items"])
def test_synthetic_instances_print_the_families_of_their_models(kind):
    for seed in range(9):
        # Where all the work falls in one period, no return can wait.
        assert_same_families(drawn(kind, seed), may_be_empty={("variable", "stock")})


def test_a_limit_runs_over_the_resources_that_have_a_row():
    classes = [linear("A", 5, 10, uses={"both": 1, "least": 1, "most": 1})]
    limits = {"both": {"capacity": 4, "minimum": 1}, "least": {"minimum": 2}, "most": {"capacity": 3}}
    instance = remanopt.Instance(classes=classes, resources=[{"name": name} | own for name, own in limits.items()])
    members = {row["name"]: row["members"] for row in lines_of(instance, "constraint")}
    assert (members["capacity"], members["minimum"]) == (["both", "most"], ["both", "least"])
    assert len(remanopt.build_model(instance).limit) == 4


def worked_out(definitions, known):
    """W, by reading the printed definitions as Python, from the last up."""
    values = {"floor": math.floor, "ceil": math.ceil, **known}
    for row in reversed(definitions):
        name, _, side = re.sub(r"\[[ij,]+\]", "", row["formula"]).partition(" = ")
        side = side.replace("−", "-").replace(" mod ", "%").replace("⌊", "floor(").replace("⌈", "ceil(")
        side = re.sub(r"(?<=[\w)]) (?=[\w(])", "*", re.sub("[⌋⌉]", ")", side))
        if name != "f(k)" and eval(row["over"].replace("[i]", "").replace("≤", "<=") or "True", values):
            values[name] = eval(side, values)
    return values["W"]


@pytest.mark.parametrize(
    ("timing", "shift", "inspected"),
    [
        ("paper", 8, 0.9),
        ("paper", 24, 0.9),
        *((timing, 8, own) for timing in ("clock", "resume") for own in (0.9, 0.14, 0.03)),
    ],
)
def test_the_printed_times_are_those_of_the_table(timing, shift, inspected):
    times = {"inspection_rate": inspected, "production_period": 24, "operating_period": shift, "timing": timing}
    classes = [{"name": "A", "count": 12, "price": 5, "rate": 0.43}]
    instance = remanopt.Instance(**times, deterioration_rate=0.01, classes=classes)
    known = {"λ": inspected, "T": 24, "U": shift, "μ": 0.43, "p": 1}
    printed = [worked_out(lines_of(instance, "definition"), known | {"j": j}) for j in range(1, 13)]
    assert printed == pytest.approx(remanopt.finish_times(instance, "A"))


# A user's own rules, and names


def fair(model, instance):
    first, second = list(model.k)[:2]
    model.least = pyo.Var(bounds=(0, None))
    model.pick = pyo.Var(range(6), domain=pyo.Binary)
    model.floor = pyo.Constraint(range(6), rule=lambda m, n: m.least <= m.k[first] + 2 * m.pick[n])
    model.same = pyo.Constraint(expr=model.k[first] - 2 * model.k[second] == -3)
    model.between = pyo.Constraint(expr=(1, model.k[first] + 5 * model.open[second], 9))
    return 300 * model.least - 4


def test_own_rules_are_listed_with_their_variables():
    instance = remanopt.Instance(**small_plants.tables(0)).extend(fair)
    words = {row["name"]: row["words"] for row in lines_of(instance, "variable")}
    assert words["least"] == "continuous, at least 0"
    assert words["pick"] == "binary; one for each of [0], [1], [2], [3] and 2 more"
    assert formulas(instance, "objective")[-1] == "+ 300 least − 4"
    floor, same, between = formulas(instance, "constraint")[-3:]
    assert floor.startswith("floor[0]: least − k[A] − 2 pick[0] ≤ 0; floor[1]: ")
    assert floor.endswith("pick[3] ≤ 0; … (6 rows in all)")
    assert (same, between) == ("k[A] − 2 k[B] = −3", "1 ≤ k[A] + 5 open[B] ≤ 9")


def test_an_own_rule_does_not_declare_the_items_variables_again():
    def little(model, instance):
        model.little = pyo.Constraint(expr=model.stock["engine", 2] + model.made["Core", 1] <= 30)

    engines = remanopt.load("engines")
    assert formulas(engines.extend(little), "variable") == formulas(engines, "variable")
    assert formulas(engines.extend(little), "constraint")[-1] == "stock[engine,2] + made[Core,1] ≤ 30"


NAMES = ["$a_b$ \\(x\\) \\begin{c}", "<b>`y`</b> *z* [l](m)", "$$ &amp;\n# \x1b[31m"]


def named(names):
    classes = [linear(name, 4, 10, lot_size=1 + (n > 0), uses={names[0] + "!": 1}) for n, name in enumerate(names)]
    resources = [{"name": names[0] + "!", "capacity": 5}]
    return remanopt.Instance(name=names[1], classes=classes, resources=resources).extend(fair)


def test_names_stay_text():
    equations = remanopt.equations(named(NAMES))
    markdown, harmless = equations._repr_markdown_(), remanopt.equations(named(["A", "B", "C"]))._repr_markdown_()
    # Apart from character references, the names add nothing that Markdown, HTML or LaTeX reads.
    markup = [re.sub(r"<span>&#\d+;</span>|&#\d+;|[A-Za-z0-9 ]", "", own) for own in (markdown, harmless)]
    assert markup[0] == markup[1]
    assert not re.search("(?<!<span>)&#(36|92);", markdown)
    shown = ", ".join([*NAMES[:2], "$$ &amp;\\n# \\x1b[31m"])
    assert shown in html.unescape(re.sub("</?span>", "", markdown))
    assert shown in str(equations)
    assert "\x1b" not in str(equations)


# Typesetting, and the command


def test_a_formula_becomes_latex():
    assert latex("Σ[i ∈ I] unit_cost[i] k[i] ≤ 1e-05") == (
        r"\sum _{ i \in I } \, \mathit{unit\_cost} _{ i } \, k _{ i } \le 1 \cdot 10^{-5}"
    )


@pytest.mark.parametrize("name", ["table1", "laptops", "batteries", "shared-line", "refurbisher", "devices"])
def test_every_symbol_has_a_latex_command(name):
    for formula in re.findall(r"\$(.*?)\$", remanopt.equations(remanopt.load(name))._repr_markdown_()):
        assert formula.isascii()
        assert formula.count("{") == formula.count("}")


def test_the_command_takes_changes_and_own_rules(cli, folder):
    rule = "import pyomo.environ as pyo\ndef few(m, _):\n    m.few = pyo.Constraint(expr=m.k['A'] <= 7)\n"
    (folder / "few_rule.py").write_text(rule)
    words = "equations table1 --set max_open_classes=2 --extend few_rule.py:few"
    ran = cli(words)
    assert (ran.status, ran.err) == (0, "")
    assert "Σ[i ∈ I] open[i] ≤ max_open_classes\n  own rule few\n      k[A] ≤ 7\n" in ran.out
    statements = cli(words, "--json").json["statements"]
    assert [row["name"] for row in statements if row["part"] == "constraint"] == [
        "availability",
        "max_open_classes",
        "few",
    ]
