"""An `exact` check computes with no floats. It may read one from the reference, as the rational that it is."""

import ast
import inspect
import math
import sys
import textwrap

import numpy as np
import pytest

from proofs_checks.checking import CheckRun, all_checks
from proofs_checks.evidence import intervals

READERS = {intervals.ball.__code__, intervals.agrees.__code__}
IN_FLOATS = {"math.log", "math.sqrt", "math.exp", "math.isclose", "np.log", "np.sqrt", "np.exp"}


def holds_a_float(value):
    if isinstance(value, dict | list | tuple | set):
        return any(map(holds_a_float, value.values() if isinstance(value, dict) else value))
    return isinstance(value, float) or (isinstance(value, np.ndarray) and value.dtype.kind == "f")


def floats_in(body):
    """The audit's functions that `body` runs and that hold a float, or name one or a function of floats."""
    found, codes = set(), set()

    def on_return(frame, event, result):
        if event == "return" and holds_a_float([result, *frame.f_locals.values()]):
            found.add(frame.f_code.co_name)

    def on_call(frame, event, argument):
        if (
            frame.f_globals.get("__name__", "").startswith(("proofs_checks", __name__))
            and frame.f_code not in READERS
        ):
            codes.add(frame.f_code)
            frame.f_trace_lines = False
            return on_return
        return None

    run, before = CheckRun(0, "exact"), sys.gettrace()
    sys.settrace(on_call)
    try:
        body(run)
    finally:
        sys.settrace(before)
    for code in codes:
        if "<" not in code.co_name + code.co_filename:
            for node in ast.walk(ast.parse(textwrap.dedent(inspect.getsource(code)))):
                is_literal = isinstance(node, ast.Constant) and isinstance(node.value, float)
                if is_literal or (isinstance(node, ast.Attribute) and ast.unparse(node) in IN_FLOATS):
                    found.add(code.co_name)
    return found


@pytest.mark.parametrize(
    "check", [c for c in all_checks() if c.grade == "exact"], ids=lambda check: check.name
)
def test_an_exact_check_uses_no_floats(check):
    assert floats_in(check.body) == set()


def test_floats_are_noticed():
    def divides(run):
        half = 1 / 2
        return half > 0

    def has_a_tolerance(run):
        return run.seed < 1e-9

    def takes_a_logarithm(run):
        return math.log(2) > 0

    for body in (divides, has_a_tolerance, takes_a_logarithm):
        assert floats_in(body) == {body.__name__}
