"""Proofs for all parameters: sympy does the calculus, and z3 decides polynomial inequalities."""

import inspect
import math
import sys
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import cache, reduce
from operator import add, mul
from types import SimpleNamespace
from typing import Any, TypeAlias
from unittest import mock

import sympy as sp
import z3

from proofs_checks.checking import UndecidedError, ViolationError, require

Expr: TypeAlias = Any
TIMEOUTS = (5, 2, 2, 2, 10, 10, 10, 60)  # seconds
_SYMBOLIC = {
    "math": SimpleNamespace(
        log=sp.log, log1p=lambda x: sp.log(1 + x), sqrt=sp.sqrt, exp=sp.exp, inf=math.inf
    ),
    "np": SimpleNamespace(maximum=sp.Max),
}
_COMPARISONS = {"<": "__lt__", "<=": "__le__", ">": "__gt__", ">=": "__ge__", "==": "__eq__", "!=": "__ne__"}


def symbolic(function: Callable[..., Any], *arguments: Any) -> Expr:
    """What a function of the reference returns for symbols: its own code, with sympy's log and sqrt."""
    function = inspect.unwrap(function)
    module = sys.modules[function.__module__]
    with ExitStack() as stack:
        for name in _SYMBOLIC.keys() & vars(module).keys():
            stack.enter_context(mock.patch.object(module, name, _SYMBOLIC[name]))
        result = sp.sympify(function(*arguments))
    return result.xreplace({number: sp.Rational(float(number)) for number in result.atoms(sp.Float)})


@cache
def _tidy(expression: Expr) -> Expr:
    return sp.simplify(sp.expand_log(sp.sympify(expression).replace(sp.log, lambda x: sp.log(sp.factor(x)))))


def identical(left: Expr, right: Expr) -> None:
    """Prove that two expressions are equal."""
    difference = _tidy(left - right)
    require(difference == 0, f"the two sides differ by {difference}")


class _Translation:
    """sympy to z3. `facts` holds the signs of symbols and the definitions of square roots."""

    def __init__(self, order: Sequence[Expr]) -> None:
        self.context = z3.Context()
        self.facts: list[Any] = []
        self.poles: list[Any] = []
        self.names: dict[Expr, Any] = {}
        self.ordered = bool(order)
        for symbol in order:  # z3 numbers its variables as it meets them, here in their sign facts
            self._named(symbol)

    def _named(self, expression: Expr) -> Any:
        if expression not in self.names:
            variable = self.names[expression] = z3.Real(str(expression), self.context)
            if expression.is_Pow:
                self.facts += [variable >= 0, variable * variable == self.term(expression.base)]
            elif expression.is_nonnegative:
                self.facts.append(variable > 0 if expression.is_positive else variable >= 0)
        return self.names[expression]

    def term(self, expression: Expr) -> Any:
        if expression.is_Rational:
            return z3.RealVal(str(expression), self.context)
        if expression.is_Symbol or (expression.is_Pow and expression.exp == sp.S.Half):
            return self._named(expression)
        if expression.is_Pow and expression.exp.is_Rational and expression.exp > 0 and expression.exp.q <= 2:
            base = (
                self.term(expression.base) if expression.exp.q == 1 else self._named(sp.sqrt(expression.base))
            )
            return reduce(mul, [base] * expression.exp.p)
        if expression.is_Add or expression.is_Mul:
            return reduce(add if expression.is_Add else mul, map(self.term, expression.args))
        if isinstance(expression, sp.Max | sp.Abs):
            parts = (
                expression.args
                if isinstance(expression, sp.Max)
                else (expression.args[0], -expression.args[0])
            )
            return reduce(lambda a, b: z3.If(a >= b, a, b), map(self.term, parts))
        raise UndecidedError(f"z3 cannot be given {expression}")

    def formula(self, statement: Expr) -> Any:
        statement = sp.sympify(statement)
        if statement in (sp.true, sp.false):
            return z3.BoolVal(bool(statement), self.context)
        if isinstance(statement, sp.And | sp.Or):
            return (z3.And if isinstance(statement, sp.And) else z3.Or)(*map(self.formula, statement.args))
        numerator, denominator = sp.together(statement.lhs - statement.rhs).as_numer_denom()
        sign = self.term(numerator)
        if not denominator.is_positive:
            self.poles.append(self.term(denominator) == 0)
            sign *= self.term(denominator)
        return getattr(sign, _COMPARISONS[statement.rel_op])(0)

    def solve(self, *formulas: Any) -> dict[str, str] | None:
        # z3's time depends wildly on the order of the variables, so try several before waiting long.
        for attempt, seconds in enumerate(TIMEOUTS):
            search = z3.With(
                "nlsat",
                reorder=attempt > 0 or not self.ordered,
                shuffle_vars=attempt > 1,
                seed=attempt,
                ctx=self.context,
            )
            solver = z3.Then("simplify", "elim-term-ite", "tseitin-cnf", search, ctx=self.context).solver()
            solver.set(timeout=1000 * seconds, ctrl_c=False)  # else z3 answers Ctrl-C with "unknown"
            solver.add(*self.facts, *formulas)
            if (answer := solver.check()) != z3.unknown:
                break
        else:
            raise UndecidedError(f"z3 answered unknown ({solver.reason_unknown()}), which is not a proof")
        if answer == z3.unsat:
            return None
        value = solver.model().eval
        return {
            str(k): value(v, True).as_decimal(6).rstrip("?") for k, v in self.names.items() if k.is_Symbol
        }


def prove(claim: Expr, *given: Expr, order: Sequence[Expr] = ()) -> None:
    """Prove a polynomial claim for all real values that meet `given` and the symbols' declared signs.

    The hypotheses must be satisfiable, and no denominator may vanish under them.
    `order` is a hint: the order in which z3 should decide the symbols.
    """
    _prove(claim, given, tuple(order))


@cache  # many claims share steps, and only a success is remembered
def _prove(claim: Expr, given: tuple[Expr, ...], order: tuple[Expr, ...]) -> None:
    translation = _Translation(order)
    hypotheses = [translation.formula(statement) for statement in given]
    goal = translation.formula(claim)
    if translation.solve(*hypotheses) is None:
        raise UndecidedError("the hypotheses contradict each other, so anything would follow")
    if point := translation.solve(*hypotheses, z3.Or(z3.Not(goal), *translation.poles)):
        raise ViolationError(
            "false at " + ", ".join(f"{name} = {value}" for name, value in sorted(point.items()))
        )
    require(point is None, f"{claim} is false")


@cache
def prove_nonnegative(function: Expr, variable: Expr, *given: Expr) -> None:
    """Prove f(x) ≥ 0 where f has logarithms. For fixed parameters, `given` must leave x an interval from 0.

    Differentiates until no logarithm is left. If each derivative on the way starts at 0 or above, and
    the last is never negative, then none is.
    """
    for _ in range(3):
        if not function.has(sp.log):
            prove(sp.factor(function) >= 0, *given)
            return
        prove(_tidy(function.subs(variable, 0)) >= 0, *given)
        function = sp.diff(function, variable)
    raise UndecidedError("the logarithms outlast two derivatives")


def geometric_series(ratio: Expr, *given: Expr) -> Expr:
    """Σ ratioᵐ over m ≥ 0, with its convergence proved."""
    prove(sp.And(ratio >= 0, ratio < 1), *given)
    x, m = sp.Dummy("x"), sp.Dummy("m", integer=True)
    return sp.summation(x**m, (m, 0, sp.oo)).args[0].expr.subs(x, ratio)
