"""A report's example as a file that repeats it without the oracle: a test for pytest, or a transcript."""

import json
from importlib import resources
from pprint import pformat
from textwrap import indent

from mnl_ref.oracle.paper.variants import FROM_1, VECTORS
from mnl_ref.oracle.report import Report

NEEDED = ("declared", "tolerance", "only_after_earlier_runs", "first_divergence", "case")
HEADING = "A line with > is sent to the program, and a line with < is its reply. The last reply is wrong."


def pytest_file(report: Report, candidate: str, folder: str) -> str:
    """A test of MODULE:FACTORY. `folder` leads from the test's file to where that name was given."""
    data = report.to_json()
    example = {"candidate": candidate, "folder": folder} | {key: data[key] for key in NEEDED}
    code = resources.files("mnl_ref.oracle.report").joinpath("standalone.py.txt").read_text(encoding="utf-8")
    return f"{code}EXAMPLE = {pformat(example, width=110, compact=True, sort_dicts=False)}\n"


def transcript(report: Report) -> str:
    """The messages of the line protocol, under the report as a comment."""
    assert report.case and report.first_divergence
    case = report.case
    first_number = int(FROM_1 in report.declared)
    changes = dict(case.offers) | {len(case.choices) + 1: report.first_divergence.offered}
    choices = [{"type": "choice", "product": None if x is None else x + first_number} for x in case.choices]
    lines = [indent(f"{HEADING}\n\n{report}", "# ")]
    offer: list[int] = []
    for customer, message in enumerate([case.start, *choices], 1):
        if customer in changes:
            offer = [product + first_number for product in changes[customer]]
            if VECTORS in report.declared:
                offer = [int(product in offer) for product in range(len(case.start["revenues"]))]
        lines += [f"> {json.dumps(message)}", f"< {json.dumps({'assortment': offer})}"]
    return "\n".join(lines) + "\n"
