"""The arguments that the engine's entry points share: a policy, checkpoints and the other settings."""

from collections.abc import Iterable
from functools import partial
from inspect import getargs, signature
from types import FunctionType
from typing import Any, Literal, TypeAlias

import numpy as np

from mnl_ref import extras
from mnl_ref.engine.own.bound import OwnBound
from mnl_ref.engine.own.rule import OwnRule
from mnl_ref.engine.workers.batch import CODES, Settings
from mnl_ref.engine.workers.local import cores
from mnl_ref.inputs import InputError, as_checkpoints, as_switch, as_whole, expect, finite
from mnl_ref.policies import POLICIES, Factory

Checkpoints: TypeAlias = int | Literal["linspace", "geomspace"] | Iterable[float]
USUAL_COUNT = 100
MAX_COUNT = 10**6
MAX_HORIZON = 10**12
MAX_RUNS = 10**6
# The policies that are made from a user's function, and the keyword that holds it.
OWN: dict[Any, str] = {
    OwnBound: "bound",
    OwnRule: "rule",
}


def as_factory(policy: str | Factory) -> Factory:
    """A factory, or the built-in one of this name."""
    if isinstance(policy, str):
        if policy not in POLICIES:
            advice = "; in Python, set options with functools.partial" if "=" in policy else ""
            raise InputError(f"there is no policy {policy!r:.80}; choose from {', '.join(POLICIES)}{advice}")
        return POLICIES[policy]
    expect(callable(policy), policy, "the policy must be a name or a factory, such as 'ucb' or UCB")
    if isinstance(policy, partial) and is_known(policy):
        for option in policy.keywords.keys() - signature(policy.func).parameters.keys():
            kind = OWN.get(policy.func)
            advice = f"; set a {kind}'s options before you pass it to with_{kind}" if kind else ""
            raise InputError(f"the policy has no option {option!r}{advice}")
    arguments = getargs(policy.__code__).args if isinstance(policy, FunctionType) else []
    if arguments[:1] == ["mean"] or (
        arguments[:1] == ["seen"] and len(arguments) < 4
    ):  # a factory takes four
        raise InputError(
            f"{name_of(policy)} looks like a bound or a rule, not a policy; use with_bound or --bound for a bound, "
            "and with_rule for a rule"
        )
    return policy


def is_known(factory: Factory) -> bool:
    """Whether the factory is a built-in class, at most with its options set, or is made from a bound or a rule."""
    maker = factory.func if isinstance(factory, partial) else factory
    return any(maker is built_in for built_in in CODES)


def name_of(policy: Any) -> str:
    """What to call a policy that was given no label, such as UCB(constant=2)."""
    if isinstance(policy, str) or hasattr(policy, "__name__"):
        return str(getattr(policy, "__name__", policy))
    if not isinstance(policy, partial):
        return type(policy).__name__
    if is_known(policy) and policy.func in OWN:
        return name_of(policy.keywords[OWN[policy.func]])
    options = ", ".join(f"{name}={value!r}" for name, value in policy.keywords.items())
    return f"{name_of(policy.func)}({options})"


def _as_marks(checkpoints: Checkpoints, horizon: int) -> tuple[int, ...]:
    """The numbers of customers at which to note the regret, in rising order. The last is the horizon."""
    if isinstance(checkpoints, str):
        expect(
            checkpoints in ("linspace", "geomspace"), checkpoints, "checkpoints can be linspace or geomspace"
        )
        checkpoints = (
            USUAL_COUNT if checkpoints == "linspace" else np.geomspace(1, float(horizon), USUAL_COUNT)
        )
    if not isinstance(checkpoints, Iterable):
        count = as_whole(checkpoints, "a count of checkpoints", 1)
        expect(count <= MAX_COUNT, count, f"a count of checkpoints must be at most {MAX_COUNT:,}")
        checkpoints = [(horizon * step + count - 1) // count for step in range(1, count + 1)]
    expect(getattr(checkpoints, "ndim", 1) == 1, checkpoints, "checkpoints must be a count or a flat list")
    marks = {horizon}
    for value in checkpoints:
        number = finite(value)
        if number is None or number < 0 or isinstance(value, bool):
            raise InputError(f"a checkpoint must be a number of customers, not {value!r:.80}")
        marks.add(round(number))
    return tuple(sorted(as_checkpoints(marks - {0}, horizon)))


def at_most(value: int, limit: int, name: str) -> int:
    """The value, unless it is above the limit."""
    if value > limit:
        raise InputError(f"{name} is {value:,}; the limit is {limit:,}")
    return value


def as_settings(given: Settings, progress: object) -> Settings:
    """The arguments as the user gave them, checked and in the form that the engine expects."""
    horizon = at_most(as_whole(given.horizon, "the horizon", 1), MAX_HORIZON, "the horizon")
    runs = at_most(as_whole(given.runs, "the number of runs", 1), MAX_RUNS, "the number of runs")
    jobs = cores() if given.jobs is None else as_whole(given.jobs, "the number of jobs", 1)
    expect(not progress or callable(progress), progress, "progress must be a function")
    if given.scheduler is not None:
        extras.require("cluster", "a Dask scheduler")
    return given._replace(
        horizon=horizon,
        runs=runs,
        seed=as_whole(given.seed, "the seed"),
        checkpoints=_as_marks(given.checkpoints, horizon),
        trace=as_switch(given.trace, "trace"),
        jobs=min(jobs, runs),
        compiled=as_switch(given.compiled, "compiled"),
    )
