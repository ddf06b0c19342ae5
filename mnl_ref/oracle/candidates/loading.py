"""Find what MODULE:NAME names. MODULE is a module's name, or the path of a `.py` file."""

import importlib
import sys
from functools import reduce
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any

from mnl_ref.inputs import InputError, expect
from mnl_ref.oracle.candidates.base import raised


def _load_file(path: Path) -> ModuleType:
    """That very file, even if a module of its name is loaded already or comes first on the path."""
    name = f"candidate_{path.stem}" if path.stem in sys.modules else path.stem
    spec = spec_from_file_location(name, path)
    if not path.is_file() or spec is None or spec.loader is None:
        raise ImportError(f"there is no file {path}")
    sys.path.insert(0, str(path.parent))
    module = sys.modules[name] = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def load_code(target: str) -> Any:
    """The class or function. InputError says why there is none."""
    source, _, name = target.rpartition(":")
    try:
        module = _load_file(Path(source)) if source.endswith(".py") else importlib.import_module(source)
        code = reduce(getattr, name.split("."), module)
        expect(callable(code), code, "it must be a class or a function")
    except (ImportError, AttributeError, SyntaxError, InputError) as error:
        raise InputError(f"cannot load {target}: {error}") from error
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot load {target}: {raised(error)}") from error
    return code
