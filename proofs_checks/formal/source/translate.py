"""Translate some functions, and all that they call, into Coq."""

import inspect
from collections.abc import Iterable
from typing import Any

from proofs_checks.formal.coq import listed
from proofs_checks.formal.source import entries
from proofs_checks.formal.source.expressions import coq_name
from proofs_checks.formal.source.live import UntranslatableError, members, place, syntax
from proofs_checks.formal.source.statements import Statements

ENTRIES = [entry for entry in vars(entries).values() if inspect.isfunction(entry)]
# The members that Calls.v names.
METHODS = ["select", "observe", "allows", "check_products", "closed_under_subsets", "fitting", "heaviest"]
STRINGS = "Local Open Scope string_scope."


def _lookup(name: str, needs: list[Any]) -> str:
    """The choice of a method, or of a property, by the class of the object."""
    rows = []
    for cls, member in members(name).items():
        if syntax(member).name != name:  # the rules on sharing know a method by the name in its `def`
            raise UntranslatableError(f"{place(member)}: {member.__qualname__} is also called {name}")
        needs.append(member)
        rows.append(f'("{cls.__name__}", {coq_name(member)})')
    return f'dispatch "{name}" {listed(rows)}'


def translate(wanted: Iterable[Any] = (*ENTRIES, *METHODS)) -> dict[Any, str]:
    """A definition for each function, and for each name of a method. It comes after those that it uses."""
    printed: dict[Any, str] = {}
    begun = set()

    def define(need: Any) -> None:
        if need in begun:  # a function that calls itself is left to Coq, which refuses it
            return
        begun.add(need)
        needs: list[Any] = []
        try:
            body = (
                _lookup(need, needs)
                if isinstance(need, str)
                else Statements(need, syntax(need), needs).text()
            )
            for other in needs:
                define(other)
        except (AttributeError, KeyError, OSError, RecursionError, TypeError, ValueError) as error:
            if not inspect.isfunction(need):
                raise  # it has no place, so its caller's is given
            raise UntranslatableError(f"{place(need)}: we cannot follow {need.__name__} ({error})") from None
        printed[need] = f"Definition {coq_name(need)} {{world : World}} : function := {body}."

    for need in wanted:
        define(need)
    return printed


def as_file(printed: dict[Any, str]) -> str:
    """The text of Source.v. It holds no line numbers, so editing a comment in the reference leaves it as it was."""
    return "\n\n".join([f"From MNL Require Export Prelude.\nExport OnReals.\n{STRINGS}", *printed.values()])
