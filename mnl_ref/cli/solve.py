"""`mnl-ref solve` and `mnl-ref example`."""

from pathlib import Path
from typing import Annotated

import typer

from mnl_ref import model, optimize
from mnl_ref.cli.console import accounts, say, say_json
from mnl_ref.cli.options import (
    Columns,
    GroupLimits,
    Ignore,
    Json,
    MaxSize,
    NoPurchase,
    Rows,
    example_text,
    load,
)
from mnl_ref.terminal.text import one_line


def solve(
    catalog: Annotated[
        Path,
        typer.Argument(
            help="A table with the columns product, revenue and attraction; - for standard input."
        ),
    ],
    max_size: MaxSize = None,
    group_limits: GroupLimits = None,
    no_purchase: NoPurchase = None,
    columns: Columns = None,
    rows: Rows = None,
    ignore: Ignore = None,
    as_json: Json = False,
) -> None:
    """Find the assortment with the highest expected revenue.

    Example: mnl-ref solve cafe.csv --max-size 3 --group-limit coffee=1
    """
    products, constraint = load(catalog, max_size, group_limits, columns, rows, ignore, no_purchase)
    instance = products.instance(constraint)
    best = optimize.solve(instance)
    if as_json:
        names = [products.names[i] for i in best.assortment]
        say_json({"assortment": names, "revenue": best.revenue, "read": accounts(catalog=products.account)})
        return
    shares = model.choice_probabilities(best.assortment, instance.attractions, instance.no_purchase)
    say(
        f"Offer {len(best.assortment):,} of {len(products.names):,} products, to earn {best.revenue:.6g} a customer."
    )
    say(f"{'revenue':>10}  {'chosen by':>9}  product")
    for i in best.assortment:
        say(f"{products.revenues[i]:>10g}  {float(shares[i]):>9.1%}  {one_line(products.names[i])}")
    say(f"{'':>10}  {float(shares[None]):>9.1%}  (no purchase)")
    say(str(products.account))


def example(
    name: Annotated[
        str, typer.Argument(metavar="[NAME]", help="A file of code from the guides.", show_default=False)
    ] = "",
) -> None:
    """Print a small catalogue to start from, or a file of code from the guides.

    Example: mnl-ref example > cafe.csv

    Example: mnl-ref example mine.py > mine.py
    """
    print(example_text(name), end="")
