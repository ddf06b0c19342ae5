"""The registry: one entry for each statement, in our own words. The entries are in the TOML files of this folder."""

import tomllib
from importlib import resources
from typing import Any

from proofs_checks.claims.entry import Claim, Erratum, Verdict

_TOPICS = ("upper_bound", "concentration", "extensions", "lower_bound")
_ORDER = ("theorem", "lemma", "corollary", "eq", "feedback", "kl")


def _unwrapped(value: Any) -> Any:
    """A value from a TOML file, with each text on one line."""
    if isinstance(value, dict):
        return {key: _unwrapped(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return tuple(map(_unwrapped, value))
    return " ".join(value.split()) if isinstance(value, str) else value


def _read(name: str) -> Any:
    return _unwrapped(tomllib.loads(resources.files(__name__).joinpath(f"{name}.toml").read_text("utf-8")))


def _claim(erratum: dict[str, Any] | None = None, **entry: Any) -> Claim:
    return Claim(**entry, erratum=Erratum(**erratum) if erratum else None)


_ALL = [_claim(**entry) for topic in _TOPICS for entry in _read(topic)["claim"]]
CLAIMS = {claim.id: claim for claim in sorted(_ALL, key=lambda c: (_ORDER.index(c.id.split("-")[0]), c.id))}

__all__ = ["CLAIMS", "Claim", "Verdict"]
