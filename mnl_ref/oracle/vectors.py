"""Test vectors: stored choices, and the one right offer before each.

The choices are data (vectors.json), so an id means the same in every release. The offers are the
reference's. The tests show that none is a tie, and that the oracle's own optimiser agrees.
"""

import json
from importlib import resources
from itertools import groupby
from typing import Any

from mnl_ref.oracle.candidates.protocol import setting_of
from mnl_ref.oracle.explaining.fit import exposure
from mnl_ref.oracle.paper.history import Played
from mnl_ref.oracle.paper.variants import DEFAULT_TOLERANCE, KNOWN, Variant
from mnl_ref.policies import POLICIES
from mnl_ref.simulation import Step

VERSION = 1
STEP_8 = "offer the least-offered products under the threshold, lowest number first, as many as fit"


def _stored(name: str) -> Any:
    return json.loads(resources.files("mnl_ref.oracle").joinpath(name).read_text(encoding="utf-8"))


def _vector(stored: dict[str, Any]) -> dict[str, Any]:
    setting = setting_of(stored["start"])
    policy = POLICIES[stored["algorithm"]](
        setting.revenues, setting.constraint, setting.horizon, setting.seed
    )
    steps = []
    for letter in stored["choices"]:  # a digit is a product, and a dot is no purchase
        steps.append(Step(tuple(policy.select()), None if letter == "." else int(letter)))
        policy.observe(steps[-1].chosen)
    variant = Variant(stored["algorithm"], DEFAULT_TOLERANCE)
    exposed, _ = exposure(variant, lambda: Played(setting, steps).tables)
    return (
        {key: stored[key] for key in ("id", "description", "algorithm", "start")}
        | ({"assumes": STEP_8} if stored["algorithm"] == "general-ucb" else {})
        | {
            "exposes": [name for name in KNOWN if name in exposed],
            "steps": [
                {"assortment": list(step.offered), "choice": step.chosen, "repeat": len(list(run))}
                for step, run in groupby(steps)
            ],
        }
    )


def vectors() -> dict[str, Any]:
    """The document that `mnl-ref vectors` prints."""
    return {
        "format": "mnl-ref-vectors",
        "version": VERSION,
        "vectors": list(map(_vector, _stored("vectors.json")["vectors"])),
    }


def schema() -> dict[str, Any]:
    """The JSON Schema of that document."""
    return dict(_stored("vectors.schema.json"))
