"""Print pip constraints that hold each dependency in pyproject.toml at the lowest version that it declares."""

import re
import sys
import tomllib
from pathlib import Path

FLOOR = re.compile(r"(?P<name>[\w.-]+)(\[.*\])?>=(?P<version>[\d.]+)")


def main() -> None:
    project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
    for requirement in project["dependencies"]:
        if not FLOOR.match(requirement):
            sys.exit(f"pyproject.toml: {requirement} has no lowest version; add one, like {requirement}>=1.0")
    for requirement in project["dependencies"] + project["optional-dependencies"]["test"]:
        if floor := FLOOR.match(requirement):
            print(f"{floor['name']}=={floor['version']}")


if __name__ == "__main__":
    main()
