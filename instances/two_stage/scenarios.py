"""From rows of changed keys to scenarios, each an instance with a name and a probability."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..errors import ContentError, InstanceError, Place, first_few, nearest, suggestion
from ..instance import Instance, class_numbers
from ..keys import CALENDAR_KEYS, SETTING_KEYS, QualityClass, Resource
from ..numeric_keys import numeric_place
from ..overrides import ITEM_SECTIONS, NESTED
from ..sheets.notes import Notes
from ..values.fields import name_key
from .risk import proportion

NAME, PROBABILITY = "name", "probability"
_KEYS = {"classes": tuple(QualityClass.model_fields), "resources": tuple(Resource.model_fields)}
_SETTINGS = (PROBABILITY, *SETTING_KEYS)
_NEEDS_A_HORIZON = "this key needs a horizon, which a scenario cannot have; remove it"
_ROUNDED_SUM = 0.005
"""Probabilities that were typed to three digits, like 0.167 six times, miss 1 by less than this."""


class ScenarioRow(NamedTuple):
    source: str
    """The file, data frame or argument."""
    place: str
    """Like "row 3"."""
    name: str | None
    probability: Any
    changes: Mapping[str, Any]

    @property
    def where(self) -> str:
        return f"{self.source}, {self.place}" + (f" ({self.name})" if self.name else "")


@dataclass(frozen=True)
class Scenario:
    name: str
    probability: float
    instance: Instance


def scenario_place(instance: Instance, key: str) -> Place:
    """Raises ContentError unless a scenario may change this key."""
    if key.partition(".")[0] in ITEM_SECTIONS:
        raise ContentError(f"{key}: {_NEEDS_A_HORIZON}")
    place = numeric_place(instance, key)
    word = str(place[2] if len(place) > 2 else place[0])
    known = _KEYS.get(str(place[0])) or _SETTINGS
    if word in CALENDAR_KEYS and any(word in keys for keys in (_SETTINGS, *_KEYS.values())):
        raise ContentError(f"{key}: {_NEEDS_A_HORIZON}")
    if word not in known:
        cure = suggestion(word, known) if len(place) > 1 else _cure_for_a_bare_word(instance, word)
        raise ContentError(f"{key}: unknown key; {cure}")
    resources = [r.name for r in instance.resources]
    if word in NESTED and len(place) == 3:
        raise ContentError(f"{key}: name the resource too, as {key}.NAME")
    if word in NESTED and place[3] not in resources:
        raise ContentError(f"{key}: unknown resource {place[3]!r}; {suggestion(str(place[3]), resources)}")
    return place


def _cure_for_a_bare_word(instance: Instance, word: str) -> str:
    for section, keys in _KEYS.items():
        if word in keys:
            return f"it belongs to one of the {section}, as {section}.NAME.{word}"
    names = class_numbers(instance)
    if word not in names and (close := nearest(word, _SETTINGS)):
        return f"did you mean {close!r}?"
    return f"write it as --set does, like classes.{word if word in names else instance.classes[0].name}.count"


def scenarios_of(instance: Instance, rows: Sequence[ScenarioRow], notes: Notes) -> list[Scenario]:
    names = _names(rows)
    probabilities = _probabilities(rows, notes)
    checked_keys: set[str] = set()
    scenarios = []
    for row, name, probability in zip(rows, names, probabilities, strict=True):
        try:
            for key in row.changes:
                if key not in checked_keys:
                    scenario_place(instance, key)
            checked_keys.update(row.changes)
            changed = instance.replace(row.changes)
        except ContentError as error:
            raise InstanceError("\n".join(f"{row.where}: {line}" for line in str(error).split("\n"))) from None
        if probability:
            scenarios.append(Scenario(name, probability, changed))
        else:
            notes.add(row.where, "its probability is 0, so it is left out", "scenarios have a probability of 0")
    return scenarios


def _names(rows: Sequence[ScenarioRow]) -> list[str]:
    """A scenario without a name goes by its number."""
    names = [row.name or str(number) for number, row in enumerate(rows, 1)]
    first_with: dict[str, ScenarioRow] = {}
    for name, row in zip(names, rows, strict=True):
        first = first_with.setdefault(name_key(name), row)
        if first is not row:
            raise InstanceError(f"{row.where}: {first.place} is called {name!r} too; give each its own name")
    return names


def _probabilities(rows: Sequence[ScenarioRow], notes: Notes) -> list[float]:
    if all(row.probability is None for row in rows):
        return [1 / len(rows)] * len(rows)
    for row in rows:
        if row.probability is None:
            raise InstanceError(f"{row.where}: it has no probability, but others have; give one to all, or to none")
    given = [proportion(f"{row.where}: {PROBABILITY}", row.probability) for row in rows]

    total = math.fsum(given)
    if abs(total - 1) > _ROUNDED_SUM:
        terms = first_few([f"{own:.6g} in {row.place}" for own, row in zip(given, rows, strict=True)], 6)
        cure = 'make them add up to 1, with fractions like "1/3" if need be, or leave them out for equal chances'
        raise InstanceError(f"{rows[0].source}: the probabilities add up to {total:.6g} ({terms}); {cure}")
    if abs(total - 1) > 1e-6:
        notes.add(rows[0].source, f"the probabilities add up to {total:.8g}; they were divided by that sum")
    return [own / total for own in given]
