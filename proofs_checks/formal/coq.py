"""Run Coq or Rocq: compile one file, and put questions to the compiled files."""

import re
import secrets
import shutil
import subprocess
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path

from proofs_checks.checking import UndecidedError

OLDEST = (8, 16)  # earlier versions lack lemmas that we use
TESTED_WITH = ("8.16", "8.20", "9.2")
INSTALL = (
    "install Coq 8.16 or later, or Rocq (on Debian 12 or Ubuntu 24.04: apt-get install coq libcoq-stdlib)"
)
LONGEST = 1800  # seconds, for one file or one list of questions
OPTIONS = ("-q", "-w", "-all", "-Q", ".", "MNL")
ROCQ_COMMANDS = {"coqc": "compile", "coqtop": "repl"}  # Rocq 9 may come without the old programs


class RefusedError(Exception):
    """Coq ran, and did not accept our files. That says nothing against any theorem."""


def listed(items: Iterable[object], form: str = "{}") -> str:
    """A list in Coq, with each item written in this form."""
    return f"[{'; '.join(map(form.format, items))}]"


def _run(folder: Path | None, program: str, *arguments: str, text: str = "") -> str:
    """What `coqc` or `coqtop` prints. Raises UndecidedError if it cannot run to its end."""
    coqc = shutil.which("coqc")
    command = [str(Path(coqc).with_name(program))] if coqc else ["rocq", ROCQ_COMMANDS[program]]
    try:
        done = subprocess.run(
            [*command, *arguments],
            cwd=folder,
            input=text,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
            timeout=LONGEST,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise UndecidedError(f"{program} could not run ({error})") from None
    said = " ".join(re.sub(r"(?m)^Chars .*", "", done.stdout).split())
    # A long error has its place first, and its cause last.
    said = re.sub(r"^(.{90}).{3,}(.{250})$", r"\1 … \2", said)
    if done.returncode == 1 and "Error" in done.stdout:
        raise RefusedError(f"{program} refused {arguments[-1]} ({said})")
    if done.returncode:
        raise UndecidedError(f"{program} ended with the status {done.returncode} ({said})")
    return done.stdout


def version() -> str | None:
    """The version of the Coq or Rocq on the path, if there is one."""
    if not (shutil.which("coqc") or shutil.which("rocq")):
        return None
    try:
        return str(re.findall(r"version (\S+)", _run(None, "coqc", "--version"))[0])
    except (RefusedError, UndecidedError, IndexError):
        return "of unknown version"


def is_too_old(version: str) -> bool:
    """Whether this version is known to be unable to build our files."""
    return () < tuple(map(int, re.findall(r"\d+", version))) < OLDEST


def compile_file(folder: Path, name: str) -> list[Path]:
    """The compiled NAME.vo, Coq's index of names in NAME.glob, and its list of sentences in NAME.sentences."""
    sentences = _run(folder, "coqc", *OPTIONS, "-time", f"{name}.v")
    (folder / f"{name}.sentences").write_text(sentences, encoding="utf-8")
    return [folder / f"{name}.{ending}" for ending in ("vo", "glob", "sentences")]


def definitions(folder: Path, library: str) -> dict[str, str]:
    """The text after `:=` of each definition in a compiled file, which may hold nothing else for a reader to trust.

    Coq says at which byte each name was defined, and where each sentence ends. We do not parse the file.
    """
    source = (folder / f"{library}.v").read_bytes()
    index = (folder / f"{library}.glob").read_text(encoding="utf-8")
    sentences = (folder / f"{library}.sentences").read_text(encoding="utf-8")
    ends = [int(end) for end in re.findall(r"(?m)^Chars \d+ - (\d+) ", sentences)]
    found = {}
    for last_byte, name in re.findall(r"(?m)^def \d+:(\d+) <> (\S+)$", index):
        start = int(last_byte) + 1
        text = source[start : min(end for end in ends if end > start)].decode("utf-8")
        found[name] = text.strip().removeprefix(":=").removesuffix(".").strip()
    if len(ends) > 1 + len(found):
        raise RefusedError(f"{library}.v must hold one Require and then only definitions")
    return found


def ask(folder: Path, preamble: str, questions: Mapping[str, str]) -> dict[str, str]:
    """Coq's answer to each list of commands. An error in one does not stop the rest."""
    marker = f"next_{secrets.token_hex(8)}"  # it parts the answers, so no source may be able to print it
    script = "".join(f"Locate {marker}.\n{text}\n" for text in questions.values())
    output = _run(
        folder,
        "coqtop",
        *OPTIONS,
        text=f"{preamble}\nSet Printing Width 1000.\n{script}Locate {marker}.\n",
    )
    before, *answers = re.sub("(Coq|Rocq) < ", "", output).split(f"No object of basename {marker}")
    if "Error" in before:
        raise RefusedError(f"coqtop could not load the libraries ({' '.join(before.split())[-300:]})")
    if len(answers) != len(questions) + 1:
        raise UndecidedError(f"we could not read coqtop's answers ({' '.join(output.split())[-300:]})")
    return {name: answer.strip() for name, answer in zip(questions, answers, strict=False)}


def is_whole() -> bool:
    """Whether this installation can load the standard library, so that a refusal is the fault of our files."""
    with tempfile.TemporaryDirectory() as scratch:
        try:
            ask(Path(scratch), "From Coq Require Import Reals Lra.", {})
        except (RefusedError, UndecidedError):
            return False
    return True
