"""Build the sources with Coq in a scratch folder, and put questions to the result."""

import re
import shutil
import subprocess
from collections.abc import Mapping
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from graphlib import TopologicalSorter
from pathlib import Path

from proofs_checks.formal.theorems import FOLDER

TESTED_WITH = "8.16"
INSTALL = "install Coq (on Debian or Ubuntu: apt-get install coq)"
LONGEST = 900  # seconds, for one file or one list of questions
LIBRARY = ("-q", "-Q", ".", "MNL")
# The real numbers and their logarithm bring these with them.
STANDARD_AXIOMS = {
    "ClassicalDedekindReals.sig_forall_dec",
    "ClassicalDedekindReals.sig_not_dec",
    "FunctionalExtensionality.functional_extensionality_dep",
    "Classical_Prop.classic",
}


class BuildError(Exception):
    """Coq did not accept a file. That says nothing against any theorem."""


def _run(folder: Path | None, *command: str | Path, text: str = "") -> tuple[int, str]:
    try:
        done = subprocess.run(
            command,
            cwd=folder,
            input=text,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            timeout=LONGEST,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return 1, str(error)
    return done.returncode, done.stdout


def version() -> str | None:
    """The version of the `coqc` on the path, if there is one."""
    if not shutil.which("coqc"):
        return None
    found = re.search(r"version (\S+)", _run(None, "coqc", "--version")[1])
    return found[1] if found else "of unknown version"


def build(folder: Path, jobs: int) -> None:
    """Compile every source, each after those that it requires."""
    needs = {}
    for path in FOLDER.rglob("*.v"):
        source = path.read_text(encoding="utf-8")
        (folder / path.name).write_text(source, encoding="utf-8")
        needs[path.stem] = " ".join(
            re.findall(r"^From MNL Require (?:Export |Import )?(.*)\.$", source, re.MULTILINE)
        ).split()
    order = TopologicalSorter(needs)
    order.prepare()
    running: dict[Future[tuple[int, str]], str] = {}
    with ThreadPoolExecutor(jobs) as pool:
        try:
            while order.is_active():
                running |= {
                    pool.submit(_run, folder, "coqc", *LIBRARY, f"{name}.v"): name
                    for name in order.get_ready()
                }
                for job in wait(running, return_when=FIRST_COMPLETED).done:
                    name, (status, output) = running.pop(job), job.result()
                    if status:
                        raise BuildError(
                            f"Coq {version()} could not build {name}.v ({' '.join(output.split())[:300]})"
                        )
                    order.done(name)
        finally:
            pool.shutdown(cancel_futures=True)


def ask(folder: Path, preamble: str, questions: Mapping[str, str]) -> dict[str, str]:
    """Coq's answer to each list of commands. An error in one does not stop the rest."""
    script = "".join(f"Locate question_{k}.\n{text}\n" for k, text in enumerate(questions.values()))
    coqtop = Path(shutil.which("coqc") or "coqc").with_name("coqtop")
    _, output = _run(
        folder, coqtop, *LIBRARY, text=f"{preamble}\nSet Printing Width 1000.\n{script}Locate question_end.\n"
    )
    before, *answers = re.split(
        r"No object of basename question_\w+", re.sub(r"(?m)^(Coq|Rocq) < |(Coq|Rocq) < ", "", output)
    )
    if "Error" in before or len(answers) != len(questions) + 1:
        raise BuildError(f"Coq {version()} could not load the proofs ({' '.join(output.split())[-300:]})")
    return {name: answer.strip() for name, answer in zip(questions, answers, strict=False)}


def assumptions_in(answer: str) -> set[str] | None:
    """What an answer to `Print Assumptions` lists beyond the standard axioms. None if it is no such answer."""
    if "Error" in answer:
        return None
    if "Closed under the global context" in answer:
        return set()
    _, heading, listed = answer.partition("Axioms:")
    names = {line.split()[0] for line in listed.splitlines() if line[:1].strip()}
    return names - STANDARD_AXIOMS if heading else None
