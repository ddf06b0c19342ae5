"""Test what is trusted: run small pieces of Python, and have Coq work out their translations on the same arguments."""

import ast
import re
import tomllib
from collections import Counter
from collections.abc import Callable, Iterator
from fractions import Fraction
from inspect import signature
from pathlib import Path
from random import Random
from textwrap import indent
from typing import Any

import numpy as np

from proofs_checks.checking import Bug, Grade, Record, Role, blank_record
from proofs_checks.formal import coq
from proofs_checks.formal.coq import listed
from proofs_checks.formal.source.expressions import coq_name, literal
from proofs_checks.formal.source.live import names
from proofs_checks.formal.source.translate import STRINGS, translate

SAMPLES = tomllib.loads(Path(__file__).with_name("samples.toml").read_text(encoding="utf-8"))
CASES = 30  # for each sample
# There are few values, so that ties and zeros are common.
AMOUNTS = [0.0, 0.5, 0.5, 1.0, 2.25, 3.0, 2.0**30]
REALS = [-1.5, -0.5, *AMOUNTS]
FRACTIONS = [Fraction(k, 3) for k in range(-1, 5)]
WHOLES = range(-2, 5)
# How to draw each kind of argument. The arrays of one case have the same length n.
KINDS: dict[str, Callable[[Random, int], Any]] = {
    "flag": lambda rng, n: rng.random() < 0.5,
    "whole": lambda rng, n: rng.choice(WHOLES),
    "choice": lambda rng, n: rng.choice([None, *range(4)]),
    "real": lambda rng, n: rng.choice(REALS),
    "amount": lambda rng, n: rng.choice(AMOUNTS),
    "mask": lambda rng, n: np.array(rng.choices([False, True], k=n)),
    "wholes": lambda rng, n: np.array(rng.choices(WHOLES, k=n)),
    "reals": lambda rng, n: np.array(rng.choices(REALS, k=n)),
    "amounts": lambda rng, n: np.array(rng.choices(AMOUNTS, k=n)),
    "places": lambda rng, n: rng.choices(range(-1, n), k=rng.randrange(4)),
    "offer": lambda rng, n: tuple(sorted(rng.sample(range(4), rng.randrange(5)))),
    "rows": lambda rng, n: [rng.sample(range(4), rng.randrange(3)) for _ in range(n)],
    "table": lambda rng, n: dict(zip(rng.sample([None, *range(4)], n), WHOLES, strict=False)),
    "counter": lambda rng, n: Counter({i: rng.choice([1, 2, 10**12]) for i in rng.sample(range(4), n // 2)}),
    "fraction": lambda rng, n: rng.choice(FRACTIONS),
    "fractions": lambda rng, n: np.array(rng.choices(FRACTIONS, k=n)),
}
# Some arguments are of another kind than the sample asks for. Only the optimiser ever holds Fractions.
STRAY_SHARE = 0.1
STRAYS = [kind for kind in KINDS if not kind.startswith("fraction")]
MUTANTS = {
    "NumPy counts positions from 1": Bug(np, "flatnonzero", lambda right, mask: right(mask) + 1),
    "NumPy's stable sort reverses ties": Bug(
        np, "argsort", lambda right, x, kind: np.lexsort((-np.arange(len(x)), x))
    ),
}
COVERS = (
    "Prelude.v and the translator, against Python and NumPy. Coq works out each sample on rational numbers, and must "
    "get Python's result, to within a millionth, or else give Error. Where Python raises, it must give Error."
)


def in_coq(value: Any) -> str:
    """A value as Prelude.v writes it, or Error if it has no such value."""
    match value:
        case np.ndarray():
            return f"(Seq Array {listed(map(in_coq, value))})"
        case list() | tuple():
            return f"(Seq {type(value).__name__.title()} {listed(map(in_coq, value))})"
        case dict():
            keys = ("None" if key is None else f"Some ({int(key)})" for key in value)
            rows = (f"({key}, {int(n)})%Z" for key, n in zip(keys, value.values(), strict=True))
            return f"({type(value).__name__.title()} {listed(rows)})"
        case np.generic():
            return in_coq(value.item())
    return literal(value) or "Error"


def functions(folder: Path) -> dict[str, Any]:
    """Each sample as a function. They are written to a file, because that is where the translator reads them."""
    text = SAMPLES["imports"]
    for number, body in enumerate(SAMPLES["bodies"]):
        parameters = sorted({name for name in names(ast.Load, ast.parse(body)) if name.rstrip("2") in KINDS})
        text += f"def sample_{number}({', '.join(parameters)}):\n{indent(body, '    ')}\n"
    (folder / "samples.py").write_text(text, encoding="utf-8")
    defined: dict[str, Any] = {"__name__": "samples"}
    exec(compile(text, folder / "samples.py", "exec"), defined)
    return {body: defined[f"sample_{number}"] for number, body in enumerate(SAMPLES["bodies"])}


def _cases(function: Any, rng: Random) -> Iterator[str]:
    """Generated arguments and Python's result, as Sampling.v takes them."""
    asked = [name.rstrip("2") for name in signature(function).parameters]
    for _ in range(CASES):
        n = rng.randint(1, 5)
        kinds = (rng.choice(STRAYS) if rng.random() < STRAY_SHARE else kind for kind in asked)
        arguments = [KINDS[kind](rng, n) for kind in kinds]
        try:
            with np.errstate(all="ignore"):
                result = in_coq(function(*arguments))
        except Exception:
            result = "Error"
        # The arguments are written out afterwards, so a call that changed one in secret would differ.
        yield f"({str('Fraction' in repr(arguments)).lower()}, {listed(map(in_coq, arguments))}, {result})"


def compare(folder: Path, seed: int = 0) -> Record:
    """The record of the comparison. The audit keeps to one seed, so that no sample can lack a case by bad luck."""
    samples = functions(folder)
    definitions = "\n".join(translate(samples.values()).values())
    rng = Random(seed)
    trials = {body: (function, list(_cases(function, rng))) for body, function in samples.items()}
    for name, bug in MUTANTS.items():
        function = next(function for body, function in samples.items() if f"np.{bug.name}(" in body)
        with bug.planted():
            trials[name] = function, list(_cases(function, rng))
    questions = {
        name: f"Eval vm_compute in map (judge (@{coq_name(function)})) {listed(cases)}."
        for name, (function, cases) in trials.items()
    }
    answers = coq.ask(folder, f"From MNL Require Import Sampling. {STRINGS}\n{definitions}", questions)
    found = {name: re.findall("Agrees|Differs|GivesError", answer) for name, answer in answers.items()}

    record = blank_record("reference/prelude_against_python", Grade.PROPERTY, Role.REMARK, COVERS, MUTANTS)
    record["source"] = "\n\n".join(samples)
    for body in samples:
        if "Differs" in found[body]:
            case = trials[body][1][found[body].index("Differs")]
            return record | {"text": f"Prelude.v differs from Python on `{body}`, in the case {case}."}
        if "Agrees" not in found[body]:
            return record | {"text": f"Coq confirmed no case of `{body}`."}
    for mutant in record["mutants"]:
        killed = "Differs" in found[mutant["name"]]
        mutant |= {"killed": killed, "how": "Coq gets another result." if killed else "survived"}
    agreed = sum(found[body].count("Agrees") for body in samples)
    text = f"Coq got Python's result in {agreed:,} of {CASES * len(samples):,} cases, and Error in the rest."
    return record | {"passed": True, "text": text}
