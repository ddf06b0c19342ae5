"""The random generators that code has outside its policies. Each run seeds them, so that no run affects another."""

import random
import runpy
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from types import SimpleNamespace
from typing import Any

import numpy as np

KINDS = random.Random, np.random.RandomState, np.random.BitGenerator
# The two behind the functions of `random` and `numpy.random`.
GLOBAL: dict[Any, Any] = {module: module.random.__self__ for module in (random, np.random)}


@cache
def private_random() -> Any:
    """A second `random`, for copies of the user's code. On a cluster, Dask's own threads draw from the first."""
    return SimpleNamespace(**runpy.run_module("random", run_name="random"))


@contextmanager
def kept(generators: Sequence[Any]) -> Iterator[list[Any]]:
    """A block after which these and the global generators have their states back. It is given all of them."""
    every = [*GLOBAL.values(), *generators]
    states = [generator.__getstate__() for generator in every]
    try:
        yield every
    finally:
        for generator, state in zip(every, states, strict=True):
            generator.__setstate__(state)


@contextmanager
def seeded(generators: Sequence[Any], seed: int, run: int) -> Iterator[None]:
    """Such a block, in which each has a stream of its own that depends on the seed and the run alone."""
    seeds = random.Random(f"{seed} {run}")
    with kept(generators) as every:
        for generator in every:
            generator.__setstate__(type(generator)(seeds.getrandbits(32)).__getstate__())
        for module in (random, private_random()):
            module.seed(f"random {seed} {run}")
        yield


@cache
def numba_seeder() -> Any:
    """A function that seeds the two generators which code under `numba.njit` has in place of the global ones."""
    import numba

    return numba.njit(lambda seed: (random.seed(seed), np.random.seed(seed + 1)))  # noqa: NPY002
