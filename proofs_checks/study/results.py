"""study.json: the table of the paper's experimental claims beside our figures."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from mnl_ref.files.writing.output import write_text

VERSION = 1
FIGURES = {
    "figure-1.png": "Figure 1: Algorithm 1 on instance (18).",
    "figure-2.png": "Figure 2: fits of its regret to √T and to log T.",
    "figure-3.png": "Figure 3: Algorithm 1 beside explore-then-exploit.",
    "figure-4.png": "Figure 4: the cars, as printed and with attractions scaled to at most 1.",
}
COLUMNS = ("section", "paper", "ours", "agrees")


@dataclass(frozen=True)
class Row:
    """One claim. `agrees` is yes, no, "not run", or a dash where the paper claims nothing."""

    section: str
    paper: str
    ours: str
    agrees: str


def yes_if(condition: object) -> str:
    """The `agrees` of a computed comparison."""
    return "yes" if condition else "no"


def markdown(rows: Sequence[Row]) -> str:
    """The table."""
    lines = ["| Section | The paper | Our figure | Agree? |", "|---|---|---|---|"]
    return "\n".join(lines + [f"| {' | '.join(asdict(row).values())} |" for row in rows]) + "\n"


def save(
    folder: Path, rows: Sequence[Row], mode: str, seed: int, figures: Sequence[str], credit: str
) -> None:
    """Write study.json and study.md."""
    document = {"format": "mnl-ref-study", "version": VERSION, "mode": mode, "seed": seed, "credit": credit}
    write_text(
        folder / "study.json",
        json.dumps(document | {"figures": figures, "rows": list(map(asdict, rows))}, indent=1) + "\n",
    )
    write_text(folder / "study.md", markdown(rows))


def load(folder: Path) -> dict[str, Any] | None:
    """The study in a folder, if there is one. Raises ValueError, with the cause, if it cannot be read."""
    path = folder / "study.json"
    if not path.exists():
        return None
    try:
        stored = json.loads(path.read_bytes())
        if stored["version"] != VERSION:
            raise ValueError(f"it is in format {stored['version']}, and this release reads format {VERSION}")
        rows = [{column: str(row[column]) for column in COLUMNS} for row in stored["rows"]]
        return {key: stored[key] for key in ("mode", "seed", "credit")} | {
            "figures": list(stored["figures"]),
            "rows": rows,
        }
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise ValueError(f"cannot read {path}: {error!r}") from None
