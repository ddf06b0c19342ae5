"""The project's tasks. `nox` alone runs lint, typing, tests, docs and lemmas."""

import json
import shutil
from itertools import chain
from pathlib import Path

import nox

nox.options.sessions = ["lint", "typing", "tests", "docs", "lemmas"]
nox.options.reuse_venv = "yes"
nox.options.default_venv_backend = "venv"
LEAST_KILLED = 0.9


@nox.session
def lemmas(session: nox.Session) -> None:
    """Audit the paper. Select statements after --, as in: nox -s lemmas -- lemma-A.3"""
    session.install("-e", ".[proofs]")
    session.run("python", "-m", "proofs_checks", *session.posargs)


@nox.session
def formal(session: nox.Session) -> None:
    """The audit, which must use Coq, and compiles every proof afresh."""
    session.install("-e", ".[proofs]")
    session.run("python", "-m", "proofs_checks", "--coq=require", "--fresh", *session.posargs)


@nox.session
def montecarlo(session: nox.Session) -> None:
    """The same claims, with far larger grids and samples, and the growth regressions. Slow."""
    session.install("-e", ".[proofs]")
    session.run("python", "-m", "proofs_checks", "--deep", *session.posargs)


@nox.session
def study(session: nox.Session) -> None:
    """Rerun Section 7. After --, it takes --quick and --car-data PATH."""
    session.install("-e", ".[proofs]")
    session.run("python", "-m", "proofs_checks.study", *session.posargs)


@nox.session
def tests(session: nox.Session) -> None:
    """Test the software."""
    session.install("-e", ".[test]")
    session.run("pytest", "-q", "-n", "auto", "--maxprocesses=8", "--dist=loadgroup", *session.posargs)


@nox.session
def docs(session: nox.Session) -> None:
    """Build the manual into docs/_build/html, with warnings as errors, and run every example in it."""
    session.install("-e", ".[docs]")
    session.run("sphinx-build", "-q", "-E", "--fail-on-warning", "docs", "docs/_build/html")
    session.run("pytest", "-q", "-n", "auto", "--maxprocesses=8", "-m", "docs", "tests/docs")


@nox.session
def slow(session: nox.Session) -> None:
    """The tests that take many seeds, or a new environment."""
    session.install("-e", ".[test]")
    session.run("pytest", "-q", "-n", "auto", "-m", "slow", *session.posargs)


@nox.session(python="3.11")
def lowest(session: nox.Session) -> None:
    """The tests, with the lowest version that we declare of each library, and the newest of what those need."""
    project = nox.project.load_toml("pyproject.toml")["project"]
    declared = chain(project["dependencies"], *project["optional-dependencies"].values())
    session.install("-e", ".[test]", *(need.replace(">=", "==") for need in declared if ">=" in need))
    session.run("pytest", "-q", "-n", "auto", "--maxprocesses=8", "--dist=loadgroup", *session.posargs)


@nox.session(python="3.14")
def newest(session: nox.Session) -> None:
    """The tests, on the newest Python that we support."""
    tests(session)


@nox.session
def blind(session: nox.Session) -> None:
    """Measure the oracle on mutants that are drawn by machine. Slow."""
    session.install("-e", ".")
    session.run("python", "-m", "tests.blind", *session.posargs)


@nox.session
def typing(session: nox.Session) -> None:
    """mypy --strict, on the source and the typed calls."""
    session.install("-e", ".[proofs]", "mypy", "nox", "scipy-stubs")
    session.run("mypy", "--strict")


@nox.session
def lint(session: nox.Session) -> None:
    """ruff, on all code."""
    session.install("ruff")
    session.run("ruff", "check", ".")
    session.run("ruff", "format", "--check", ".")


@nox.session
def bench(session: nox.Session) -> None:
    """Speed and memory, as ratios to baselines."""
    session.install("-e", ".[test]")
    session.run("python", "-m", "tests.benchmarks", *session.posargs)


@nox.session
def mutation(session: nox.Session) -> None:
    """Run mutmut on the reference, against its tests and the audit. Slow."""
    session.install("-e", ".[test]", "mutmut>=3.10")
    shutil.rmtree("mutants", ignore_errors=True)
    session.run("mutmut", "run", silent=True)
    session.run("mutmut", "results")
    session.run("mutmut", "export-cicd-stats", silent=True)
    counts = json.loads(Path("mutants/mutmut-cicd-stats.json").read_text())
    dead = counts["killed"] + counts["timeout"]
    session.log(f"{dead} of {counts['total']} mutants died, {counts['timeout']} of them by running too long")
    if dead < LEAST_KILLED * counts["total"]:
        session.error(f"fewer than {LEAST_KILLED:.0%} died")
