"""`python -m mnl_ref.oracle.serve MODULE:FACTORY` puts a Python factory or loop behind the line protocol.

That is how `mnl-ref check` survives a Python candidate that hangs, prints or exits.
"""

import json
import os
import sys
from functools import lru_cache
from typing import Any

import numpy as np

from mnl_ref.inputs import InputError
from mnl_ref.oracle.candidates.base import CandidateError, FinishedError, UnsupportedError, valid_state
from mnl_ref.oracle.candidates.factory import InProcess
from mnl_ref.oracle.candidates.loading import load_code
from mnl_ref.oracle.candidates.protocol import FINISHED, setting_of


def _plain(value: object) -> object:
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else repr(value)


def main(target: str) -> None:
    """Answer messages until the input ends. Offers go as they were written, for the oracle to read."""
    messages = os.fdopen(os.dup(0), "rb")
    replies = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # whatever the candidate prints goes to standard error
    try:
        candidate = InProcess(load_code(target))
    except InputError as error:
        sys.exit(str(error))
    decode = lru_cache(json.loads)  # a run repeats the same few choices
    encode = json.JSONEncoder(default=_plain).encode
    for line in messages:
        message = decode(line)
        reply: dict[str, Any] = {}
        try:
            if message["type"] == "start":
                setting = setting_of(message)
                reply["accepts"] = sorted(candidate.accepts)
                reply["assortment"] = candidate.begin(setting)
                reply["state"] = candidate.shows_state
            elif message["type"] == "state":
                reply = valid_state(candidate.show(), len(setting.revenues))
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
