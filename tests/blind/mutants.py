"""Draw a mutant of a policy, an optimiser or a sampler from a seed."""

import math
import random
from pathlib import Path

from tests.blind import shortcuts, tokens
from tests.blind.shortcuts import Input

SOURCES = {
    name: Path(__file__).with_name(f"{name}.py").read_text(encoding="utf-8")
    for name in ("with_lists", "with_arrays")
}
OPTIMISER = ("subsets_that_fit", "heaviest", "fill", "prepare_optimiser", "optimise")
POLICIES = {"ucb": "Policy", "general-ucb": "General"}
PARTS = {
    "ucb": (shortcuts.FOR_POLICIES, (*OPTIMISER, "Learner", "Policy")),
    "general-ucb": (shortcuts.FOR_POLICIES, (*OPTIMISER, "Learner", "General")),
    "optimiser": (shortcuts.FOR_OPTIMISERS, OPTIMISER),
    "sampler": (shortcuts.FOR_SAMPLERS, ("sample",)),
}
KINDS = {"token": 3, "gated token": 2, "gated shortcut": 5}
SECOND_FEATURE = 0.25  # the share of gated policies that draw one
ACCEPTS = ("ungrouped-products", "partition-max-size")


class Gate:
    """A change is on only to one side of a threshold of a feature."""

    def __init__(self, rnd, features):
        self.feature = rnd.choice(list(features))
        self._value, low, high, self.needs = features[self.feature]
        self.threshold = math.exp(rnd.uniform(math.log(low), math.log(high)))
        self.above = rnd.random() < 0.8

    def is_open(self, given):
        value = self._value(given)
        return value is not None and (value > self.threshold if self.above else value < self.threshold)

    def __str__(self):
        return f"{self.feature} {'>' if self.above else '<'} {self.threshold:.3g}"


class Mutant:
    """With no seed, the source as it stands."""

    def __init__(self, part, seed=None, source="with_lists", shows_state=False):
        self.part, self.source, self.kind, self.gates, self.shortcut = part, source, "original", [], None
        self.needs, self.words, self.now = None, "", Input([])
        code = SOURCES[source]
        if seed is not None:
            code = self._draw(random.Random(f"{part} {seed}"))
        self._changing = any(gate.feature in shortcuts.CHANGING for gate in self.gates)
        self.names = {"ON": False}
        exec(code, self.names)
        self.oracle_state = self._state if shows_state else None
        self._optimise = self.names["optimise"]
        self.names["optimise"] = self._watched

    def _add_gate(self, rnd, features):
        taken = [gate.feature for gate in self.gates]
        fitting = {
            name: feature
            for name, feature in features.items()
            if name not in taken and (self.needs is None or feature[-1] in (None, self.needs))
        }
        self.gates.append(Gate(rnd, fitting))
        self.needs = self.needs or self.gates[-1].needs

    def _draw(self, rnd):
        features, wanted = PARTS[self.part]
        self.source, self.kind = rnd.choice(list(SOURCES)), rnd.choices(list(KINDS), list(KINDS.values()))[0]
        code = SOURCES[self.source]
        if self.kind != "token":
            self._add_gate(rnd, features)
            if self.part in POLICIES and rnd.random() < SECOND_FEATURE:
                self._add_gate(rnd, features)
        if self.kind == "gated shortcut":
            fitting = [
                name
                for name, (_, kind) in shortcuts.OF_OPTIMISERS.items()
                if kind is None or self.needs in (None, kind)
            ]
            names = {"optimiser": fitting, "sampler": list(shortcuts.OF_SAMPLERS)}
            self.words = self.shortcut = rnd.choice(names.get(self.part, [*fitting, *shortcuts.OF_LEARNERS]))
            self.stages = shortcuts.STAGES.get(self.shortcut, ("optimiser",))
            self.amount = rnd.random()
            if self.part != "sampler" and self.shortcut in shortcuts.OF_OPTIMISERS:
                self.needs = self.needs or shortcuts.OF_OPTIMISERS[self.shortcut][1]
        else:
            code, self.words, self.stages = tokens.mutate(code, wanted, rnd, gated=bool(self.gates))
        if self.gates:
            self.words += f", if {' and '.join(map(str, self.gates))}"
        return code

    def fits(self, given):
        return self.needs is None or isinstance(given.constraint, self.needs)

    def switches_on(self, given):
        return self.fits(given) and all(gate.is_open(given) for gate in self.gates)

    def _watched(self, v, r, constraint, prepared):
        """The source's optimiser, behind the shortcut."""
        self.now.v = v
        if self._changing:
            self.names["ON"] = self.switches_on(self.now)
        if self.names["ON"] and self.shortcut in shortcuts.OF_OPTIMISERS:
            instead = shortcuts.OF_OPTIMISERS[self.shortcut][0](self.now, self.amount)
            if instead.constraint is not constraint:
                if self._instead[0] is not constraint:
                    self._instead = constraint, self.names["prepare_optimiser"](len(v), instead.constraint)
                prepared = self._instead[1]
            v, r, constraint = instead.v, instead.r, instead.constraint
        self.now.offer = self._optimise(v, r, constraint, prepared)
        return self.now.offer

    def _begin(self, given):
        self.now, self._instead = given, (None, None)
        self.names["ON"] = self.switches_on(given)

    def optimiser(self, v, r, constraint):
        self._begin(Input(v, r, constraint))
        return self._watched(v, r, constraint, self.names["prepare_optimiser"](len(v), constraint))

    def sampler(self, offer, v, rng):
        if (offer, v) != (self.now.offer, self.now.v):
            self._begin(Input(v, offer=offer))
            taking = self.names["ON"] and self.shortcut
            self._given = shortcuts.OF_SAMPLERS[self.shortcut](self.now, self.amount) if taking else self.now
        return self.names["sample"](self._given.offer, self._given.v, rng)

    def policy(self, revenues, constraint, horizon, seed):
        self._begin(Input([1.0] * len(revenues), revenues, constraint, horizon=horizon))
        self.inner, self._last = self.names[POLICIES[self.part]](revenues, constraint), -1
        return self

    def _state(self):
        state = self.names["state_of"](self.inner) | {"bounds": self.inner.bounds}
        return state | ({"threshold": self.inner.threshold} if self.part == "general-ucb" else {})

    def select(self):
        return self.inner.offer

    def observe(self, choice):
        told = [choice]
        if self.names["ON"] and self.shortcut in shortcuts.OF_LEARNERS:
            told = shortcuts.OF_LEARNERS[self.shortcut](choice, self._last)
        self._last = choice if told else -1
        self.now.epoch += choice is None
        for each in told:
            self.inner.observe(each)
