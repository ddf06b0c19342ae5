"""The comparison of Prelude.v with Python covers all of it, and can fail."""

import re
import shutil

import pytest

from proofs_checks.formal import building, coq
from proofs_checks.formal.source import samples
from proofs_checks.formal.source.translate import translate
from proofs_checks.plugin import is_green
from tests.audit.coq_files import edit, needs_coq

PRELUDE = (building.FOLDER / "source" / "Prelude.v").read_text(encoding="utf-8")


def test_every_definition_is_used_by_a_sample(tmp_path):
    text = re.sub(r"(?s)\(\*.*?\*\)", "", PRELUDE.partition("Module Python")[2])
    bodies = dict(re.findall(r"(?ms)^(?:Definition|Fixpoint) (\w+)(.*?)\.$", text))
    assert len(bodies) > 100
    printed = " ".join(translate(samples.functions(tmp_path).values()).values())
    in_samples = set(re.findall(r"\w+", printed))
    # The translator writes these by their notations.
    used = in_samples | {"call", "call_once", "bind", "bind_once", "unpack"}
    for name in reversed(bodies):
        if name in used:
            used |= set(re.findall(r"\w+", bodies[name]))
    assert bodies.keys() <= used
    assert bodies.keys() & set(re.findall(r"\w+", " ".join(translate().values()))) <= in_samples


@needs_coq
@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 11))])
def test_the_prelude_agrees_with_python(sampling, seed):
    record = samples.compare(sampling, seed)
    assert is_green(record), record["text"]


WRONG = {
    "a stable sort reverses ties": (r"if less \(key y\) \(key x\)", "if less_or_equal (key y) (key x)"),
    "a negative subscript is one off": (
        r"z \+ Z.of_nat \(length xs\) else",
        "z + Z.of_nat (length xs) - 1 else",
    ),
    "division by zero gives a number": (r"guard \(negb \(equal y \(of_whole 0\)\)\)", "guard true"),
    "a partition moves nothing": (r"nth i \(sort_by real xs\) Error else", "nth i xs Error else"),
    "pop takes the first": (r"last xs Error", "hd Error xs"),
    "`or` gives a Boolean": (r"If a a b", "If a (Bool true) b"),
    "a dict keeps its first value": (r"then \(k, n\) :: rest", "then (k, m) :: rest"),
    "a check lets negative numbers pass": (
        r"is_number v && less_or_equal \(of_whole 0\) \(real v\)",
        "is_number v",
    ),
}


@needs_coq
@pytest.mark.parametrize(
    "wrong", [pytest.param(name, marks=[pytest.mark.slow] * (k > 0)) for k, name in enumerate(WRONG)]
)
def test_a_wrong_prelude_is_found_out(sampling, tmp_path, wrong):
    shutil.copytree(sampling, tmp_path, dirs_exist_ok=True)
    edit(tmp_path / "Prelude.v", *WRONG[wrong])
    coq.compile_file(tmp_path, "Prelude")
    coq.compile_file(tmp_path, "Sampling")
    assert not samples.compare(tmp_path)["passed"]
