"""The options that several commands share, and the problem that they describe."""

import re
from decimal import Decimal
from fractions import Fraction
from importlib import resources
from pathlib import Path
from typing import Annotated

import typer

from mnl_ref.constraints import Constraint
from mnl_ref.files import Catalog, read_catalog
from mnl_ref.files.tables.headings import USUAL
from mnl_ref.files.tables.source import file_and_sheet
from mnl_ref.files.tables.words import tidy
from mnl_ref.files.writing.output import check_writable, same_file
from mnl_ref.inputs import InputError, expect


def count(text: str | int, least: int = 0) -> int:
    """A whole number, which may be written as 1e6 or 1_000_000."""
    if re.fullmatch(r"\+?[0-9][0-9_]{0,99}(\.[0-9]*)?([eE]\+?[0-9]{1,2})?", written := str(text).strip()):
        value = Fraction(Decimal(written.replace("_", "")))
        if value.denominator == 1 and value >= least:
            return int(value)
    raise typer.BadParameter(
        f"{text!r} is not a whole number of at least {least}, such as 1000, 1_000 or 1e3"
    )


def count_from_1(text: str | int) -> int:
    """The same, above 0."""
    return count(text, 1)


Repeated = list[str] | None  # the values of an option that may be given several times
MaxSize = Annotated[int | None, typer.Option(metavar="K", parser=count, help="Offer at most K products.")]
GroupLimits = Annotated[
    Repeated,
    typer.Option(
        "--group-limit",
        metavar="[GROUP=]K",
        help="Offer at most K products from one group of the 'group' column, or from each. Repeatable.",
    ),
]
Columns = Annotated[
    Repeated,
    typer.Option(
        "--column", metavar="COLUMN=HEADING", help="Where a column is, as in revenue=Margin. Repeatable."
    ),
]
Rows = Annotated[
    Repeated,
    typer.Option(
        "--row",
        metavar="NAME=KIND",
        help="What a row of the catalogue is: product, no-purchase or skip. Repeatable.",
    ),
]
Ignore = Annotated[
    Repeated,
    typer.Option(
        metavar="HEADING", help="A column, or a line such as 'row 1', that does not matter. Repeatable."
    ),
]
NoPurchase = Annotated[
    float | None,
    typer.Option(metavar="V0", help="The attraction of buying nothing: the catalogue's, or else 1."),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object, and nothing else.")]
Seed = Annotated[int, typer.Option(metavar="S", parser=count, help="The source of all randomness.")]


def example_text(name: str = "") -> str:
    """The catalogue that ships with the package, or the guides' example of this name."""
    if not name:
        return resources.files("mnl_ref.files").joinpath("example.csv").read_text(encoding="utf-8")
    root = Path(__file__).parents[2]
    # A wheel has the first folder, and a checkout the second.
    paths = [*root.glob("mnl_ref_examples/*.*")] or root.glob("docs/examples/*.*")
    examples = {path.name: path for path in paths}
    expect(name in examples, name, f"the example must be one of {', '.join(sorted(examples))}")
    return examples[name].read_text(encoding="utf-8")


def column_headings(columns: Repeated) -> dict[str, str]:
    """What the options --column say. Either side of the = may be the column."""
    headings = {}
    for text in columns or ():
        column, _, heading = map(tidy, text.partition("="))
        if column.casefold() not in USUAL:
            heading, _, column = map(tidy, text.rpartition("="))
        if column.casefold() not in USUAL or not heading:
            raise InputError(
                f"--column {text}: write COLUMN=HEADING, where COLUMN is one of {', '.join(USUAL)}"
            )
        headings[column.casefold()] = heading
    return headings


def row_kinds(rows: Repeated) -> dict[str, str]:
    """What the options --row say."""
    return {tidy(name): kind.strip() for name, _, kind in (text.rpartition("=") for text in rows or ())}


def load(
    path: Path,
    max_size: int | None,
    group_limits: Repeated,
    columns: Repeated,
    rows: Repeated,
    ignore: Repeated,
    no_purchase: float | None = None,
    *,
    attractions: bool = True,
) -> tuple[Catalog, Constraint]:
    """Read a catalogue, and build the constraint that the options put on it."""
    limits: dict[str, int] = {}
    each = None
    for text in group_limits or ():
        group, named, written = map(tidy, text.rpartition("="))
        try:
            limit = count(written)
        except typer.BadParameter:
            raise InputError(f"--group-limit {text}: write a whole number K, or GROUP=K") from None
        if named:
            limits[group] = limit
        else:
            each = limit
    catalog = read_catalog(
        path,
        attractions=attractions,
        groups=bool(group_limits),
        columns=column_headings(columns),
        rows=row_kinds(rows),
        ignore=ignore or (),
        no_purchase=no_purchase,
    )
    if group_limits and not any(catalog.groups or ()):
        raise InputError(f"--group-limit needs a filled-in 'group' column, which {path} lacks")
    return catalog, catalog.constraint(max_size, limits, each=each)


def check_outputs(outputs: list[Path | None], *sources: Path) -> None:
    """Before any work, refuse outputs that cannot be written or that would overwrite an input or each other."""
    taken = [Path("/dev/stdin" if name == "-" else file_and_sheet(name)[0]) for name in map(str, sources)]
    for path in filter(None, outputs):
        check_writable(path)
        if any(same_file(path, other) for other in taken):
            raise InputError(f"cannot write {path}: this command already reads or writes that file")
        taken.append(path)


def split_names(values: list[str]) -> list[str]:
    """The names in a repeatable option that also takes lists with commas, each once."""
    return list(dict.fromkeys(name.strip() for value in values for name in value.split(",")))
