"""The values of --policy and --bound: a name or MODULE:NAME, with options, as in ucb:constant=1,48."""

import json
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import product
from typing import Any

import typer

from mnl_ref.cli.hosting import Hosted, loaded
from mnl_ref.cli.options import Repeated, count
from mnl_ref.engine import with_bound
from mnl_ref.engine.arguments import as_factory, is_known
from mnl_ref.inputs import InputError
from mnl_ref.oracle.candidates.factory import KNOWN_TO_THE_SELLER
from mnl_ref.oracle.candidates.loop import signature_of
from mnl_ref.policies import POLICIES, Factory
from mnl_ref.terminal.text import one_line

# A comma starts the next policy, unless a further value of an option follows it.
NEXT_POLICY = re.compile(r",(?!\s*(?:[-+]?\.?\d[\d.e+-]*|true|false)\s*(?:[,:]|$))", re.IGNORECASE)
OPTION = re.compile(r":\s*([\w-]+)\s*=([^:]*)")


def _value(text: str) -> Any:
    """A whole number, a float, true or false, or else the text itself."""
    for read in (int, count, float, json.loads):  # `count` takes 1e5 as a whole number
        with suppress(ValueError, typer.BadParameter):
            return read(text.lower())
    return text


def _variants(texts: Repeated) -> Iterator[tuple[str, str, dict[str, Any]]]:
    """A label, a name and options, for each combination of the options' values."""
    for text in (piece.strip() for listed in texts or () for piece in NEXT_POLICY.split(listed)):
        name = OPTION.sub("", text)
        source, colon, rest = name.rpartition(":")
        if "=" in rest or (colon and source in POLICIES):
            raise InputError(
                f"{name!r:.80} is no policy; write options as in general-ucb:constant=2:explore_all=true"
            )
        choices = [
            [(option.replace("-", "_"), value.strip()) for value in values.split(",")]
            for option, values in OPTION.findall(text)
        ]
        for chosen in product(*choices):
            label = one_line(name + "".join(f":{option}={value}" for option, value in chosen))
            if len(dict(chosen)) < len(chosen):
                raise InputError(f"{label} sets an option twice; to compare values, join them with commas")
            yield label, name, {option: _value(value) for option, value in chosen}


def _with_options(code: Callable[..., Any], name: str, options: dict[str, Any]) -> Callable[..., Any]:
    """The class or function with these options set, if it has them all."""
    if not options:
        return code
    parameters = list(signature_of(code).parameters.values())
    takes_any = any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters)
    further = [p.name for place, p in enumerate(parameters) if place >= 4 or p.default is not p.empty]
    known = [option for option in further if option not in KNOWN_TO_THE_SELLER]
    for option in options:
        if option not in known and not takes_any:
            raise InputError(f"{name} has no option {option!r}; it has {', '.join(known) or 'none'}")
    return partial(code, **options)


def _own(target: str) -> Any:
    """What MODULE:NAME names."""
    if not all(target.rpartition(":")):
        raise InputError(f"{target!r:.80} is not of the form MODULE:NAME, such as mine.py:Policy")
    return loaded(target)


def factories(policies: Repeated, bounds: Repeated) -> dict[str, Factory]:
    """What --policy and --bound ask for, by label."""
    found: dict[str, Factory] = {}
    for label, name, options in _variants(policies):
        is_own = ":" in name or name.endswith(".py")
        found[label] = _with_options(as_factory(_own(name) if is_own else name), name, options)
        if not is_known(found[label]):
            found[label] = partial(Hosted, name, options)
            found[label].__name__ = label  # for warnings
    for label, name, options in _variants(bounds):
        found[label] = with_bound(_with_options(_own(name), name, options))
    return found
