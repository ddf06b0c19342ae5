"""Tell the user's own modules from libraries, and keep one piece of code's imports from the next."""

import os
import re
import sys
import sysconfig
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

LIBRARY_FOLDERS = sysconfig.get_path("stdlib"), f"{Path(__file__).parents[2]}{os.sep}"
INSTALLED_OR_BINARY = re.compile(r"(site|dist)-packages|\.(so|pyd)$")


def is_own(name: str) -> bool:
    """Whether the module of this name is loaded, and is no part of Python, of mnl_ref or of an installed package."""
    package = getattr(sys.modules.get(name.partition(".")[0]), "__dict__", {})
    place = package.get("__file__") or "".join(package.get("__path__", ()))
    return bool(place) and not place.startswith(LIBRARY_FOLDERS) and not INSTALLED_OR_BINARY.search(place)


class Imports:
    """What an `import` would find just now: the search path, and the user's modules that are loaded."""

    def __init__(self) -> None:
        self.path = list(sys.path)
        loaded = dict(sys.modules)
        packages = {name for name in loaded if "." not in name and is_own(name)}
        self.modules = {name: loaded[name] for name in loaded if name.partition(".")[0] in packages}

    def __getstate__(self) -> dict[str, Any]:
        """A copy has no modules. None in their place makes an import fail, which is better than one from disk."""
        return {"path": self.path, "modules": dict.fromkeys(self.modules)}


@contextmanager
def importing(path: Iterable[str], modules: Mapping[str, Any]) -> Iterator[None]:
    """A block that has these modules, and looks for others on this path first. It leaves none of the user's behind."""
    path_before = list(sys.path)
    before = dict(sys.modules)
    sys.path[:0] = path
    sys.modules.update(modules)
    try:
        yield
    finally:
        sys.path[:] = path_before
        for name in {*modules, *filter(is_own, sys.modules.keys() - before.keys())}:
            sys.modules.pop(name, None)
            if name in before:
                sys.modules[name] = before[name]
