"""Say where in the Python source a proof about it broke, as far as that is known."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from proofs_checks.formal.source.expressions import coq_name
from proofs_checks.formal.source.live import place


def located(refusal: str, texts: Mapping[str, str], translated: Iterable[Any]) -> str:
    """Coq's refusal, after the places of the functions that the broken lemma, or the comment above it, names."""
    places = []
    if at := re.search(r'(\w+)\.v", line (\d+)', refusal):
        before = "\n".join(texts[at[1]].splitlines()[: int(at[2])])
        lemma = before.removesuffix("Qed.").rpartition("Qed.")[2]
        for function in filter(callable, translated):
            if coq_name(function) in re.findall(r"\w+", lemma) and place(function).startswith("mnl_ref"):
                places.append(f"{function.__qualname__} at {place(function)}")
    return f"the proof about {', '.join(places) or 'the source'} does not go through: {refusal}"
