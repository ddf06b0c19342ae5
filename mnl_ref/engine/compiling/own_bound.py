"""Compile a user's bound on its own. The kernel calls it by its address, and so need not be compiled again."""

import inspect
import math
import re
import warnings
from collections.abc import Iterator
from ctypes import c_double
from functools import partial
from itertools import product
from types import FunctionType
from typing import Any

import numba
from llvmlite import ir
from numba.extending import intrinsic, overload

from mnl_ref import estimates
from mnl_ref.engine.own.bound import LARGEST_BOUND, Bound, value_of
from mnl_ref.inputs import InputError

FLOATS = numba.types.CPointer(numba.float64)
SIGNATURE = numba.void(FLOATS, FLOATS, FLOATS, numba.int64, numba.float64, numba.float64)
MAX_COMPILED_BOUND = 1e9  # above this, rounding would decide the offers
EARLY_COUNTS = 40


class NotCompiledError(Exception):
    """Why the bound must take the plain loop."""


# A bound may call these two functions of the reference, whose checks of their arguments numba cannot compile.
def _scale(n_products, epoch, constant=48):  # type: ignore[no-untyped-def]  # numba compares the signatures
    return lambda n_products, epoch, constant=48: constant * math.log(math.sqrt(n_products) * epoch + 1)


def _upper_bound(mean, epochs_offered, scale):  # type: ignore[no-untyped-def]
    def bound(mean, epochs_offered, scale):  # type: ignore[no-untyped-def]
        width = scale / epochs_offered
        return mean + (mean * width) ** 0.5 + width

    return bound


overload(estimates.confidence_scale)(_scale)
overload(estimates.upper_bound)(_upper_bound)


def _call(
    typing: Any, address: Any, counts: Any, sold: Any, bounds: Any, size: Any, epochs: Any, n: Any
) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> None:
        arrays = zip((counts, sold, bounds), values[1:4], strict=True)
        arguments = [context.make_array(kind)(context, builder, value).data for kind, value in arrays]
        arguments += values[4:]
        function = ir.FunctionType(ir.VoidType(), [argument.type for argument in arguments])
        builder.call(builder.inttoptr(values[0], function.as_pointer()), arguments)

    return numba.void(numba.int64, counts, sold, bounds, *SIGNATURE.args[3:]), lower


# In compiled code, this calls the function of SIGNATURE at an address, with arrays for its three pointers.
call_at: Any = intrinsic(_call)


def _with_helpers(function: FunctionType) -> Any:
    """A copy of the function for numba, in which the other functions of its module are such copies too."""
    names = dict(function.__globals__)
    for name, helper in function.__globals__.items():
        if isinstance(helper, FunctionType) and helper.__globals__ is function.__globals__:
            copy = FunctionType(helper.__code__, names, None, helper.__defaults__, helper.__closure__)
            names[name] = numba.njit(copy, boundscheck=True)
    # It is given every argument by position, because older versions of numba mix up those that are keyword-only.
    code = function.__code__
    code = code.replace(co_argcount=code.co_argcount + code.co_kwonlyargcount, co_kwonlyargcount=0)
    return numba.njit(
        FunctionType(code, names, closure=function.__closure__), boundscheck=True, forceinline=True
    )


def _machine_code(bound: Bound) -> Any:
    """A C function that fills in every product's bound, or a NaN if the bound raises an exception.

    The loop is inside it, so that the compiler can compute just once what does not depend on the product.
    """
    call = bound if isinstance(bound, partial) else partial(bound)
    function = getattr(call.func, "py_func", call.func)  # the user may have applied numba already
    if call.args or not isinstance(function, FunctionType):
        raise TypeError("it is neither a plain function, nor a partial of one that sets arguments by name")
    given = inspect.signature(function).bind(*[0.0] * 4, **call.keywords)
    given.apply_defaults()
    further = tuple(given.arguments.values())[4:]
    inner = _with_helpers(function)
    inner.compile((*[numba.float64] * 4, *map(numba.typeof, further)))

    def all_bounds(counts: Any, sold: Any, bounds: Any, size: int, epochs: float, n: float) -> None:
        try:
            for i in range(size):
                # numba cannot unpack into a tuple
                arguments = (sold[i] / max(counts[i], 1.0), counts[i], epochs, n) + further  # noqa: RUF005
                bounds[i] = float(inner(*arguments)) if counts[i] else 1.0
        except Exception:
            bounds[0] = math.nan

    return numba.cfunc(SIGNATURE)(all_bounds)


def _cause(error: Exception) -> str:
    """The line of numba's long message that says what it met."""
    lines = re.sub(r"\x1b\[[0-9;]*m", "", str(error)).strip().splitlines()
    cause = next((line for line in lines if not line.startswith("Failed in")), type(error).__name__)
    # Where numba shows a call, its first line says only that one is unknown.
    if call := re.search(r">>> (.*)", "\n".join(lines)):
        cause = f"it does not know the call {call[1]}"
    return cause[:200]


def _trial_points(n_products: int, horizon: int) -> Iterator[tuple[float, float, float, float]]:
    """The counts that most runs pass through, and a few late ones at the edges where formulas tend to break."""
    for count in range(1, EARLY_COUNTS + 1):
        for sold, epochs in product(range(2 * count + 3), (count, 3 * count)):
            yield sold / count, float(count), float(epochs), float(n_products)
    for count, mean in product((1, (horizon + 1) // 2, horizon), (0, 1 / 3, 1, 3)):
        yield int(mean * count) / count, float(count), float(horizon), float(n_products)


class CompiledBound:
    """A bound as machine code, with the values that its global names have now. Unpickling compiles it again."""

    def __init__(self, bound: Bound) -> None:
        self._bound = bound
        try:
            self._code = _machine_code(bound)
        except Exception as error:  # numba has many kinds
            raise NotCompiledError(f"numba cannot compile the bound: {_cause(error)}") from None
        self.address: int = self._code.address

    def __reduce__(self) -> tuple[Any, ...]:
        return CompiledBound, (self._bound,)

    def _value(self, mean: float, count: float, epochs: float, n: float) -> float:
        value = c_double()
        self._code.ctypes(c_double(count), c_double(round(mean * count)), value, 1, epochs, n)
        return value.value

    def check(self, n_products: int, horizon: int) -> None:
        """Raise NotCompiledError if it differs from Python's function at a trial point, or is too large there."""
        for point in _trial_points(n_products, horizon):
            mean, count, epochs, _ = point
            try:
                with warnings.catch_warnings(action="ignore"):
                    plain = value_of(self._bound, *point)
            except InputError:
                plain = math.nan
            compiled = self._value(*point)  # second, since Ctrl-C cannot stop it in an endless loop
            usable = compiled if 0 <= compiled <= LARGEST_BOUND else math.nan
            both_fail = math.isnan(usable) and math.isnan(plain)
            if not (both_fail or math.isclose(usable, plain, rel_tol=1e-12, abs_tol=1e-15)):
                place = f"for the mean {mean:g}, Tᵢ = {count:,.0f} and ℓ = {epochs:,.0f}"
                raise NotCompiledError(f"the compiled bound gives {compiled!r} {place}, and Python does not")
            if count == epochs and usable > MAX_COMPILED_BOUND:
                raise NotCompiledError("with a bound above 1e9, rounding decides the offers")
