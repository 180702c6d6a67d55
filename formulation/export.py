"""The model as an LP or MPS file."""

from __future__ import annotations

import re
import unicodedata
from pathlib import Path
from typing import Any

from ..instances import Instance, InstanceError
from ..instances.files import atomic
from .limits import shared_limits
from .model import build_model

RELAXATION = (
    "With stations this model is a relaxation: tangents overestimate revenue, so its optimum is an upper bound."
)


def export_model(instance: Instance, path: Path, encoding: str) -> list[str]:
    """Write the whole model, in the format of the file's ending. Returns warnings."""
    kind = path.suffix.lower().removeprefix(".")
    if kind not in ("lp", "mps"):
        raise InstanceError(f"{path}: unknown kind of file; end the name with .lp or .mps")
    model = build_model(instance, encoding)
    del model.k, model.open  # second names for the classes' variables, which the MPS writer would list twice
    with atomic(path) as draft:
        model.write(str(draft), io_options={"labeler": _Labeler(instance, model)})
        if instance.stations:
            comment = "\\" if kind == "lp" else "*"
            draft.write_text(f"{comment} {RELAXATION}\n{draft.read_text()}")
    warnings = [RELAXATION] if instance.stations else []
    largest = max(max(map(abs, c.revenue_table or [c.price or 0.0])) for c in instance.classes)
    if largest and not 1e-3 <= largest <= 1e9:
        warnings.append(
            "the file keeps the instance's money, whose size can mislead a solver; restate it in other units"
        )
    return warnings


def _word(name: str) -> str:
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return re.sub(r"[^A-Za-z0-9]+", "_", letters).strip("_")[:32]


class _Labeler:
    """Names like k_c0_Grade_A. The class's number keeps them apart; its name is there for the reader."""

    def __init__(self, instance: Instance, model: Any) -> None:
        self.model = model
        self.classes = [f"c{i}_{_word(c.name)}".rstrip("_") for i, c in enumerate(instance.classes)]
        self.limits = [
            f"{limit.place[2]}_r{limit.place[1]}_{_word(instance.resources[int(limit.place[1])].name)}".rstrip("_")
            if len(limit.place) > 1
            else str(limit.place[0])
            for limit in shared_limits(instance)
        ]

    def __call__(self, item: Any) -> str:
        name, index, block = item.parent_component().local_name, item.index(), item.parent_block()
        if block is not None and block.parent_component() is self.model.classes:
            name = f"{name}_{self.classes[block.index()]}"
        elif name == "availability":
            return f"{name}_{self.classes[index]}"
        elif name in ("limit", "overtime"):
            return self.limits[index] if name == "limit" else f"overtime_{self.limits[index]}"
        steps = () if index is None else index if isinstance(index, tuple) else (index,)
        return f"{name}({','.join(map(str, steps))})" if steps else str(name)
