"""The JSON Schema of an instance file, for editors."""

from __future__ import annotations

from typing import Any

from ...instances.instance import Instance
from ...instances.keys import FORMAT
from ...instances.readers.exports.source import Source
from ...instances.readers.selling.order_source import OrderSource


def json_schema() -> dict[str, Any]:
    schema = Instance.model_json_schema()
    keys = schema["properties"]
    keys["$schema"] = {"type": "string", "description": "Where an editor finds this schema"}
    keys["format"]["maximum"] = FORMAT
    keys["classes"] = {
        "description": "The quality classes, or the path of a CSV file of them",
        "anyOf": [{"type": "array", "items": keys["classes"]["items"], "minItems": 1}, {"type": "string"}],
    }
    schema["$defs"]["Source"] = Source.model_json_schema()
    export = [{"type": "string"}, {"$ref": "#/$defs/Source"}]
    keys["deliveries"] = {
        "description": "With a horizon: the returns and items that arrive later, or an export of them",
        "anyOf": [{"type": "array", "items": keys["deliveries"]["items"]}, *export],
    }
    keys["on_hand"] = {"description": "A stock list, which gives classes and items their counts", "anyOf": export}
    keys["prices"] = {"description": "A price list, which gives classes and items their prices", "anyOf": export}
    schema["$defs"]["OrderSource"] = OrderSource.model_json_schema()
    keys["orders"] = {
        "description": "The units of items that customers have been promised, or an export of them",
        "anyOf": [{"type": "array", "items": keys["orders"]["items"]}, export[0], {"$ref": "#/$defs/OrderSource"}],
    }
    delivery = schema["$defs"]["Delivery"]
    delivery["properties"]["date"] = {**delivery["properties"]["period"], "title": "Date", "description": "As period"}
    delivery["required"].remove("period")
    delivery["oneOf"] = [{"required": ["period"]}, {"required": ["date"]}]
    heading = {"title": "remanopt instance", "description": f"An instance file, format {FORMAT}"}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema, **heading}
