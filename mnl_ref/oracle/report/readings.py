"""A candidate's readings, as a table."""

from collections.abc import Iterator, Sequence

from mnl_ref.oracle.explaining.measure import Reading

HEADINGS = ("N", "limit", "horizon", "ℓ", "Tᵢ", "sold", "yours", "paper's", "")


def apart(first: float, second: float) -> tuple[str, str]:
    """Two numbers, with enough digits to show that they differ."""
    digits = next((d for d in range(3, 16) if f"{first:.{d}g}" != f"{second:.{d}g}"), 3) + 1
    return f"{first:.{digits}g}", f"{second:.{digits}g}"


def _cells(row: Reading) -> list[str]:
    if row.quantity == "trigger":
        values = ["explores" if value else "does not" for value in (row.measured, row.expected)]
        return [row.varied, *[""] * 6, *values, row.finding]
    counts = row.n_products, row.limit, row.horizon, row.epochs, row.epochs_offered, row.purchases
    yours, papers = apart(row.measured or 0, row.expected)
    cells = ["none" if count is None else f"{count:,}" for count in counts]
    return [row.varied, *cells, "?" if row.measured is None else yours, papers, row.finding]


def table_lines(readings: Sequence[Reading]) -> Iterator[str]:
    """A block of rows for each quantity."""
    yield "Read off your offers, as if your optimiser were exact, at a base point and as one input changes:"
    rows = []
    for quantity in dict.fromkeys(row.quantity for row in readings):
        rows.append([quantity.upper(), *HEADINGS])
        rows += [_cells(row) for row in readings if row.quantity == quantity]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for varied, *numbers, finding in rows:
        aligned = map(str.rjust, numbers, widths[1:])
        yield "  ".join(["", varied.ljust(widths[0]), *aligned, finding]).rstrip()
