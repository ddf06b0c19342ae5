"""The guard against aliasing. In Coq a change makes a new value, but in Python it shows under every other name.

The two agree if nothing has a second name when it changes. A place is a variable, or a field such as `self.purchases`.
The translation holds the source to these rules.

1. A function changes only its own variables and the fields of `self`. A constraint does not even change those.
2. A value that is put in a field or in a variable that changes, that is yielded, or that a property returns, is new.
3. A value that is put in any other variable shares nothing with the places that the function changes.
4. A loop does not go through such a place, a closure does not read one, and a method that changes its object is given
   no part of that object as an argument.

A value that cannot change, such as a tuple of numbers, may be shared. So where the text does not show that rule 2 or 3
is kept, the value passes through the prelude's `unchanging`, and the proof has to show that it is of that kind.
"""

import ast
from collections import Counter
from collections.abc import Callable, Collection
from typing import Any

import numpy as np

from mnl_ref import Estimates
from mnl_ref.constraints import as_constraint
from mnl_ref.inputs import as_sales
from proofs_checks.formal.source.live import members, syntax

IN_PLACE = {"__init__", "__post_init__", "append", "partition", "pop", "sort"}
# Wherever the prelude models these, they give nothing that can change under another name. Any other call may.
NEW_FROM_METHODS = {"argsort", "astype", "tolist"}
NEW_FROM_FUNCTIONS = (
    Counter,
    Estimates,
    as_constraint,
    as_sales,
    list,
    np.argsort,
    np.flatnonzero,
    np.maximum,
    np.where,
    np.zeros,
    np.zeros_like,
)


def changes_self(method: str, *asked: str) -> bool:
    """Whether a method of this name changes its object, in any class. `asked` keeps us from going round in a circle."""
    if method in IN_PLACE:
        return True
    # The special methods that a dataclass writes have no source.
    if method in asked or method.startswith("__"):
        return False
    return any(
        overlap(changed(syntax(member), method, *asked), ["self"]) for member in members(method).values()
    )


def changed(code: ast.AST, *asked: str) -> set[str]:
    """The places that this code changes. To give a variable a new value changes nothing that another name can see."""
    places: list[ast.expr] = []
    for node in ast.walk(code):
        match node:
            case ast.Attribute(ctx=ast.Store()):
                places.append(node)
            case ast.Subscript(place, ctx=ast.Store()):
                places.append(place)
            case ast.Call(ast.Attribute(place, method)) if changes_self(method, *asked):
                places.append(place)
    return {ast.unparse(place).replace("super()", "self") for place in places}


def shared(node: ast.AST, resolve: Callable[[ast.expr], Any]) -> set[str]:
    """The places with which this expression may share memory. `resolve` finds the function that a name stands for.

    A call may return anything that it was given, or one array twice. So unless it is known to give something new, its
    own name is listed too, and the result is never empty.
    """
    parts = list(ast.iter_child_nodes(node))
    match node:
        case ast.Call(ast.Name("super")):
            return {"self"}
        case ast.Name() | ast.Attribute(ast.Name("self")):
            return {ast.unparse(node)}
        case ast.BinOp() | ast.UnaryOp() | ast.Compare() | ast.DictComp():
            return set()
        case ast.Subscript(_, index) if not isinstance(index, ast.Slice):
            return set()  # the prelude's `item` gives only a number or a copy
        case ast.Call(callee) if resolve(callee) in NEW_FROM_FUNCTIONS:
            return set()
        case ast.Call(ast.Attribute(owner, method)):
            if method in NEW_FROM_METHODS and not members(method) and resolve(owner) is None:
                return set()
            parts.append(owner)
    return {place for part in parts for place in shared(part, resolve)}


def overlap(places: Collection[str], others: Collection[str]) -> bool:
    """Whether one of the places is one of the others, or a part of it, or holds it."""
    return any(f"{a}.".startswith(f"{b}.") or f"{b}.".startswith(f"{a}.") for a in places for b in others)
