"""`examples`."""

from __future__ import annotations

from ....instances.examples import descriptions
from ...listings.listing import Listing
from ...terminal import print_json, say, show
from ..common import AsJson


def examples_command(as_json: AsJson = False) -> None:
    """List the bundled examples. Any command takes an example's name in place of a file."""
    if as_json:
        print_json({"examples": [{"name": name, "description": text} for name, text in descriptions().items()]})
    else:
        say("Try: remanopt solve NAME", "bold")
        show(Listing("Examples", ("Name", "Description"), list(descriptions().items()), (0, 1)))
