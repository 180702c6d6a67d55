"""The keys that a sweep or a scenario may vary."""

from __future__ import annotations

from .errors import ContentError, Place, suggestion
from .instance import Instance
from .key_facts import KeyFacts
from .keys import KEYS, once_for_each_instance
from .overrides import LISTS, SECTIONS, Places


def numeric_place(instance: Instance, key: str) -> Place:
    """Unlike `--set`, such a key adds no resource, station or delivery."""
    place = _places_in(instance).locate(key)
    entries = getattr(instance, str(place[0])) if place[0] in LISTS and len(place) > 1 else None
    if entries is not None and int(place[1]) >= len(entries):
        if place[0] == "deliveries":
            raise ContentError(f"{key}: the instance has only {len(entries):,} deliveries; give one of their numbers")
        name = key.split(".")[1]
        raise ContentError(f"{key}: the instance has no {name!r}; {suggestion(name, [e.name for e in entries])}")
    facts = _facts_at(place)
    if (facts and not facts.is_number) or (len(place) <= 3 and place[-1] in LISTS):
        raise ContentError(f"{key}: only a numeric key can be varied")
    return place


@once_for_each_instance
def _places_in(instance: Instance) -> Places:
    """A scenario table may have thousands of keys. What a wrong one adds here is never taken for an entry."""
    outline = {section: [{"name": entry.name} for entry in getattr(instance, section)] for section in SECTIONS}
    return Places(outline | {"deliveries": [{} for _ in instance.deliveries]}, may_add=False)


def is_whole(place: Place) -> bool:
    """Whether the key counts things."""
    facts = _facts_at(place)
    return facts is not None and facts.is_whole


def _facts_at(place: Place) -> KeyFacts | None:
    """None for an unknown key, and within a table of names, where the last step is the user's own word."""
    name = "period" if place[-1] == "date" else str(place[-1])  # two names for one key
    return KEYS.get(name) if len(place) <= 3 else None
