"""The model as an LP or MPS file."""

from __future__ import annotations

import contextlib
import re
import unicodedata
from pathlib import Path
from typing import Any

from ..instances import Instance, InstanceError
from ..instances.writing import atomic
from .choice import formulation_of, model_and_warnings
from .encodings import EncodingChoice
from .rows import minimising
from .rules.catalogue import general_rows, linking_rules
from .rules.own import own_rules
from .rules.shape import Rule, indexed_name

_COMMENT_MARKS = {".lp": "\\", ".mps": "*"}
_LONGEST_SUBSCRIPT = 64
"""CBC takes names of up to 100 characters."""
_MINIMISING = "This file minimises minus the profit."
_MPS_MAXIMISES = (
    "MPS has no agreed way to maximise: CBC would minimise this file without failing, and GLPK cannot read it; "
    "for them, add --minimise"
)


def export_model(instance: Instance, path: Path, encoding: EncodingChoice, minimise: bool = False) -> list[str]:
    """Write the whole model, in the format of the file's ending. Returns warnings."""
    ending = path.suffix.lower()
    if ending not in _COMMENT_MARKS:
        raise InstanceError(f"{path}: unknown kind of file; end the name with .lp or .mps")
    model, warnings = model_and_warnings(instance, encoding)
    del model.k, model.open  # second names for the classes' variables, which the MPS writer would list twice
    options: dict[str, Any] = {"labeler": Labeler(instance, model)}
    if minimise and ending == ".mps":
        options["skip_objective_sense"] = True  # minimising is the default, and GLPK refuses the section that says so

    if relaxation_note := relaxation_note_of(instance):
        warnings.insert(0, relaxation_note)
    comments = [*warnings, _MINIMISING] if minimise else list(warnings)
    with atomic(path) as draft, minimising(model) if minimise else contextlib.nullcontext():
        model.write(str(draft), io_options=options)
        if comments:
            header = "".join(f"{_COMMENT_MARKS[ending]} {comment}\n" for comment in comments)
            draft.write_text(header + draft.read_text())

    if ending == ".mps" and not minimise:
        warnings.append(_MPS_MAXIMISES)
    return warnings + about_money(instance)


def relaxation_note_of(instance: Instance) -> str | None:
    """Only a class's own price needs tangents, so where all the money comes from items, the model is exact."""
    has_only_items = instance.items and all(c.price is None for c in instance.classes)
    return None if has_only_items else formulation_of(instance).relaxation_note


def about_money(instance: Instance) -> list[str]:
    revenues = [revenue for c in instance.classes for revenue in c.revenue_table or [c.price or 0.0]]
    revenues += [price or 0.0 for item in instance.items for price in (item.price, *item.price_from.values())]
    revenues += [order.price or 0.0 for order in instance.orders]
    largest = max(map(abs, revenues))
    if not largest or 1e-3 <= largest <= 1e9:
        return []
    return ["the file keeps the instance's money, whose size can mislead a solver; restate it in other units"]


class Labeler:
    """Names like k_c0_Grade_A. The class's number keeps them apart; its name is there for the reader."""

    def __init__(self, instance: Instance, model: Any) -> None:
        self.model = model
        self.classes = [label(f"c{i}", c.name) for i, c in enumerate(instance.classes)]
        self.limits = [own for rule in linking_rules(instance) for own in _limit_labels(instance, rule)]
        general = general_rows(instance)
        users = {*own_rules(instance).general.rows, *own_rules(instance).variables}
        self.general = [
            label(f"rule{n}", row.name) if row in users else _label_of_ours(n, row.name)
            for n, row in enumerate(general.rows)
        ]
        names = {variable: indexed_name(variable.name, variable.subscript) for variable in general.variables}
        self.own = [
            label(f"own{n}", name) if variable in users else _label_of_ours(n, name)
            for n, (variable, name) in enumerate(names.items())
        ]

    def __call__(self, item: Any) -> str:
        name: str = item.parent_component().local_name
        index = item.index()
        block = item.parent_block()
        if block is not None and block.parent_component() is self.model.classes:
            return _indexed(f"{name}_{self.classes[block.index()]}", index)
        if name in ("availability", "shared_availability"):
            return f"availability_{self.classes[index]}"
        if name == "limit":
            return self.limits[int(index)]
        if name == "overtime":
            return f"overtime_{self.limits[index]}"
        if name == "general":
            return self.general[int(index)]
        if name == "own":
            return self.own[int(index)]
        return _indexed(name, index)


def label(number: str, name: str) -> str:
    return f"{number}_{_plain_word(name)[:32]}".rstrip("_")


def _label_of_ours(n: int, indexed: str) -> str:
    """Like sold_n12_web_fine_3, of "sold[web,fine,3]". Long names lose their middle, so that the period stays."""
    name, _, subscript = indexed.partition("[")
    word = _plain_word(subscript)
    if len(word) > _LONGEST_SUBSCRIPT:
        word = f"{word[: _LONGEST_SUBSCRIPT // 2]}_{word[-_LONGEST_SUBSCRIPT // 2 :]}"
    return f"{name}_n{n}_{word}".rstrip("_")


def _plain_word(name: str) -> str:
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return re.sub(r"[^A-Za-z0-9]+", "_", letters).strip("_")


def _limit_labels(instance: Instance, rule: Rule) -> list[str]:
    word = rule.key.rpartition(".")[2]
    if rule.resource is not None:
        word = label(f"{word}_r{rule.resource}", instance.resources[rule.resource].name)
    return [word] if len(rule.limits) == 1 else [f"{word}_{n}" for n in range(len(rule.limits))]


def _indexed(name: str, index: object) -> str:
    if index is None:
        return name
    steps = index if isinstance(index, tuple) else (index,)
    return f"{name}({','.join(map(str, steps))})"
