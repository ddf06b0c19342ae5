"""Run Coq, and turn its answers into the records of lemmas.json."""

import tempfile
import time
from collections.abc import Collection, Iterator
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from proofs_checks.checking import Bug, Grade, Run
from proofs_checks.formal import coq
from proofs_checks.formal.certificates import CERTIFICATES, SOUNDNESS, Certificate
from proofs_checks.formal.theorems import THEOREMS, Theorem, statements

Record = dict[str, Any]
Entry = Theorem | Certificate
PROOFS = "From MNL Require Import Specification Counterexamples.\nFrom MNL Require Statements Assembly Certificates."
TYPE_MISMATCH = "while it is expected to have type"


def entries(ids: Collection[str]) -> list[Entry]:
    """What Coq has to say on these claims."""
    everything: list[Entry] = [*THEOREMS, *CERTIFICATES]
    return [entry for entry in everything if entry.claim in ids]


def _blank(entry: Entry) -> Record:
    """The record of a check that has not passed."""
    record: Record = {"check": f"{entry.claim}/{entry.name}", "role": str(entry.role), "covers": entry.covers}
    if isinstance(entry, Theorem):
        source = "\n\n".join(
            f"Definition {name} := {statements().get(name, '…')}." for name in (entry.name, *entry.beside)
        )
        record |= {
            "grade": str(Grade.FORMAL),
            "source": source,
            "coq": statements().get(entry.name),
            "gaps": entry.gaps,
        }
        mutants = [entry.variant.name]
    else:
        record |= {"grade": str(Grade.EXACT), "source": ""}
        mutants = list(entry.mutants)
    outcomes = [{"name": name, "killed": False, "how": "not run"} for name in mutants]
    return record | {
        "passed": False,
        "mutants": outcomes,
        "sides": None,
        "slack": None,
        "rates": None,
        "seconds": 0.0,
    }


def _terms(entry: Entry) -> list[str]:
    """The proofs that an entry rests on. A theorem's must have exactly the type that Statements.v gives."""
    if isinstance(entry, Certificate):
        return [f"Certificates.{name}" for name in SOUNDNESS]
    return [f"(Assembly.{name} : Statements.{name})" for name in (entry.name, *entry.beside)]


def _assumptions(name: str, terms: list[str]) -> str:
    bundle = "".join(f"let _ := {term} in " for term in dict.fromkeys(terms))
    return f"Definition {name} := {bundle}I.\nPrint Assumptions {name}."


def _variant_questions(theorem: Theorem) -> Iterator[tuple[str, str]]:
    name, variant = theorem.name, theorem.variant
    altered = statements().get(name, "").replace(variant.old, variant.new)
    yield f"{name} is a statement", f"Definition altered_{name} : Prop := {altered}."
    yield (
        f"{name} is false",
        f"Definition false_{name} : ~ altered_{name} := ltac:(unfold altered_{name}; intro H; not_{name} H).",
    )
    yield f"{name} is refused", f"Timeout 60 Definition proof_{name} : altered_{name} := Assembly.{name}."


def _variant_outcome(name: str, answers: dict[str, str]) -> tuple[bool, str]:
    if f"altered_{name} is defined" not in answers[f"{name} is a statement"]:
        return False, "is not a well-formed statement, which is not a kill"
    if TYPE_MISMATCH not in " ".join(answers[f"{name} is refused"].split()):
        return False, "was not refused as another statement"
    if f"false_{name} is defined" not in answers[f"{name} is false"]:
        return False, "was refused, but not shown to be false"
    return True, "It is well formed, the kernel refuses the proof for it, and Coq proves its negation."


def _examine(folder: Path, chosen: list[Entry], records: list[Record]) -> None:
    """Check the proofs and their assumptions, and try the false variants."""
    theorems = [entry for entry in chosen if isinstance(entry, Theorem)]
    questions = dict(question for theorem in theorems for question in _variant_questions(theorem))
    # Listing assumptions is slow, so first ask for all at once.
    questions["all"] = _assumptions("everything", [term for entry in chosen for term in _terms(entry)])
    answers = coq.ask(folder, PROOFS, questions)
    each = dict.fromkeys((entry.name for entry in chosen), answers["all"])
    if coq.assumptions_in(answers["all"]) != set():
        each = coq.ask(folder, PROOFS, {e.name: _assumptions(f"just_{e.name}", _terms(e)) for e in chosen})
    for entry, record in zip(chosen, records, strict=True):
        assumed = coq.assumptions_in(each[entry.name])
        if assumed is None:
            error = " ".join(each[entry.name].partition("Error:")[2].split("\n\n")[0].split())
            record["text"] = f"Coq has no proof of this statement: {error[:300]}"
        elif assumed:
            record["text"] = (
                f"The proof assumes {', '.join(sorted(assumed))}, which is admitted or a new axiom."
            )
        else:
            record |= {
                "passed": True,
                "text": "The kernel accepts it, with only the standard library's axioms.",
            }
        if isinstance(entry, Theorem) and record["passed"]:
            record["mutants"][0] |= zip(("killed", "how"), _variant_outcome(entry.name, answers), strict=True)


def _tests(certificate: Certificate, seed: int, bug: Bug | None) -> str:
    """A mutant is tried from a fixed seed, so that whether it dies does not hang on the run's."""
    rng = Run(0 if bug else seed, certificate.name).rng
    with bug.planted() if bug else nullcontext():
        tests = list(certificate.tests(rng, bug is not None))
    return f"Eval vm_compute in ({' && '.join(f'({test})' for test in tests)})%bool."


def _certify(folder: Path, sound: list[tuple[Certificate, Record]], seed: int) -> None:
    questions = {}
    for certificate, record in sound:
        try:
            for name, bug in (("", None), *certificate.mutants.items()):
                questions[certificate.name + name] = _tests(certificate, seed, bug)
        except Exception as error:  # a broken reference can raise anything, and must turn the claim red
            record |= {"passed": False, "text": f"{type(error).__name__}: {error}"}
    answers = coq.ask(folder, "From MNL Require Import Certificates.", questions)
    for certificate, record in (pair for pair in sound if pair[1]["passed"]):
        answer = " ".join(answers[certificate.name].split())
        record["passed"] = answer == "= true : bool"
        record["text"] = (
            "Coq certifies that what our code computed meets the specification."
            if record["passed"]
            else f"Coq does not certify what our code computed: {answer[-300:]}"
        )
        for mutant in record["mutants"]:
            killed = answers[certificate.name + mutant["name"]].split() == ["=", "false", ":", "bool"]
            mutant |= {"killed": killed, "how": "Coq's test comes out false." if killed else "survived"}


def gather(ids: Collection[str], seed: int, jobs: int) -> dict[str, Record]:
    """The records for these claims. Raises BuildError if Coq cannot build or load the files."""
    chosen, start = entries(ids), time.perf_counter()
    records = list(map(_blank, chosen))
    with tempfile.TemporaryDirectory() as scratch:
        coq.build(Path(scratch), jobs)
        _examine(Path(scratch), chosen, records)
        pairs = zip(chosen, records, strict=True)
        if sound := [
            (entry, record) for entry, record in pairs if isinstance(entry, Certificate) and record["passed"]
        ]:
            _certify(Path(scratch), sound, seed)
    share = round((time.perf_counter() - start) / len(records), 2)
    return {record["check"]: record | {"seconds": share} for record in records}


def unbuilt(ids: Collection[str], why: str) -> dict[str, Record]:
    """The records of a run in which Coq should have built the files, and did not."""
    records = (
        _blank(entry) | {"text": f"{why}. That says nothing against the statement."} for entry in entries(ids)
    )
    return {record["check"]: record for record in records}
