"""Interval arithmetic, by Arb: every comparison made here holds in spite of rounding."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, TypeAlias

from flint import arb, fmpq

from proofs_checks.checking import Found, UndecidedError, ViolationError, require

Ball: TypeAlias = Any
MAX_BOXES = 2_000_000


def ball(value: Any) -> Ball:
    """An interval that holds a Fraction, an int or a decimal string."""
    return arb(fmpq(value.numerator, value.denominator)) if isinstance(value, Fraction) else arb(value)


def log_term(n_products: Any, epoch: Any) -> Ball:
    """Λ = log(√N ℓ + 1)."""
    return (ball(n_products).sqrt() * epoch + 1).log()


def ceiling(value: Ball) -> int:
    """The least whole number that is not below the value."""
    return int(value.ceil().unique_fmpz())


def agrees(computed: Any, exact: Any) -> bool:
    """Whether a number from the reference, read as the rational that it is, has the exact one's first 12 digits."""
    return bool(abs(ball(computed) / ball(exact) - 1) < ball("1e-12"))


def spelt(value: Any) -> str:
    """A short fraction as it is, and anything else to six digits."""
    if isinstance(value, Fraction | int) and max(abs(value.numerator), value.denominator) < 10**6:
        return str(value) if value.denominator <= 10 else f"{value} ≈ {float(value):.6g}"
    return str(ball(value).str(6, radius=False))


def witness(left: Any, printed: str, right: Any, names: tuple[str, str], text: str = "") -> Found:
    """Confirm that `left printed right` is false, without rounding error. `names` say what the sides are."""
    if isinstance(left, float) or isinstance(right, float):
        raise UndecidedError("a witness must not rest on floats")
    exact = isinstance(left, Fraction | int) and isinstance(right, Fraction | int)
    a, b = (left, right) if exact else (ball(left), ball(right))
    opposite, broken = {"≤": (">", a > b), "<": ("≥", a >= b), "≥": ("<", a < b), "=": ("≠", a < b or a > b)}[
        printed
    ]
    require(broken, f"{spelt(left)} {printed} {spelt(right)} is not violated")
    sides = spelt(left), spelt(right)
    right_side = sides[1] if names[1] == sides[1] else f"{sides[1]} = {names[1]}"
    told = f"Here {names[0]} = {sides[0]} {opposite} {right_side}."
    return Found(f"{text} {told}".strip(), sides, side_names=names)


def certify_positive(function: Callable[..., Ball], region: Sequence[tuple[float, float]]) -> int:
    """Prove that a function is positive on a box, by splitting it. Returns how many boxes that took."""
    pending = [list(region)]
    for boxes in range(MAX_BOXES):
        if not pending:
            return boxes
        box = pending.pop()
        if function(*(arb(low).union(arb(high)) for low, high in box)) > 0:
            continue
        centre = [(low + high) / 2 for low, high in box]
        if function(*map(arb, centre)) <= 0:
            raise ViolationError(f"false at {[round(x, 5) for x in centre]}")
        side = max(range(len(box)), key=lambda k: box[k][1] - box[k][0])
        for half in ((box[side][0], centre[side]), (centre[side], box[side][1])):
            pending.insert(0 if boxes < 256 else len(pending), [*box[:side], half, *box[side + 1 :]])
    raise UndecidedError(f"{MAX_BOXES:,} boxes did not settle the sign")
