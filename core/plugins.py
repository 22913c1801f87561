"""Drivers and procedures from elsewhere: installed packages, and files that the user names.

No input file can name one, so opening a bench or a run never executes code.
"""

import functools
import importlib.util
import inspect
import sys
import traceback
from collections.abc import Callable, Iterable
from importlib import metadata
from pathlib import Path
from typing import Any, TypeVar

from rfbench.core.errors import InputError

T = TypeVar("T")
_from_files: dict[Path, list[type]] = {}
_functions: dict[str, Callable[..., Any]] = {}


def load_plugin(file: str | Path) -> None:
    """Run a Python file, and offer each driver and procedure in it that sets a `name`."""
    path = Path(file).resolve()
    spec = importlib.util.spec_from_file_location(f"rfbench_plugin_{path.stem}", path)
    if spec is None or spec.loader is None or not path.is_file():
        raise InputError(f"{file}: no such Python file. Check the name and the folder.")
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except Exception as error:
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path)]
        place = f"{file}, line {lines[-1]}" if lines else file
        raise InputError(f"{place}: {type(error).__name__}: {error}. Correct the plugin.") from error
    own = (value for _, value in inspect.getmembers(module, inspect.isclass) if value.__module__ == spec.name)
    _from_files[path] = [value for value in own if "name" in vars(value)]
    _functions.update((n, f) for n, f in inspect.getmembers(module, inspect.isfunction) if f.__module__ == spec.name)


def function(name: str) -> Callable[..., Any] | None:
    return _functions.get(name)


@functools.cache
def _installed(group: str) -> list[Any]:
    loaded = []
    for entry_point in metadata.entry_points(group=group):
        try:
            loaded.append(entry_point.load())
        except Exception as error:
            raise InputError(
                f"The plugin {entry_point.value} cannot be loaded ({error}). Repair or remove it."
            ) from error
    return loaded


def classes(group: str, base: type[T]) -> list[type[T]]:
    found = [*_installed(group), *(value for values in _from_files.values() for value in values)]
    return [value for value in found if inspect.isclass(value) and issubclass(value, base)]


def by_name(found: Iterable[type[T]]) -> dict[str, type[T]]:
    named: dict[str, type[T]] = {}
    for value in found:
        name = getattr(value, "name")  # noqa: B009
        if named.setdefault(name, value) is not value:
            raise InputError(f"The plugin {value.__module__} uses the name {name}, which is taken. Give it another.")
    return named
