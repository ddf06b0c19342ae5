"""Measure the oracle on mutants that nobody chose. `nox -s blind` runs this, on POSIX systems."""

import argparse
import itertools
import signal
import sys
import warnings
from collections import Counter
from multiprocessing import Pool

from mnl_ref import oracle
from mnl_ref.oracle.report.build import STATE_DIFFERS
from tests.blind.differential import is_harmful
from tests.blind.mutants import ACCEPTS, PARTS, POLICIES, SOURCES, Mutant

UNSEEN_SEED = 7_000_000  # the oracle was tuned on lower seeds only
PROCESSOR_SECONDS = 90
# A run with no arguments just reaches these shares, as docs/oracle-faults.md shows. One mutant worse, and it fails.
LEAST_CAUGHT = {"ucb": 0.98, "general-ucb": 1, "components": 1}
LEAST_ALONE = {"offers": 0.62, "state": 0.97}
MOST_WRONG = {"offers": 0.01, "state": 0}


class Hung(BaseException):
    pass


def judged(mutant, seed):
    """The verdict, or "broke down" if the mutant did not run to the end; and the stages that were named."""
    if mutant.part in POLICIES:
        report = oracle.check(mutant.policy, mutant.part, seed=seed, accepts=ACCEPTS)
        stages = list(report.stages) if report.verdict == "deviates" else None
        return report.verdict if report.reason in (None, STATE_DIFFERS) else "broke down", stages
    if mutant.part == "optimiser":
        finding = oracle.check_optimizer(mutant.optimiser, seed=seed, accepts=ACCEPTS)
    else:
        finding = oracle.check_sampler(mutant.sampler, seed=seed)
    broke_down = finding.verdict == "inconclusive" or "It also broke down" in finding.message
    return "broke down" if broke_down else finding.verdict, None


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


def grade(named, changed):
    if not named:
        return "none named"
    if set(named).isdisjoint(changed):
        return "WRONG"
    return "alone" if len(named) == 1 else "among others"


def try_one(job):
    """What to count for one mutant, and a line about it."""
    part, seed = job
    warnings.simplefilter("ignore")
    mutant = Mutant(part, seed)
    outcome, stages = stopping_hangs(judged, mutant, seed, ("broke down", None))
    if outcome == "conforms":
        outcome = "SURVIVED" if stopping_hangs(is_harmful, Mutant(part, seed), seed, True) else "harmless"
    counted = [outcome, *[f"{outcome}, of two features"] * (len(mutant.gates) == 2)]
    words = f"{outcome:<13}{part} {seed} ({mutant.source}, {mutant.kind}): {mutant.words}"
    if part not in POLICIES or (outcome == "broke down" and stages is None):
        return counted, words
    showing = Mutant(part, seed, shows_state=True)
    verdict, stages_by_state = stopping_hangs(judged, showing, seed, ("broke down", None))
    counted.append(f"{outcome}, and with its state: {verdict}")
    words += f" [{' or '.join(mutant.stages)}] [with its state: {verdict}]"
    for way, named in (("offers", stages), ("state", stages_by_state)):
        if named is not None:
            counted += [f"by {way}", f"by {way}: {grade(named, mutant.stages)}"]
            words += f" [{counted[-1]}: {', '.join(named)}]"
    return counted, words


def measure(pool, part, wanted, first_seed):
    """Draw mutants until `wanted` of them run to the end, and are not harmless."""
    counts, seeds = Counter(), itertools.count(first_seed)
    while (missing := wanted - counts["deviates"] - counts["SURVIVED"]) > 0:
        for counted, words in pool.imap_unordered(try_one, [(part, next(seeds)) for _ in range(missing)]):
            counts.update(counted)
            print(words, flush=True)
    return counts


def shortfalls(results):
    """Print the rates, and return those that are worse than the measured ones."""
    worse = []
    for name, counts in results.items():
        ran = counts["deviates"] + counts["SURVIVED"]
        print(f"{name}: {counts['deviates']} of {ran} that ran were caught; {dict(sorted(counts.items()))}")
        if ran and counts["deviates"] / ran < LEAST_CAUGHT[name]:
            worse.append(f"{name} caught")
    total = sum(results.values(), Counter())
    for way in LEAST_ALONE:
        graded, alone, wrong = (total[f"by {way}{ending}"] for ending in ("", ": alone", ": WRONG"))
        print(f"stages by {way}: of {graded}, {alone} right alone and {wrong} wrong")
        if graded and alone / graded < LEAST_ALONE[way]:
            worse.append(f"right stages by {way}")
        if graded and wrong / graded > MOST_WRONG[way]:
            worse.append(f"wrong stages by {way}")
    return worse


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=UNSEEN_SEED, help="the first mutant's seed")
    parser.add_argument("--policies", type=int, default=120, help="half for each algorithm")
    parser.add_argument("--components", type=int, default=100, help="three optimisers to two samplers")
    parser.add_argument("--jobs", type=int)
    given = parser.parse_args()
    optimisers = given.components * 3 // 5
    with Pool(given.jobs) as pool:
        for part, source in itertools.product(PARTS, SOURCES):
            if (found := judged(Mutant(part, source=source, shows_state=True), given.seed)[0]) != "conforms":
                sys.exit(f"the unchanged {part} of {source} is judged: {found}")
        results = {part: measure(pool, part, given.policies // 2, given.seed) for part in POLICIES}
        results["components"] = measure(pool, "optimiser", optimisers, given.seed)
        results["components"] += measure(pool, "sampler", given.components - optimisers, given.seed)
    if worse := shortfalls(results):
        sys.exit(f"worse than measured: {', '.join(worse)}")


if __name__ == "__main__":
    main()
