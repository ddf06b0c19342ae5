"""What a check is: a function that gathers evidence on one claim, and the mutants that it must kill."""

import importlib
import pkgutil
import sys
import zlib
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, fields, is_dataclass
from enum import StrEnum
from typing import Any
from unittest import mock

import numpy as np

from mnl_ref.oracle.candidates.base import with_place
from proofs_checks.shop import EXAMPLE, Shop

ERROR_BUDGET = 1e-6  # the chance that a run is red by bad luck
Record = dict[str, Any]  # an object of lemmas.json, such as a claim or one entry under its `evidence`


class Grade(StrEnum):
    """The kind of a piece of evidence, the most general first. docs/audit.md says what each shows."""

    FORMAL = "formal"
    CERTIFIED = "certified"
    EXACT = "exact"
    PROPERTY = "property"
    STATISTICAL = "statistical"


class Role(StrEnum):
    """What a passing check says about its claim."""

    STATEMENT = "statement"  # the statement, or a consequence of it, holds
    WITNESS = "witness"  # it is false as printed
    REPAIR = "repair"  # the repaired statement holds
    NOTE = "note"  # an edge case that any reader would exclude, and its witness
    STEP = "false-step"  # a step of the printed proof is false
    REMARK = "remark"  # a limit of the statement that a reader should know


class ViolationError(Exception):
    """What a check asserts is not so. Only this kills a mutant: a crash does not."""


class UndecidedError(Exception):
    """A tool could not settle the question. That is a fault of ours, and neither a pass nor a kill."""


def in_words(case: Any) -> str:
    """A case as a reader would write it, without the names of Python's classes: revenues (1, 1/2), max size 2."""
    if is_dataclass(case):
        named = (f"{f.name.replace('_', ' ')} {in_words(getattr(case, f.name))}" for f in fields(case))
        return ", ".join(named) or "none"
    if isinstance(case, list | tuple):
        return f"({', '.join(map(in_words, case))})"
    return "none" if case is None else str(case)


def require(condition: object, message: str, case: object = None) -> None:
    """Assert something about the paper. If it is not so, the message goes on to describe the `case`."""
    if not condition:
        raise ViolationError(message if case is None else f"{message}, for {in_words(case)}")


@dataclass(frozen=True)
class Found:
    """What a check saw. `slack` is a plot: for each size, log10 of the true value over its bound."""

    text: str
    sides: tuple[str, str] | None = None  # a witness's left and right sides
    slack: Mapping[str, Any] | None = None
    side_names: tuple[str, str] | None = None  # what those sides stand for
    caveat: str | None = None  # why a reviewer's catalogue could not be tried as it stands


@dataclass
class CheckRun:
    """What a check is given. Its randomness depends on the audit's seed and its own name alone."""

    seed: int
    name: str
    deep: bool = False
    error_rate: float = 0.0  # allowed for a false alarm, and again for each mutant's escape
    is_mutant: bool = False
    shop: Shop = EXAMPLE
    rates: dict[str, Any] = field(default_factory=dict)  # filled in by the statistical tools
    # What the report shows and draws, as columns: first the x-axis, then what was observed, and last what the paper
    # says. A check fills it in before it asserts anything, so that a failure is shown too.
    table: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.rng = np.random.default_rng([self.seed % 2**128, zlib.crc32(self.name.encode())])

    def new_seed(self) -> int:
        """A seed for something that takes no generator."""
        return int(self.rng.integers(2**62))

    def size(self, usual: int, deep: int) -> int:
        """One size for `nox -s lemmas`, and one for `nox -s montecarlo`."""
        return deep if self.deep else usual


def blank_record(name: str, grade: Grade, role: str, covers: str, mutants: Iterable[str]) -> Record:
    """The record of a check that has not run."""
    return {
        "check": name,
        "grade": str(grade),
        "role": str(role),
        "covers": covers,
        "passed": False,
        "fault": None,
        "mutants": [{"name": mutant, "killed": False, "how": "not run"} for mutant in mutants],
        "source": "",
        "text": "",
        "sides": None,
        "slack": None,
        "side_names": None,
        "caveat": None,
        "table": None,
        "rates": None,
        "seconds": 0.0,
    }


def fault_in(error: Exception) -> Record:
    """What to add to the record of a check that crashed, which says nothing about its claim."""
    fault = with_place(error)
    return {"fault": fault, "text": f"A fault in mnl-ref or its tools stopped this check: {fault}"}


@dataclass(frozen=True)
class Bug:
    """A wrong function that stands in for one of the reference's.

    `owner` is a module or a class, and `name` a function, method or property of it. `wrong` is called with the right
    function, and then with the arguments of the call.
    """

    owner: Any
    name: str
    wrong: Callable[..., Any]

    @contextmanager
    def planted(self) -> Iterator[None]:
        """Make every caller in the reference and the audit run the wrong function."""
        right = getattr(self.owner, self.name)
        function = getattr(right, "fget", right)

        def wrong(*arguments: Any, **named: Any) -> Any:
            return self.wrong(function, *arguments, **named)

        ours = [
            module for path, module in sys.modules.items() if path.startswith(("mnl_ref", "proofs_checks"))
        ]
        importers = [module for module in ours if vars(module).get(self.name) is right]
        with ExitStack() as patches:
            for owner in importers or [self.owner]:
                patches.enter_context(
                    mock.patch.object(owner, self.name, wrong if function is right else property(wrong))
                )
            yield


Mutant = Bug | Mapping[str, Any]  # a bug, or arguments that turn the check to a false statement
Body = Callable[..., Found | str]


@dataclass(frozen=True)
class Check:
    """A registered check. The docstring of `body` says what it covers."""

    claim: str
    grade: Grade
    role: Role
    mutants: Mapping[str, Mutant]
    body: Body
    deep_only: bool = False  # too slow for what it shows, so left to `--deep`

    @property
    def name(self) -> str:
        """A name that is unique in the audit."""
        return f"{self.claim}/{self.body.__name__}"

    def kills(self, mutant: Mutant, run: CheckRun) -> str | None:
        """How the check fails on the mutant, or None if it passes."""
        try:
            if isinstance(mutant, Bug):
                with mutant.planted():
                    self.body(run)
            else:
                self.body(run, **mutant)
        except ViolationError as violation:
            return str(violation)
        return None


def check(
    claim: str,
    grade: Grade,
    mutants: Mapping[str, Mutant],
    role: Role = Role.STATEMENT,
    *,
    deep_only: bool = False,
) -> Callable[[Body], Check]:
    """Make a function a check of a claim."""
    if not mutants:
        raise ValueError(f"a check of {claim} has no mutant, so nothing shows that it can fail")
    return lambda body: Check(claim, grade, role, mutants, body, deep_only)


def _exact(role: Role) -> Callable[[str, Mapping[str, Mutant]], Callable[[Body], Check]]:
    return lambda claim, mutants: check(claim, Grade.EXACT, mutants, role)


# `check`, for the roles whose evidence is always exact.
refutation = _exact(Role.WITNESS)
false_step = _exact(Role.STEP)
edge_case = _exact(Role.NOTE)
remark = _exact(Role.REMARK)


def all_checks() -> Sequence[Check]:
    """Every check in the modules of `proofs_checks.checks`."""
    package = importlib.import_module("proofs_checks.checks")
    modules = (
        importlib.import_module(f"{package.__name__}.{m.name}")
        for m in pkgutil.iter_modules(package.__path__)
    )
    return [value for module in modules for value in vars(module).values() if isinstance(value, Check)]


def selected_checks(ids: Collection[str], deep: bool) -> list[Check]:
    """The checks of these claims that a run of this depth makes."""
    return [check for check in all_checks() if check.claim in ids and (deep or not check.deep_only)]


def error_rate() -> float:
    """An equal share of the budget for each statistical check and each of its mutants, selected or not."""
    return ERROR_BUDGET / sum(1 + len(c.mutants) for c in all_checks() if c.grade is Grade.STATISTICAL)
