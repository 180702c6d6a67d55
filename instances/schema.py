"""The JSON Schema of an instance file, for editors."""

from __future__ import annotations

from typing import Any

from .instance import Instance
from .keys import FORMAT


def json_schema() -> dict[str, Any]:
    schema = Instance.model_json_schema()
    keys = schema["properties"]
    keys["$schema"] = {"type": "string", "description": "Where an editor finds this schema"}
    keys["format"]["maximum"] = FORMAT
    keys["classes"] = {
        "description": "The quality classes, or the path of a CSV file of them",
        "anyOf": [{"type": "array", "items": keys["classes"]["items"], "minItems": 1}, {"type": "string"}],
    }
    heading = {"title": "remanopt instance", "description": f"An instance file, format {FORMAT}"}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema, **heading}
