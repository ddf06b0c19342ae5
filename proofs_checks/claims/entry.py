"""What the registry records about a statement. Text may hold LaTeX between dollar signs."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any


class Verdict(StrEnum):
    """docs/audit.md defines these."""

    HOLDS = "holds"
    REFUTED = "refuted"
    SUPPORTED = "supported"
    FAILED = "failed"


class Severity(StrEnum):
    """How much a false statement matters."""

    SLIP = "slip"  # an edge case, a constant or a missing symbol: what depends on it survives
    ERROR = "error"  # a result, or an algorithm, has to change


class Kind(StrEnum):
    """The classes of fault, the gravest first."""

    FLAW = "flaw"
    HYPOTHESIS = "missing-hypothesis"
    CONSTANT = "wrong-constant"
    LAST_EPOCH = "last-epoch"
    TYPO = "typo"
    PROSE = "prose"  # a claim outside any theorem, lemma or display


@dataclass(frozen=True)
class Erratum:
    """The smallest change that makes a false statement true, and what follows from it."""

    kind: str  # a `Kind`
    fault: str
    repair: str
    impact: str
    affects: tuple[str, ...] = ()  # the main theorems that fail with it

    @property
    def severity(self) -> Severity:
        """Only the flaw changes a result."""
        return Severity.ERROR if self.kind == Kind.FLAW else Severity.SLIP


@dataclass(frozen=True, kw_only=True)
class Claim:
    """One statement of the paper, or of ours."""

    id: str
    label: str  # the paper's name for it
    title: str
    statement: str
    hypotheses: str
    depends_on: tuple[str, ...] = ()
    exercises: tuple[str, ...] = ()  # names in mnl_ref that its checks run
    reading: str = ""
    note: str = ""  # an edge case that any reader would exclude
    erratum: Erratum | None = None
    # Whether it has unnamed constants or ranges over all policies, so that without Coq it is only `supported`.
    open_ended: bool = False
    in_paper: bool = True
    # Whether the paper makes it only in its running text. Such claims are counted apart.
    in_prose: bool = False
    proof: dict[str, Any] | None = None  # its entry in printed_proofs.toml
    # How to draw its evidence's table: a `style` of bars, lines or log, the `measure` on the y-axis, and a `caption`.
    figure: dict[str, str] | None = None
    takes_catalog: bool = False  # whether --on draws that figure for a reviewer's own products

    @property
    def expected(self) -> Verdict:
        """What its checks should show. This is never reported: a computed verdict that differs from it is `failed`."""
        return Verdict.REFUTED if self.erratum else Verdict.HOLDS

    @property
    def named(self) -> bool:
        """Whether it is one of the paper's theorems, lemmas and corollaries, and not a display that we picked."""
        return self.id.startswith(("theorem", "lemma", "corollary"))
