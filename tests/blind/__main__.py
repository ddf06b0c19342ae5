"""Measure the oracle on mutants that nobody chose. `nox -s blind` runs this, on POSIX systems."""

import argparse
import itertools
import signal
import sys
import warnings
from collections import Counter
from multiprocessing import Pool

from mnl_ref import oracle
from tests.blind.differential import is_harmful
from tests.blind.mutants import ACCEPTS, SOURCES, Mutant

PUBLISHED_SEED = 2_000_000  # the scenarios were tuned on lower seeds only
LEAST_CAUGHT = 0.99
PROCESSOR_SECONDS = 90


class Hung(BaseException):
    pass


def verdict(mutant, seed):
    if mutant.part == "policy":
        return oracle.check(mutant.policy, seed=seed, accepts=ACCEPTS, explain_timeout=0).verdict
    if mutant.part == "optimiser":
        return oracle.check_optimizer(mutant.optimiser, seed=seed, accepts=ACCEPTS).verdict
    return oracle.check_sampler(mutant.sampler, seed=seed).verdict


def stopping_hangs(work, mutant, seed, instead):
    """In its own process the oracle waits for ever on an ordinary instance, where the command would time out."""
    seen = [None, 0]

    def watch(*_):
        now = id(mutant.now), mutant.now.epoch, id(mutant.now.offer)
        seen[:] = now, seen[1] + 1 if now == seen[0] else 0
        if seen[1] > (PROCESSOR_SECONDS if mutant.part == "sampler" else 25):
            raise Hung

    signal.signal(signal.SIGPROF, watch)
    signal.setitimer(signal.ITIMER_PROF, 1, 1)
    try:
        return work(mutant, seed)
    except Hung:
        return instead
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


def try_one(job):
    part, seed = job
    warnings.simplefilter("ignore")
    mutant = Mutant(part, seed)
    outcome = stopping_hangs(verdict, mutant, seed, "inconclusive")
    if outcome == "conforms":
        outcome = "SURVIVED" if stopping_hangs(is_harmful, Mutant(part, seed), seed, True) else "harmless"
    return outcome, f"{part} {seed} ({mutant.source}, {mutant.kind}): {mutant.words}"


def measure(pool, part, wanted, first_seed):
    """Draw mutants until `wanted` of them are not harmless."""
    counts, seeds = Counter(), itertools.count(first_seed)
    while (missing := wanted - counts.total() + counts["harmless"]) > 0:
        for outcome, words in pool.imap_unordered(try_one, [(part, next(seeds)) for _ in range(missing)]):
            counts[outcome] += 1
            print(f"{outcome:<13}{words}", flush=True)
    return counts


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=PUBLISHED_SEED, help="the first mutant's seed")
    parser.add_argument("--policies", type=int, default=500)
    parser.add_argument("--components", type=int, default=200, help="three optimisers to two samplers")
    parser.add_argument("--jobs", type=int)
    given = parser.parse_args()
    for part, source in itertools.product(("policy", "optimiser", "sampler"), SOURCES):
        if (found := verdict(Mutant(part, source=source), given.seed)) != "conforms":
            sys.exit(f"the unchanged {part} of {source} is judged: {found}")
    optimisers = given.components * 3 // 5
    with Pool(given.jobs) as pool:
        results = {
            "policies": measure(pool, "policy", given.policies, given.seed),
            "components": measure(pool, "optimiser", optimisers, given.seed)
            + measure(pool, "sampler", given.components - optimisers, given.seed),
        }
    enough = True
    for name, counts in results.items():
        caught = counts["deviates"] + counts["inconclusive"]
        print(f"{name}: {caught} of {caught + counts['SURVIVED']} caught; {dict(counts)}")
        enough &= caught >= LEAST_CAUGHT * (caught + counts["SURVIVED"])
    sys.exit(not enough)


if __name__ == "__main__":
    main()
