"""Have the kernel check statements, and their false variants, from the very text that the report shows.

Each text is read by Coq afresh, when only the trusted definitions are loaded. The proofs are loaded afterwards and
never imported. So no name, notation or module in another file can change what a text means.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from proofs_checks.checking import UndecidedError
from proofs_checks.formal import coq
from proofs_checks.formal.theorems import VARIANTS

# The real numbers and their logarithm bring these axioms with them. Their libraries are imported last, so Coq
# prints them under these bare names. It prints an axiom of ours with its file's name, whatever we call it.
STANDARD_AXIOMS = {"sig_forall_dec", "sig_not_dec", "functional_extensionality_dep", "classic"}
LOAD_AXIOMS = "From Coq Require Import ClassicalDedekindReals FunctionalExtensionality Classical_Prop."


@dataclass(frozen=True)
class Libraries:
    """The files that hold what some statements are read with, their proofs, and the refutations of their variants."""

    definitions: str
    proofs: str
    refutations: str
    others: str = ""


OF_THE_PAPER = Libraries("Specification", "Assembly", "Counterexamples", "Certificates")
OF_THE_SOURCE = Libraries("Calls", "SourceAssembly", "SourceCounterexamples")


@dataclass(frozen=True)
class Outcome:
    """What stands against a statement's proof, and against the kill of its false variant. Empty if nothing."""

    unproved: str
    unkilled: str


def assumptions_in(answer: str) -> set[str]:
    """What an answer to `Print Assumptions` lists beyond the standard axioms."""
    _, heading, listed = answer.partition("Axioms:")
    if not heading and not answer.endswith("Closed under the global context"):
        raise UndecidedError(
            f"we could not read Coq's list of assumptions ({' '.join(answer.split())[-300:]})"
        )
    return {line.split()[0] for line in listed.splitlines() if line[:1].strip()} - STANDARD_AXIOMS


def _error_in(answer: str) -> str:
    return " ".join(answer.partition("Error:")[2].split())[:300]


def _objection(answer: str) -> str:
    """Why the terms whose assumptions were asked for do not count. Empty if they do."""
    if "Error" in answer:
        return f"is missing ({_error_in(answer)})"
    assumed = ", ".join(sorted(assumptions_in(answer)))
    return assumed and f"assumes {assumed}, which is admitted or a new axiom"


def _commands(files: Libraries, texts: Mapping[str, str]) -> dict[str, str]:
    """Define each statement and its false variant, load the proofs, and then apply them."""
    commands = {}
    for name, text in texts.items():
        variant = VARIANTS[name]
        commands[f"shown_{name}"] = f"Definition shown_{name} : Prop := {text}."
        commands[f"altered_{name}"] = (
            f"Definition altered_{name} : Prop := {text.replace(variant.old, variant.new)}."
        )
    commands["load"] = f"From MNL Require {files.proofs} {files.refutations} {files.others}.\n{LOAD_AXIOMS}"
    for name in texts:
        refutation = f"ltac:(unfold altered_{name}; intro H; {files.refutations}.not_{name} H)"
        commands[f"proof_{name}"] = f"Definition proof_{name} : shown_{name} := {files.proofs}.{name}."
        commands[f"false_{name}"] = f"Definition false_{name} : altered_{name} -> False := {refutation}."
        commands[f"wrong_{name}"] = (
            f"Timeout 60 Definition wrong_{name} : altered_{name} := {files.proofs}.{name}."
        )
    return commands


def _assumptions(label: str, terms: Sequence[str]) -> str:
    bundle = "".join(f"let _ := @{term} in " for term in terms)
    return f"Definition {label} := {bundle}I.\nPrint Assumptions {label}."


def examine(
    folder: Path, files: Libraries, texts: Mapping[str, str], others: Sequence[str] = ()
) -> tuple[dict[str, Outcome], str]:
    """The outcome for each statement in `texts`, and what stands against the theorems named in `others`."""
    preamble = f"From MNL Require Import {files.definitions}."
    commands = _commands(files, texts)
    terms = {f"{kind}_{name}": [f"{kind}_{name}"] for name in texts for kind in ("proof", "false")}
    terms["others"] = list(others)
    # Listing assumptions is slow, so ask for all at once, and one by one only to find who is at fault.
    everything = [term for group in terms.values() for term in group]
    answers = coq.ask(folder, preamble, commands | {"all": _assumptions("everything", everything)})
    if "Error" in answers["load"]:
        raise coq.RefusedError(f"coqtop could not load the proofs ({_error_in(answers['load'])})")
    objections = dict.fromkeys(terms, "")
    if _objection(answers["all"]):
        questions = {f"of {key}": _assumptions(f"just_{key}", group) for key, group in terms.items()}
        answers = coq.ask(folder, preamble, commands | questions)
        objections = {key: _objection(answers[f"of {key}"]) for key in terms}

    def outcome(name: str) -> Outcome:
        unproved = unkilled = ""
        if answers[f"shown_{name}"] != f"shown_{name} is defined":
            unproved = f"This is no statement over {files.definitions}.v alone: {_error_in(answers[f'shown_{name}'])}"
        elif "Error" in answers[f"proof_{name}"]:
            unproved = f"Coq has no proof of this statement: {_error_in(answers[f'proof_{name}'])}"
        elif objection := objections[f"proof_{name}"]:
            unproved = f"The proof {objection}."
        if objection := objections[f"false_{name}"]:
            unkilled = f"was not shown to be false: its refutation {objection}"
        elif "Error" not in answers[f"wrong_{name}"]:
            unkilled = "was accepted as proved"
        return Outcome(unproved, unkilled)

    return {name: outcome(name) for name in texts}, objections["others"]
