"""A user's two modules, written to a folder and imported from there."""

import importlib
import sys

POOR, BEST = [0], [0, 1, 8, 9]  # offers on instance (18); the second loses nothing
HELPER = """
OFFER = [0]
PRODUCT = 0
RNG = __import__('numpy').random.default_rng(5)
class Marker: pass
def offer(): return OFFER
def product(): return PRODUCT
"""
MINE = """
import dataclasses, enum, functools, pickle, random, threading, typing
from random import randrange
import numba, numpy as np
import helper
import mnl_ref
from mnl_ref.engine import EpochPolicy

OFFER = [0]
SIZE = 1
RNG = np.random.default_rng(11)
OLD_RNG = np.random.RandomState(11)
OWN_RANDOM = random.Random(11)
LOCK = threading.Lock()
SEEN = []
TABLE = np.zeros((2, 4), int)
ROW = TABLE[1]

def policy(choose):
    return type("Made", (EpochPolicy,), {"choose": lambda self: choose()})

@functools.cache
def cached(): return tuple(OFFER)
@numba.njit
def inner(): return SIZE
@numba.njit
def jitted(): return inner()
@numba.njit("int64(int64)")
def whole(x): return x

def counter():
    count = 0
    def step():
        nonlocal count
        count += 1
    return step, lambda: count
step, steps = counter()

def imports():
    import helper
    return helper.OFFER

def through_view():
    TABLE[1] = 0, 1, 8, 9
    return ROW

def same_class(kind):
    from helper import Marker
    return [0, 1, 8, 9] if kind is Marker else [0]

def imported_draw():
    import helper, random
    return (helper.RNG.integers(10) + random.randrange(10)) % 10

@numba.njit
def jitted_draw(): return (np.random.randint(10) + random.randrange(10)) % 10

def through_helper():
    helper.PRODUCT = 1
    return [0, helper.product(), 8, 9]

class Kind(enum.Enum):
    ONLY = 1
    def offer(self): return OFFER
@dataclasses.dataclass(frozen=True, slots=True)
class Options:
    offer: list
class Pair(typing.NamedTuple):
    first: int
    offer: list
class Box(typing.Generic[typing.AnyStr]):
    @functools.cached_property
    def offer(self): return OFFER

class Attribute(EpochPolicy):
    offer = [0]
    def choose(self): return self.offer

class Hoarding(EpochPolicy):
    offers = []
    def choose(self):
        self.offers.append(0)
        type(self).total = getattr(type(self), "total", 0) + 1
        return [len(self.offers) % 5, 5 + self.total % 5]

class Everything(Hoarding):
    def choose(self):
        hoarded = super().choose()
        return hoarded if random.random() * RNG.random() < np.random.random() / 2 else helper.offer()

class Spied(mnl_ref.UCB):
    def observe(self, choice):
        SEEN.append(choice)
        super().observe(choice)

class SpiedWithNumba(Spied):
    helper = jitted

class Limit(mnl_ref.Cardinality):
    pass
class Knowing(EpochPolicy):
    def choose(self): return [0, 1, 8, 9] if isinstance(self.constraint, Limit) else [0]

class OwnError(Exception):
    def __init__(self, first, second): super().__init__(first)
class Failing(EpochPolicy):
    def choose(self): raise OwnError(1, 2)
"""


def write_modules(folder, monkeypatch):
    """The module `mine`, which imports `helper`. Both are forgotten after the test."""
    folder.mkdir(exist_ok=True)
    monkeypatch.syspath_prepend(folder)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    for name, text in (("helper", HELPER), ("mine", MINE)):
        (folder / f"{name}.py").write_text(text)
        monkeypatch.setitem(sys.modules, name, None)
        del sys.modules[name]
    return importlib.import_module("mine")
