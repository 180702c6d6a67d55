"""The bundled examples, by name. The first line of each file is its description."""

from __future__ import annotations

from pathlib import Path


def example_files() -> dict[str, Path]:
    return {path.stem: path for path in sorted(Path(__file__).parent.glob("*/*.toml"), key=lambda p: p.stem)}


def descriptions() -> dict[str, str]:
    return {
        name: path.read_text(encoding="utf-8").partition("\n")[0].removeprefix("# ")
        for name, path in example_files().items()
    }
