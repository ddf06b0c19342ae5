"""`python -m mnl_ref.oracle.serve MODULE:FACTORY` puts a Python factory behind the line protocol.

That is how `mnl-ref check` survives a Python candidate that hangs, prints or exits.
"""

import importlib
import json
import os
import sys
from functools import reduce
from pathlib import Path
from typing import Any

from mnl_ref.oracle.candidate import CandidateError, InProcess, UnsupportedError, raised
from mnl_ref.oracle.protocol import setting_of


def _load(target: str) -> Any:
    module, _, name = target.rpartition(":")
    if module.endswith(".py"):
        sys.path.insert(0, str(Path(module).parent))
        module = Path(module).stem
    try:
        return reduce(getattr, name.split("."), importlib.import_module(module))
    except (ImportError, AttributeError, SyntaxError) as error:
        sys.exit(f"cannot load {target}: {error}")
    except Exception as error:
        sys.exit(f"cannot load {target}: {raised(error)}")


def main(target: str) -> None:
    """Answer messages until the input ends."""
    messages, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # whatever the candidate prints goes to standard error
    candidate = InProcess(_load(target))
    for line in messages:
        message = json.loads(line)
        reply: dict[str, Any]
        try:
            starting = message["type"] == "start"
            offer = candidate.start(setting_of(message)) if starting else candidate.answer(message["product"])
            reply = {"assortment": offer}
        except UnsupportedError as reason:
            reply = {"unsupported": str(reason)}
        except CandidateError as error:
            sys.exit(str(error))
        print(json.dumps(reply), file=replies, flush=True)


if __name__ == "__main__":
    main(sys.argv[1])
