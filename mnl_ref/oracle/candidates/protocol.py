"""The messages of the line protocol, version 1. docs/oracle.md is its specification."""

import json
from typing import Any

from mnl_ref.constraints import Cardinality, Constraint, Linear, Partition, Unconstrained
from mnl_ref.inputs import InputError
from mnl_ref.oracle.candidates.history import Setting

VERSION = 1
KINDS: dict[str, tuple[type[Constraint], tuple[str, ...]]] = {
    "none": (Unconstrained, ()),
    "cardinality": (Cardinality, ("max_size",)),
    "partition": (Partition, ("groups", "limits", "max_size")),
    "linear": (Linear, ("matrix", "bounds")),
}


def kind_of(constraint: Constraint) -> str:
    """The constraint's name in the protocol."""
    return next(kind for kind, (family, _) in KINDS.items() if isinstance(constraint, family))


def start_message(setting: Setting) -> dict[str, Any]:
    """The message that begins a run."""
    kind = kind_of(setting.constraint)
    constraint = {"kind": kind} | {key: getattr(setting.constraint, key) for key in KINDS[kind][1]}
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
    family, keys = KINDS[message["constraint"]["kind"]]
    constraint = family(*(message["constraint"].get(key) for key in keys))
    return Setting(tuple(message["revenues"]), constraint, message["horizon"], message["seed"])


def parse_reply(line: bytes, *, starting: bool) -> dict[str, Any]:
    """A candidate's line: it holds a list `assortment`, or, in answer to a start, `unsupported`."""
    try:
        answer = json.loads(line)
    except (ValueError, RecursionError):
        problem = ", which is not JSON; send other output to standard error"
    else:
        if isinstance(answer, dict) and starting and "unsupported" in answer:
            return answer
        if isinstance(answer, dict) and isinstance(offer := answer.get("assortment"), list):
            return answer | {
                "assortment": [int(x) if type(x) is float and x.is_integer() else x for x in offer]
            }
        problem = '; a reply looks like {"assortment": [0, 2]}'
    raise InputError(f"wrote {line[:200].decode(errors='replace')!r}{problem}")
