"""Turn what Coq says into the records of lemmas.json."""

import tempfile
import time
from collections.abc import Collection, Mapping
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path

from proofs_checks.checking import Bug, CheckRun, Grade, Record, blank_record, fault_in
from proofs_checks.claims import REFERENCE
from proofs_checks.formal import building, coq, kernel
from proofs_checks.formal.certificates import CERTIFICATES, SOUNDNESS, Certificate
from proofs_checks.formal.source import samples
from proofs_checks.formal.source.failure import located
from proofs_checks.formal.source.live import UntranslatableError
from proofs_checks.formal.source.translate import as_file, translate
from proofs_checks.formal.theorems import FALSE, OF_THE_SOURCE, THEOREMS, TRUE, Theorem

Entry = Theorem | Certificate


@dataclass(frozen=True)
class Checked:
    """A run of Coq: its records, the texts of the definitions that it compiled, and what stopped our source's proof."""

    records: dict[str, Record]
    specification: str
    source: dict[str, str]  # the files of definitions for the proof about our source, by name
    unproved: str | None


def entries(ids: Collection[str]) -> list[Entry]:
    """What Coq has to say on these claims."""
    everything: list[Entry] = [*THEOREMS, *CERTIFICATES]
    return [entry for entry in everything if entry.claim in ids]


def _blank(entry: Entry) -> Record:
    name = f"{entry.claim}/{entry.name}"
    if isinstance(entry, Certificate):
        return blank_record(name, Grade.EXACT, entry.role, entry.covers, entry.mutants)
    record = blank_record(name, Grade.FORMAL, entry.role, entry.covers, [entry.variant.name])
    return record | {"coq": None, "gaps": entry.gaps}


def _theorem_record(
    theorem: Theorem, texts: Mapping[str, str], outcomes: Mapping[str, kernel.Outcome]
) -> Record:
    names = (theorem.name, *theorem.beside)
    unproved = " ".join(f"{name}: {outcomes[name].unproved}" for name in names if outcomes[name].unproved)
    unkilled = outcomes[theorem.name].unkilled
    record: Record = _blank(theorem) | {
        "coq": texts[theorem.name],
        "source": "\n\n".join(f"Definition {name} := {texts[name]}." for name in names),
        "passed": not unproved,
        "text": unproved or "The kernel accepts it, with only the standard library's axioms.",
    }
    if not unproved:
        record["mutants"][0] |= {"killed": not unkilled, "how": unkilled or "Coq proves its negation."}
    return record


def _tests(certificate: Certificate, seed: int, bug: Bug | None) -> str:
    """A mutant is tried from a fixed seed, so that whether it dies does not hang on the run's."""
    rng = CheckRun(0 if bug else seed, certificate.name).rng
    with bug.planted() if bug else nullcontext():
        tests = list(certificate.tests(rng, bug is not None))
    return f"Eval vm_compute in ({' && '.join(f'({test})' for test in tests)})%bool."


def _certificate_records(
    folder: Path, certificates: list[Certificate], seed: int, unsound: str
) -> list[Record]:
    records = {certificate.name: _blank(certificate) for certificate in certificates}
    if unsound:
        return [
            record | {"text": f"The proof that Coq's tests are sound {unsound}."}
            for record in records.values()
        ]
    questions = {}
    for certificate in certificates:
        try:
            for name, bug in (("", None), *certificate.mutants.items()):
                questions[certificate.name + name] = _tests(certificate, seed, bug)
        except Exception as error:
            records[certificate.name] |= fault_in(error)
    answers = coq.ask(folder, "From MNL Require Import Certificates.", questions) if questions else {}
    results = {question: " ".join(answer.split()) for question, answer in answers.items()}
    for name, record in records.items():
        if record["fault"]:
            continue
        record["passed"] = results[name] == "= true : bool"
        record["text"] = (
            "What our code computed meets the specification, by the tests of Certificates.v, which Coq ran."
            if record["passed"]
            else f"Coq does not certify what our code computed: {results[name][-300:]}"
        )
        for mutant in record["mutants"]:
            killed = results[name + mutant["name"]] == "= false : bool"
            mutant |= {"killed": killed, "how": "Coq's test comes out false." if killed else "survived"}
    return list(records.values())


def _statements(folder: Path, library: str, listed: list[Theorem]) -> dict[str, str]:
    defined = coq.definitions(folder, library)
    if unmatched := sorted(defined.keys() ^ {theorem.name for theorem in listed}):
        raise coq.RefusedError(f"{library}.v and its list in theorems.toml differ in {', '.join(unmatched)}")
    return defined


def _of_the_paper(folder: Path, ids: Collection[str], seed: int) -> list[Record]:
    theorems = [entry for entry in entries(ids) if isinstance(entry, Theorem)]
    certificates = [entry for entry in entries(ids) if isinstance(entry, Certificate)]
    if not theorems:
        return []
    defined = _statements(folder, "Statements", TRUE) | _statements(folder, "Refutations", FALSE)
    texts = {name: defined[name] for theorem in theorems for name in (theorem.name, *theorem.beside)}
    outcomes, unsound = kernel.examine(folder, kernel.OF_THE_PAPER, texts, SOUNDNESS if certificates else ())
    records = [_theorem_record(theorem, texts, outcomes) for theorem in theorems]
    return records + _certificate_records(folder, certificates, seed, unsound)


def _of_the_source(folder: Path) -> list[Record]:
    texts = _statements(folder, "SourceStatements", OF_THE_SOURCE)
    outcomes, _ = kernel.examine(folder, kernel.OF_THE_SOURCE, texts)
    return [
        *(_theorem_record(theorem, texts, outcomes) for theorem in OF_THE_SOURCE),
        samples.compare(folder),
    ]


def gather(ids: Collection[str], seed: int, build: building.Build) -> Checked:
    """Run Coq on these claims. Raises RefusedError if it refuses a file on the paper, UndecidedError if it cannot run.

    Whatever stops the proof about our source fails that claim alone.
    """
    start = time.perf_counter()
    everything = building.read_sources(building.FOLDER)
    on_source = {"Source", *(path.stem for path in (building.FOLDER / "source").rglob("*.v"))}
    texts = {name: text for name, text in everything.items() if name not in on_source}
    translated = {}
    problems = []
    if REFERENCE in ids:
        try:
            translated = translate()
            texts = everything | {"Source": as_file(translated)}
        except UntranslatableError as refusal:
            problems.append(str(refusal))

    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for name, error in build.run(folder, texts).items():
            if name not in on_source:
                raise error
            problems.append(located(str(error), texts, translated))
        build.show(1, "Coq is checking the statements and their assumptions")
        records = _of_the_paper(folder, set(ids) - {REFERENCE}, seed)
        if translated and not problems:
            try:
                records += _of_the_source(folder)
            except (coq.RefusedError, UntranslatableError) as refusal:
                problems.append(str(refusal))
    unproved = f"Our code is not proved: {problems[0]}." if problems else None
    if unproved:
        records += unbuilt([REFERENCE], unproved).values()

    share = round((time.perf_counter() - start) / len(records), 2)
    timed = {record["check"]: record | {"seconds": share} for record in records}
    source = {f"{name}.v": texts[name] for name in building.TRUSTED if name in texts and name in on_source}
    return Checked(timed, texts["Specification"], source, unproved)


def unbuilt(ids: Collection[str], why: str) -> dict[str, Record]:
    """The records of a run in which Coq should have built the files, and did not."""
    return {record["check"]: record | {"text": why} for record in map(_blank, entries(ids))}
