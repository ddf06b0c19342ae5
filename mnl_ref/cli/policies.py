"""The values of --policy and --bound: a name or MODULE:NAME, with options, as in ucb:constant=8,48."""

import json
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, partial
from itertools import product
from typing import Any

import typer

from mnl_ref.cli.hosting import as_checked, loaded
from mnl_ref.cli.options import Repeated, count
from mnl_ref.engine import with_bound
from mnl_ref.engine.arguments import as_factory, is_known
from mnl_ref.inputs import InputError
from mnl_ref.oracle.candidates.factory import KNOWN_TO_THE_SELLER
from mnl_ref.oracle.candidates.loop import signature_of
from mnl_ref.policies import POLICIES, Factory
from mnl_ref.terminal.text import one_line

# A comma starts the next policy, unless a further value of an option follows it.
NEXT_POLICY = re.compile(r",(?!\s*(?:[-+]?\.?\d[\d_.e+-]*|true|false)\s*(?:[,:]|$))", re.IGNORECASE)
OPTION = re.compile(r":\s*([\w-]+)\s*=([^:]*)")


def _value(text: str, default: object, is_built_in: bool) -> Any:
    """The number as Python would read it, true or false, or else the text itself.

    As in --horizon, 1e5 is a whole number, unless the option's default is a float.
    """
    may_be_whole = is_built_in or ("e" in text.lower() and not isinstance(default, float))
    for read in (int, count if may_be_whole else float, float, json.loads):
        with suppress(ValueError, typer.BadParameter):
            return read(text.lower())
    return text


def _variants(texts: Repeated) -> Iterator[tuple[str, str, dict[str, str]]]:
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
            yield label, name, dict(chosen)


def _with_options(code: Callable[..., Any], name: str, options: dict[str, str]) -> Callable[..., Any]:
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
    defaults = {p.name: p.default for p in parameters}
    values = {
        option: _value(text, defaults.get(option), name in POLICIES) for option, text in options.items()
    }
    return partial(code, **values)


def factories(policies: Repeated, bounds: Repeated) -> dict[str, Factory]:
    """What --policy and --bound ask for, by label. Each has that name for warnings, and its `Imports`."""
    own = cache(loaded)  # so that the values of an option share one loading
    found: dict[str, Any] = {}
    for label, name, options in _variants(policies):
        code, imports = own(name) if ":" in name or name.endswith(".py") else (name, None)
        factory = _with_options(as_factory(code), name, options)
        found[label] = partial(factory) if is_known(factory) else partial(as_checked, factory)
        vars(found[label]).update(__name__=label, imports=imports)
    for label, name, options in _variants(bounds):
        code, imports = own(name)
        found[label] = with_bound(_with_options(code, name, options))
        vars(found[label]).update(__name__=label, imports=imports)
    return found
