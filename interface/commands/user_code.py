"""A user's own function or encoding, found by the name that a command line gives it."""

from __future__ import annotations

import contextlib
import functools
import importlib
import importlib.util
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from types import ModuleType
from typing import Any

from ...formulation.encodings import Encoding, EncodingChoice
from ...formulation.encodings.own import OwnEncoding
from ...instances import Instance, InstanceError
from ...instances.errors import described, suggestion


@contextlib.contextmanager
def running_user_code(search_path: Sequence[str] | None = None) -> Iterator[None]:
    """Within the block, modules are found in the working folder, and what they print goes to standard error.

    Code that was found earlier gets the `search_path` of that time, since it may import its neighbours later.
    """
    before = list(sys.path)
    sys.path[:] = search_path or [str(Path.cwd()), *before]
    try:
        with contextlib.redirect_stdout(sys.stderr):
            yield
    finally:
        sys.path[:] = before


def find_function(name: str) -> Callable[..., Any]:
    """`name` is module:function or file.py:function. Call this within `running_user_code`."""
    function: Callable[..., Any] = _find(name, "function", callable)
    return function


def find_encoding(name: str) -> EncodingChoice:
    """A built-in one's name stays as it is. Any other is found like a function."""
    if ":" in name.strip(":"):
        with running_user_code():
            written = _find(name, "subclass of remanopt.Encoding named", _is_an_encoding)
            return OwnEncoding(written, around=functools.partial(running_user_code, list(sys.path)))
    if ".py" in name:
        raise InstanceError(f"{name}: give the file and the class, like mine.py:PickOne")
    return name


def _is_an_encoding(value: object) -> bool:
    is_a_subclass = isinstance(value, type) and issubclass(value, Encoding) and value is not Encoding
    return is_a_subclass or isinstance(value, Encoding)


def _find(name: str, what: str, fits: Callable[[object], bool]) -> Any:
    module_name, _, wanted = name.rpartition(":")  # the last colon, since a drive's letter has one too
    module = _imported(name, module_name)
    found = getattr(module, wanted, None)
    if not fits(found):
        defined = [key for key, value in vars(module).items() if fits(value) and not key.startswith("_")]
        raise InstanceError(f"{name}: {module_name} has no {what} {wanted!r}; {suggestion(wanted, defined)}")
    return found


class NamedRule:
    """A function for `extend`, as --extend names it. Another process finds it again by that name."""

    def __init__(self, name: str) -> None:
        if ":" not in name.strip(":"):
            raise InstanceError(f"--extend {name}: give the file and the function, like --extend mine.py:fair")
        self._name = name
        self.__name__ = name.rpartition(":")[2]
        with running_user_code():
            self._function = find_function(name)
            self._search_path = list(sys.path)

    def __call__(self, model: Any, instance: Instance) -> Any:
        with running_user_code(self._search_path):
            return self._function(model, instance)

    def __reduce__(self) -> tuple[Any, ...]:
        return _rule_named, (self._name,)


@functools.cache  # a worker gets the instance with every task, but runs the file only once
def _rule_named(name: str) -> NamedRule:
    return NamedRule(name)


def _imported(name: str, module_name: str) -> ModuleType:
    is_file = module_name.endswith(".py")
    if is_file and not Path(module_name).is_file():
        raise InstanceError(f"{name}: there is no file {module_name}; give its path from the working folder")
    importlib.invalidate_caches()
    try:
        return _from_file(Path(module_name)) if is_file else importlib.import_module(module_name)
    except (Exception, SystemExit) as error:
        # Either it, or a package that it lies in; and not something that it imports.
        if isinstance(error, ModuleNotFoundError) and f"{module_name}.".startswith(f"{error.name}."):
            cure = "run this in its folder, or give its file, like folder/mine.py:function"
            raise InstanceError(f"{name}: there is no module {module_name}; {cure}") from None
        raise InstanceError(f"{name}: importing {module_name} raised {described(error)}; correct that first") from None


def _from_file(path: Path) -> ModuleType:
    sys.path.insert(0, str(path.resolve().parent))  # as for a script, which may import its neighbours
    # Under a name of its own, so that a file like random.py takes no other module's place.
    spec = importlib.util.spec_from_file_location(f"_remanopt_user_{path.stem}", path)
    assert spec is not None
    assert spec.loader is not None
    module = importlib.util.module_from_spec(spec)
    sys.modules[spec.name] = module
    spec.loader.exec_module(module)
    return module
