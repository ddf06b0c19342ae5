"""`python -m mnl_ref.oracle.serve MODULE:FACTORY` puts a Python factory or loop behind the line protocol.

That is how `mnl-ref check` survives a Python candidate that hangs, prints or exits.
"""

import importlib
import json
import os
import sys
from functools import lru_cache, reduce
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from mnl_ref.inputs import InputError
from mnl_ref.oracle.candidates.base import CandidateError, FinishedError, UnsupportedError, raised
from mnl_ref.oracle.candidates.factory import InProcess
from mnl_ref.oracle.candidates.protocol import FINISHED, setting_of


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


def _load(target: str) -> InProcess:
    source, _, name = target.rpartition(":")
    try:
        module = _load_file(Path(source)) if source.endswith(".py") else importlib.import_module(source)
        code: Any = reduce(getattr, name.split("."), module)
        return InProcess(code)
    except (ImportError, AttributeError, SyntaxError, InputError) as error:
        sys.exit(f"cannot load {target}: {error}")
    except Exception as error:
        sys.exit(f"cannot load {target}: {raised(error)}")


def _plain(value: object) -> object:
    return value.item() if isinstance(value, np.generic) else repr(value)


def main(target: str) -> None:
    """Answer messages until the input ends. Offers go as they were written, for the oracle to read."""
    messages = os.fdopen(os.dup(0), "rb")
    replies = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # whatever the candidate prints goes to standard error
    candidate = _load(target)
    decode = lru_cache(json.loads)  # a run repeats the same few choices
    encode = json.JSONEncoder(default=_plain).encode
    for line in messages:
        message = decode(line)
        reply: dict[str, Any] = {}
        try:
            if message["type"] == "start":
                reply["accepts"] = sorted(candidate.accepts)
                reply["assortment"] = candidate.begin(setting_of(message))
            else:
                reply["assortment"] = candidate.reply(message["product"])
        except UnsupportedError as reason:
            reply["unsupported"] = str(reason)
        except FinishedError:
            reply = FINISHED
        except CandidateError as error:
            sys.exit(str(error))
        print(encode(reply), file=replies, flush=True)


if __name__ == "__main__":
    main(sys.argv[1])
