"""`schema`."""

from __future__ import annotations

from ...files.schema import json_schema
from ...terminal import print_json
from ..common import AsJson


def schema_command(as_json: AsJson = False) -> None:
    """Print the JSON Schema of an instance file, for editors."""
    print_json(json_schema())
