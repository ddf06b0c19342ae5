"""The messages of the line protocol, version 1. docs/oracle.md is its specification."""

from typing import Any

from mnl_ref.constraints import Cardinality, Constraint, Linear, Partition, Unconstrained
from mnl_ref.oracle.history import Setting

VERSION = 1
KINDS: dict[str, tuple[type[Constraint], tuple[str, ...]]] = {
    "none": (Unconstrained, ()),
    "cardinality": (Cardinality, ("max_size",)),
    "partition": (Partition, ("groups", "limits")),
    "linear": (Linear, ("matrix", "bounds")),
}


def kind_of(constraint: Constraint) -> str:
    """The constraint's name in the protocol."""
    return next(kind for kind, (family, _) in KINDS.items() if isinstance(constraint, family))


def start_message(setting: Setting) -> dict[str, Any]:
    """The message that begins a run."""
    kind = kind_of(setting.constraint)
    return {
        "type": "start",
        "protocol": VERSION,
        "revenues": list(setting.revenues),
        "constraint": {"kind": kind} | {key: getattr(setting.constraint, key) for key in KINDS[kind][1]},
        "horizon": setting.horizon,
        "seed": setting.seed,
    }


def setting_of(message: dict[str, Any]) -> Setting:
    """The inverse of `start_message`."""
    family, keys = KINDS[message["constraint"]["kind"]]
    constraint = family(*(message["constraint"][key] for key in keys))
    return Setting(tuple(message["revenues"]), constraint, message["horizon"], message["seed"])
