"""Work that waits for its first use, since enabling Versor is part of every start of Blender."""

import re
import sys
from functools import cache, partial
from importlib import import_module
from pathlib import Path
from typing import Any, AnyStr, cast


class _Pattern:
    def __init__(self, source: str | bytes, flags: int) -> None:
        self._arguments: tuple[Any, int] = source, flags

    def __getattr__(self, name: str) -> Any:
        value = getattr(re.compile(*self._arguments), name)
        setattr(self, name, value)  # later uses find it without this method
        return value


def lazy_pattern(source: AnyStr, flags: int = 0) -> re.Pattern[AnyStr]:
    """As `re.compile`, for a module's constants. Call the result's methods; `re`'s functions refuse it."""
    return cast(re.Pattern[AnyStr], _Pattern(source, flags))


class _Module:
    """Not `importlib.util.LazyLoader`, whose modules any add-on's search of `sys.modules` would load."""

    __slots__ = ("_imported",)  # so that `__dict__` is the module's too

    def __init__(self, name: str) -> None:
        object.__setattr__(self, "_imported", cache(partial(import_module, name)))

    def __getattr__(self, name: str) -> Any:
        return getattr(self._imported(), name)

    def __setattr__(self, name: str, value: Any) -> None:
        setattr(self._imported(), name, value)


def defer_modules(package_name: str, **homes: str) -> None:
    """Make `from package import _module` import it when one of its names is first used.

    Public modules, and `from package._module import name`, import at once as ever.
    `homes` gives the module of each name that the package itself offers.
    """
    package = sys.modules[package_name]
    folder = Path(package.__path__[0])

    def find(name: str) -> Any:
        if name in homes:
            return getattr(import_module(f"{package_name}.{homes[name]}"), name)
        is_internal = name.startswith("_") and not name.endswith("__")
        if is_internal and ((folder / f"{name}.py").is_file() or (folder / name).is_dir()):
            return vars(package).setdefault(name, _Module(f"{package_name}.{name}"))
        raise AttributeError(f"module {package_name!r} has no attribute {name!r}")

    vars(package).update(__getattr__=find, __dir__=lambda: sorted({*vars(package), *homes}))
