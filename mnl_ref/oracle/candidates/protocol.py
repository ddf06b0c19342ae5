"""The messages of the line protocol, version 1. docs/oracle.md is its specification."""

import json
from dataclasses import fields
from functools import lru_cache
from typing import Any

from mnl_ref.inputs import InputError
from mnl_ref.oracle.paper.families import KINDS, kind_of
from mnl_ref.oracle.paper.history import Setting

VERSION = 1
FINISHED = {"finished": True}  # the reply of a loop that has returned


def start_message(setting: Setting) -> dict[str, Any]:
    """The message that begins a run."""
    kind = kind_of(setting.constraint)
    constraint = {"kind": kind} | {
        key.name: getattr(setting.constraint, key.name) for key in fields(KINDS[kind])
    }
    return {
        "type": "start",
        "protocol": VERSION,
        "revenues": list(setting.revenues),
        "constraint": {key: value for key, value in constraint.items() if value is not None},
        "horizon": setting.horizon,
        "seed": setting.seed,
    }


def setting_of(message: dict[str, Any]) -> Setting:
    """The inverse of `start_message`."""
    described = dict(message["constraint"])
    constraint = KINDS[described.pop("kind")](**described)
    return Setting(tuple(message["revenues"]), constraint, message["horizon"], message["seed"])


@lru_cache  # a run repeats the same few offers
def parse_reply(line: bytes, *, starting: bool) -> dict[str, Any]:
    """A candidate's line: it holds a list `assortment` or, in answer to a start, `unsupported`; or it is FINISHED."""
    try:
        answer = json.loads(line)
    except (ValueError, RecursionError):
        problem = ", which is not JSON; send other output to standard error"
    else:
        if isinstance(answer, dict) and (answer == FINISHED or (starting and "unsupported" in answer)):
            return answer
        if isinstance(answer, dict) and isinstance(offer := answer.get("assortment"), list):
            return answer | {
                "assortment": [int(x) if type(x) is float and x.is_integer() else x for x in offer]
            }
        problem = '; a reply looks like {"assortment": [0, 2]}'
    raise InputError(f"wrote {line[:200].decode(errors='replace')!r}{problem}")
