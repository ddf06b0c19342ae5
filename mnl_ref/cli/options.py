"""The options that several commands share, and the problem that they describe."""

import shlex
from importlib import resources
from pathlib import Path
from typing import Annotated

import typer

from mnl_ref.constraints import Constraint
from mnl_ref.files import Catalog, read_catalog
from mnl_ref.files.output import check_writable
from mnl_ref.inputs import InputError

MaxSize = Annotated[int | None, typer.Option(metavar="K", min=0, help="Offer at most K products.")]
GroupLimits = Annotated[
    list[str] | None,
    typer.Option(
        "--group-limit",
        metavar="[GROUP=]K",
        help="Offer at most K products from one group of the 'group' column, or from each. Repeatable.",
    ),
]
NoPurchase = Annotated[float, typer.Option(metavar="V0", help="The attraction of buying nothing.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object, and nothing else.")]
Seed = Annotated[int, typer.Option(metavar="S", min=0, help="The source of all randomness.")]


def example_text() -> str:
    """The catalogue that ships with the package."""
    return resources.files("mnl_ref.files").joinpath("example.csv").read_text(encoding="utf-8")


def load(
    path: Path, max_size: int | None, group_limits: list[str] | None, *, attractions: bool = True
) -> tuple[Catalog, Constraint]:
    """Read a catalogue, and build the constraint that the options put on it."""
    catalog = read_catalog(path, attractions=attractions)
    limits: dict[str, int] = {}
    for text in sorted(
        group_limits or (), key=lambda text: "=" in text
    ):  # a named limit beats the general one
        group, named, limit = (part.strip() for part in text.rpartition("="))
        if not limit.isdecimal() or len(limit) > 18:
            raise InputError(f"--group-limit {text}: write a whole number K, or GROUP=K")
        if not any(catalog.groups or ()):
            raise InputError(f"--group-limit needs a filled-in 'group' column, which {path} lacks")
        limits |= dict.fromkeys([group] if named else filter(None, catalog.groups or ()), int(limit))
    return catalog, catalog.constraint(max_size, limits)


def constraint_flags(max_size: int | None, group_limits: list[str] | None) -> str:
    """The options again, for a command to be typed."""
    words = [f"--max-size={max_size}"] * (max_size is not None) + [
        f"--group-limit={x}" for x in group_limits or ()
    ]
    return "".join(f" {shlex.quote(word)}" for word in words)


def check_outputs(outputs: list[Path | None], source: Path | None = None) -> None:
    """Before any work, refuse outputs that cannot be written or that would overwrite an input or each other."""
    taken = {source.resolve()} if source else set()
    for path in filter(None, outputs):
        check_writable(path)
        if path.resolve() in taken:
            raise InputError(f"cannot write {path}: this command already reads or writes that file")
        taken.add(path.resolve())


def split_names(values: list[str]) -> list[str]:
    """The names in a repeatable option that also takes lists with commas, each once."""
    return list(dict.fromkeys(name.strip() for value in values for name in value.split(",")))
