"""Compile a user's rule on its own. The kernel calls it by its address, and so need not be compiled again."""

import inspect
import math
import pickle
import re
from functools import cache, partial
from types import FunctionType
from typing import Any

import numba
from llvmlite import ir
from numba.extending import intrinsic, overload, register_jitable

from mnl_ref import estimates
from mnl_ref.engine.compiling import NotCompiledError
from mnl_ref.engine.own.bound import OwnBound, rule_of
from mnl_ref.engine.own.packing import Packer
from mnl_ref.engine.own.rule import UNSEEN, OwnRule, Seen
from mnl_ref.inputs import Array

SEEN = numba.typeof(UNSEEN)


# A rule may call these two functions of the reference, whose checks of their arguments numba cannot compile.
def _scale(n_products, epoch, constant=48):  # type: ignore[no-untyped-def]  # numba compares the signatures
    return lambda n_products, epoch, constant=48: constant * math.log(math.sqrt(n_products) * epoch + 1)


def _upper_bound(mean, epochs_offered, scale):  # type: ignore[no-untyped-def]
    def bound(mean, epochs_offered, scale):  # type: ignore[no-untyped-def]
        width = scale / epochs_offered
        return mean + (mean * width) ** 0.5 + width

    return bound


overload(estimates.confidence_scale)(_scale)
overload(estimates.upper_bound)(_upper_bound)


def _call(typing: Any, address: Any, first: Any, second: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        function = ir.FunctionType(ir.IntType(64), [values[1].type, values[2].type])
        return builder.call(builder.inttoptr(values[0], function.as_pointer()), values[1:])

    return numba.int64(address, first, second), lower


def _borrow(typing: Any, kind: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        position = context.data_model_manager[kind].get_field_position("meminfo")
        return builder.insert_value(values[0], values[0].type.elements[position](None), position)

    return kind(kind), lower


# In compiled code, this gives an array or a generator without its reference count, which would cost a short rule more
# than all its arithmetic. The caller must keep the original alive.
borrowed: Any = intrinsic(_borrow)
# In compiled code, this calls the C function at an address, which takes two arguments and gives a whole number.
call_at: Any = intrinsic(_call)


def _plain_function(given: Any) -> FunctionType:
    """The function that a partial or numba wraps, with every option as the default of a positional argument.

    Older versions of numba mix up arguments that are keyword-only.
    """
    call = partial(given)
    function = getattr(call.func, "py_func", call.func)
    if call.args or not isinstance(function, FunctionType):
        raise TypeError("it is neither a plain function, nor a partial of one that sets arguments by name")
    options = inspect.signature(function).bind_partial(**call.keywords)
    options.apply_defaults()
    code = function.__code__
    code = code.replace(co_argcount=code.co_argcount + code.co_kwonlyargcount, co_kwonlyargcount=0)
    defaults = [
        value for name, value in options.arguments.items() if name in code.co_varnames[: code.co_argcount]
    ]
    return FunctionType(code, function.__globals__, None, tuple(defaults), function.__closure__)


@cache
def machine_code(packed: bytes) -> Any:
    """A C function (seen, values) that fills in the rule's values, and gives 0 if the rule fails.

    The pickle holds all that the rule depends on, so a process compiles each rule once. No index goes unchecked, and
    numba refuses recursion among functions that it is given in this way. So nothing here can crash the process.
    """
    rule, functions, *_ = pickle.loads(packed)
    for function in functions:
        register_jitable(boundscheck=True, forceinline=True)(function)

    def fill(seen: Seen, values: Array) -> int:
        try:
            found = rule(seen)
        except Exception:
            return 0
        if len(found) != len(seen.means):
            return 0
        for i in range(len(found)):
            values[i] = found[i]
        return 1

    return numba.cfunc(numba.int64(SEEN, SEEN.types[0]))(fill)


def _cause(error: Exception) -> str:
    """The line of numba's long message that says what it met in the innermost function."""
    text = re.split("Failed in .*", re.sub(r"\x1b\[[0-9;]*m", "", str(error)))[-1].strip()
    # Where numba shows a call, its first line says only that one is unknown.
    if call := re.search(r">>> (.*)", text):
        text = f"it does not know the call {call[1]}"
    return text.partition("\n")[0][:200] or type(error).__name__


def compile_rule(policy: OwnRule) -> bytes:
    """Compile the policy's rule, and return what `machine_code` takes. It raises NotCompiledError if numba cannot."""
    try:
        is_bound = isinstance(policy, OwnBound)
        rule = rule_of(_plain_function(policy.bound)) if is_bound else _plain_function(policy.rule)  # type: ignore[attr-defined]
        packed = Packer(rule, undo_numba=True).packed
        if "_random_state" in machine_code(packed).inspect_llvm():
            raise TypeError("it draws from `random` or `numpy.random`, whose streams numba does not share")
    except Exception as error:  # numba has many kinds
        raise NotCompiledError(f"numba cannot compile it: {_cause(error)}") from None
    return packed
