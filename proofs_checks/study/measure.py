"""Run one experiment, and put intervals on what it shows. Every interval is 95%."""

import warnings
import zlib
from dataclasses import dataclass

import numpy as np
from statsmodels.stats.weightstats import DescrStatsW

from mnl_ref import AssumptionWarning, Factory, Instance
from mnl_ref.cli.console import progress_bar
from mnl_ref.engine import Runs, run_many
from mnl_ref.inputs import Array

POINTS = 100


@dataclass(frozen=True)
class Scale:
    """How large the study is, and where it runs."""

    runs: int
    horizon: int  # of Sections 7.1 and 7.2; the cars get ten times as many customers
    seed: int
    jobs: int | None = None
    scheduler: str | None = None

    def run(self, title: str, policy: str | Factory, instance: Instance, horizon: int) -> Runs:
        """One experiment, with a seed of its own and evenly spaced checkpoints."""
        with progress_bar(title) as show, warnings.catch_warnings():
            warnings.simplefilter("ignore", AssumptionWarning)  # the table reports it
            return run_many(
                policy,
                instance,
                horizon,
                self.runs,
                self.seed * 2**32 + zlib.crc32(title.encode()),
                checkpoints=range(horizon // POINTS, horizon + 1, horizon // POINTS),
                jobs=self.jobs,
                scheduler=self.scheduler,
                progress=lambda served: show(served / (self.runs * horizon)),
            )


@dataclass(frozen=True)
class Estimate:
    """A mean over runs, and its interval."""

    mean: float
    low: float
    high: float

    def __format__(self, digits: str) -> str:
        return f"{self.mean:{digits}} ± {abs(self.high - self.mean):{digits}}"


def estimate(values: Array) -> Estimate:
    """Student's interval for the mean of one value from each run."""
    low, high = DescrStatsW(values).tconfint_mean()
    return Estimate(float(np.mean(values)), float(low), float(high))


def bend(runs: Runs) -> Estimate:
    """The regret of the horizon's last quarter over that of its second: 1 if linear, 0.65 for √T, 0.42 for log T."""
    quarters = runs.curves[:, POINTS // 4 - 1 :: POINTS // 4]
    second = quarters[:, 1] - quarters[:, 0]
    last = quarters[:, 3] - quarters[:, 2]
    ratio = last.mean() / second.mean()
    return estimate(ratio + (last - ratio * second) / second.mean())  # the delta method


SUBLINEAR = 0.9  # a bend below this counts as sublinear
