"""Find the code that Python runs. We ask the imported objects, so Python itself resolves imports and inheritance."""

import ast
import inspect
from functools import cache, cached_property
from pathlib import Path
from types import FunctionType
from typing import Any

from mnl_ref import UCB, Cardinality, Constraint, Estimates, GeneralUCB, Partition, Unconstrained, inputs

# The classes whose methods are translated. Of any other, such as a user's constraint, the theorems assume a contract.
CLASSES: list[Any] = [Estimates, UCB, GeneralUCB, Unconstrained, Cardinality, Partition]


class UntranslatableError(Exception):
    """The source uses something that we give no meaning to. The message starts with its place, if that is known."""


def place(function: Any, line: int = 0) -> str:
    """A line of the function's file, such as mnl_ref/estimates.py:85. By default it is the function's first."""
    return (
        f"{function.__globals__['__name__'].replace('.', '/')}.py:{line or function.__code__.co_firstlineno}"
    )


@cache
def syntax(function: Any) -> ast.FunctionDef:
    """The `def` of a plain function. A wrapper, such as a cache, holds state that its text does not show."""
    if (
        isinstance(function, FunctionType)
        and not vars(function)
        and {*function.__code__.co_freevars} <= {"__class__"}
    ):
        code = function.__code__
        for node in ast.walk(ast.parse(Path(code.co_filename).read_bytes())):
            if isinstance(node, ast.FunctionDef):
                first: Any = [*node.decorator_list, node][0]
                if first.lineno == code.co_firstlineno:
                    return node
    wrapped = inspect.unwrap(getattr(function, "func", function))
    raise UntranslatableError(f"{place(wrapped)}: {wrapped.__qualname__} is not a plain function")


def members(name: str) -> dict[type, Any]:
    """The method, or the getter of the property, that each class has under this name. A field has none."""
    found = {}
    for cls in CLASSES:
        member: Any = inspect.getattr_static(cls, name, None)
        if type(member) is property:
            found[cls] = member.fget
        elif type(member) is cached_property and issubclass(cls, Constraint):
            found[cls] = member.func  # a constraint never changes, so its cache is never stale
        elif hasattr(member, "__get__") or hasattr(member, "__set__"):
            found[cls] = member
    return found


def is_property(name: str) -> bool:
    """Whether reading this attribute runs code."""
    return any(isinstance(getattr(cls, name, None), property | cached_property) for cls in CLASSES)


def is_plain(cls: Any) -> bool:
    """Whether the class makes its objects, and reads and writes their fields, in Python's usual way."""
    reads_plainly = cls.__new__ is object.__new__ and cls.__getattribute__ is object.__getattribute__
    if issubclass(cls, Constraint):
        writes_plainly = cls.__dataclass_params__.frozen and cls.__init__.__code__.co_filename == "<string>"
    else:
        writes_plainly = cls.__setattr__ is object.__setattr__
    return reads_plainly and writes_plainly and type(cls).__call__ is type.__call__


def is_check(function: Any) -> bool:
    """Whether it is one of the checks of arguments in mnl_ref.inputs, which are trusted and not translated."""
    return getattr(function, "__globals__", None) is vars(inputs)


def names(context: type, *code: ast.AST) -> list[str]:
    """The variables that the code reads (ast.Load) or assigns (ast.Store), once for each time."""
    nodes = [node for part in code for node in ast.walk(part)]
    return [node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, context)]
