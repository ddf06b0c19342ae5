"""Tell the user's own modules from libraries, and keep one piece of code's imports from the next."""

import re
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

LIBRARY_FOLDERS = sysconfig.get_path("stdlib"), str(Path(__file__).parents[2] / "_")[:-1]
INSTALLED_OR_BINARY = re.compile(r"(site|dist)-packages|\.(so|pyd)$")


def is_own(name: str) -> bool:
    """Whether the module of this name is loaded, and is no part of Python, of mnl_ref or of an installed package."""
    package = getattr(sys.modules.get(name.partition(".")[0]), "__dict__", {})
    place = package.get("__file__") or "".join(package.get("__path__", ()))
    return bool(place) and not place.startswith(LIBRARY_FOLDERS) and not INSTALLED_OR_BINARY.search(place)


@contextmanager
def own_imports(folders: Iterable[str] = (), blocked: Iterable[str] = ()) -> Iterator[None]:
    """A block that looks for modules in `folders` first, and afterwards forgets those of the user's that it imported.

    It cannot import a module in `blocked`, unless that is loaded already.
    """
    path = list(sys.path)
    loaded = set(sys.modules)
    absent = set(blocked) - loaded
    sys.path[:0] = folders
    sys.modules.update(dict.fromkeys(absent))  # type: ignore[arg-type]  # None there makes an import fail
    try:
        yield
    finally:
        sys.path[:] = path
        for name in absent.union(filter(is_own, sys.modules.keys() - loaded)):
            sys.modules.pop(name, None)
