"""Vectors of WIDTH numbers for compiled code, with a run or a product in each lane.

numba vectorises only long loops. These types reach LLVM's portable vector instructions directly, so
that `a + b` on two of them is one instruction where the processor has it, and a few where it does not.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from mnl_ref.engine.compiling import WIDTH
from mnl_ref.engine.compiling.jit import inline


class Vector(types.Type):  # type: ignore[misc]
    """The numba type of WIDTH floats, words or truth values."""

    def __init__(self, scalar: Any) -> None:
        self.scalar = scalar
        super().__init__(f"Vector({scalar})")


FLOATS = Vector(types.float64)
WORDS = Vector(types.uint64)
MASK = Vector(types.boolean)
SINGLES = Vector(types.float32)
HALF_WORDS = Vector(types.uint32)
_ELEMENTS = {
    FLOATS: ir.DoubleType(),
    WORDS: ir.IntType(64),
    MASK: ir.IntType(1),
    SINGLES: ir.FloatType(),
    HALF_WORDS: ir.IntType(32),
}


def _llvm(vector: Vector) -> Any:
    return ir.VectorType(_ELEMENTS[vector], WIDTH)


@register_model(Vector)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: Vector) -> None:
        super().__init__(manager, vector, _llvm(vector))


def _spread(context: Any, builder: Any, value: Any, kind: Any, vector: Vector) -> Any:
    """A vector as it is, or a scalar in every lane."""
    if isinstance(kind, Vector):
        return value
    scalar = context.cast(builder, value, kind, vector.scalar)
    first = builder.insert_element(ir.Constant(_llvm(vector), None), scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(ir.IntType(32), WIDTH), None))


def _define(function: Any, instructions: dict[Vector, str], result: Vector | None = None) -> None:
    """Give `vector OP vector` and `vector OP scalar` their instructions."""

    def typer(left: Any, right: Any) -> Vector | None:
        fits = left in instructions and (right == left or isinstance(right, types.Number))
        return (result or left) if fits else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = signature.args[0]
        operands = values[0], _spread(context, builder, values[1], signature.args[1], vector)
        name = instructions[vector]
        return builder.fcmp_ordered(name, *operands) if result else getattr(builder, name)(*operands)

    type_callable(function)(lambda context: typer)
    lower_builtin(function, Vector, Vector)(lower)
    lower_builtin(function, Vector, types.Number)(lower)


_define(operator.add, {FLOATS: "fadd", SINGLES: "fadd", WORDS: "add"})
_define(operator.sub, {FLOATS: "fsub", WORDS: "sub"})
_define(operator.mul, {FLOATS: "fmul", SINGLES: "fmul"})
_define(operator.truediv, {FLOATS: "fdiv", SINGLES: "fdiv"})
_define(operator.and_, {MASK: "and_", WORDS: "and_"})
_define(operator.or_, {MASK: "or_", WORDS: "or_"})
_define(operator.xor, {WORDS: "xor"})
_define(operator.lshift, {WORDS: "shl"})
_define(operator.rshift, {WORDS: "lshr"})
for _function, _symbol in {operator.lt: "<", operator.gt: ">", operator.ge: ">=", operator.eq: "=="}.items():
    _define(_function, {FLOATS: _symbol, SINGLES: _symbol}, MASK)


def _primitive(definition: Callable[..., Any]) -> Callable[..., Any]:
    function: Callable[..., Any] = intrinsic(definition)
    return function


def _row(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """The address of one row of an array that has WIDTH columns, or of as many numbers of a flat array."""
    table = signature.args[0]
    row = context.cast(builder, values[1], signature.args[1], types.intp)
    data = context.make_array(table)(context, builder, values[0]).data
    address = builder.gep(data, [builder.mul(row, row.type(WIDTH))])
    return builder.bitcast(address, _llvm(Vector(table.dtype)).as_pointer())


@_primitive
def load(typing: Any, table: Any, row: Any) -> Any:
    """table[row], as a vector."""
    vector = Vector(table.dtype)
    return vector(table, row), lambda c, b, s, v: b.load(_row(c, b, s, v), align=8, typ=_llvm(vector))


@_primitive
def store(typing: Any, table: Any, row: Any, vector: Any) -> Any:
    """table[row] = vector."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _row(context, builder, signature, values), align=8)

    return types.none(table, row, vector), lower


@_primitive
def filled(typing: Any, number: Any) -> Any:
    """One float in every lane."""
    return FLOATS(number), lambda c, b, s, v: _spread(c, b, v[0], number, FLOATS)


@_primitive
def where(typing: Any, mask: Any, yes: Any, no: Any) -> Any:
    """The vector `yes` in the lanes of `mask`, and `no`, a vector or a scalar, in the others."""
    return yes(mask, yes, no), lambda c, b, s, v: b.select(v[0], v[1], _spread(c, b, v[2], no, yes))


@_primitive
def any_lane(typing: Any, mask: Any) -> Any:
    """Whether the mask is true anywhere."""
    bits = ir.IntType(WIDTH)
    return types.boolean(mask), lambda c, b, s, v: b.icmp_unsigned("!=", b.bitcast(v[0], bits), bits(0))


@_primitive
def lane_bits(typing: Any, mask: Any) -> Any:
    """The mask as a number, with lane 0 as its lowest bit."""
    return types.int64(mask), lambda c, b, s, v: b.zext(b.bitcast(v[0], ir.IntType(WIDTH)), ir.IntType(64))


@_primitive
def ones_in(typing: Any, bits: Any) -> Any:
    """How many bits of a number are set."""
    return bits(bits), lambda c, b, s, v: b.ctpop(v[0])


@_primitive
def tally(typing: Any, words: Any, mask: Any) -> Any:
    """The words, with 1 added in the lanes of the mask."""
    return words(words, mask), lambda c, b, s, v: b.sub(v[0], b.sext(v[1], _llvm(words)))


@_primitive
def bits_of(typing: Any, floats: Any) -> Any:
    """The bits of floats, as words."""
    words = WORDS if floats == FLOATS else HALF_WORDS
    return words(floats), lambda c, b, s, v: b.bitcast(v[0], _llvm(words))


@_primitive
def as_singles(typing: Any, numbers: Any) -> Any:
    """Floats or half words in single precision, of which twice as many fit a register."""
    method = "fptrunc" if numbers == FLOATS else "sitofp"
    return SINGLES(numbers), lambda c, b, s, v: getattr(b, method)(v[0], _llvm(SINGLES))


@_primitive
def widened(typing: Any, singles: Any) -> Any:
    """Single precision as floats."""
    return FLOATS(singles), lambda c, b, s, v: b.fpext(v[0], _llvm(FLOATS))


@_primitive
def from_bits(typing: Any, words: Any) -> Any:
    """The floats that have these bits."""
    return FLOATS(words), lambda c, b, s, v: b.bitcast(v[0], _llvm(FLOATS))


@_primitive
def sqrt(typing: Any, floats: Any) -> Any:
    """The correctly rounded square root in each lane."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = ir.FunctionType(_llvm(floats), [_llvm(floats)])
        return builder.call(
            cgutils.get_or_insert_function(
                builder.module, kind, f"llvm.sqrt.v{WIDTH}f{floats.scalar.bitwidth}"
            ),
            values,
        )

    return floats(floats), lower


@inline
def as_floats(words: Any) -> Any:
    """Words below 2⁵², as floats. Only AVX-512 has an instruction for this, so go by way of 2⁵² + word."""
    return from_bits(words | np.uint64(0x433 << 52)) - 2.0**52


@inline
def larger(first: Any, second: Any) -> Any:
    """The maximum in each lane."""
    return where(first > second, first, second)


@inline
def smaller(first: Any, second: Any) -> Any:
    """The minimum in each lane."""
    return where(first < second, first, second)
