"""Statistical tests whose sample sizes come from an effect and the run's error budget."""

import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats

from mnl_ref.inputs import Array
from mnl_ref.oracle.components.sample_size import sample_size
from proofs_checks.checking import CheckRun, UndecidedError, require


class Frequencies:
    """Exact binomial tests of up to `cells` probabilities, each on `trials` independent trials.

    If any probability is wrong by `effect`, they miss it at no more than the run's error rate.
    """

    def __init__(self, run: CheckRun, cells: int, effect: float, deep_effect: float) -> None:
        effect = deep_effect if run.deep else effect
        self._level = run.error_rate / cells
        self._left = cells
        self.trials = sample_size(effect, self._level, run.error_rate)
        run.rates |= {
            "false_alarm": run.error_rate,
            "power": 1 - run.error_rate,
            "effect": effect,
            "sample": self.trials,
        }

    def interval(self, outcomes: Array | Sequence[bool]) -> tuple[float, float, float]:
        """The frequency in the first `trials` outcomes, and its Clopper-Pearson interval."""
        from statsmodels.stats.proportion import proportion_confint

        self._left -= 1
        if self._left < 0 or len(outcomes) < self.trials:
            raise UndecidedError("the test has more cells or fewer trials than it was designed for")
        hits = int(np.count_nonzero(outcomes[: self.trials]))
        low, high = proportion_confint(hits, self.trials, self._level, "beta")
        return hits / self.trials, low, high

    def match(self, what: str, outcomes: Array | Sequence[bool], probability: float) -> float:
        """Require the frequency to fit the probability, and return how far off it is."""
        frequency, low, high = self.interval(outcomes)
        require(low <= probability <= high, f"{what} has frequency {frequency:.4f}, not {probability:.4f}")
        return abs(frequency - probability)


ALLOWED_SLOPE = 0.1  # a ratio may still be settling at the sizes that can be run
SLOPE_EFFECT = 0.25
NOISE = 0.25  # the most that log(regret) is taken to vary between runs; each test checks this


@dataclass(frozen=True)
class Axis:
    """One direction of growth: at each size, `ratios(size, runs)` samples the regret over the bound."""

    sizes: Sequence[float]
    ratios: Callable[[float, int], Array]


def _runs_needed(logs: Array, level: float, effect: float) -> int:
    spread = math.sqrt(((logs - logs.mean()) ** 2).sum())
    for runs in itertools.count(8, 8):
        quantile = stats.t.isf(level, len(logs) * (runs - 1))
        if 2 * quantile * NOISE / (math.sqrt(runs) * spread) <= effect:
            return runs
    raise AssertionError


def no_growth(run: CheckRun, axes: Mapping[str, Axis]) -> str:
    """Require that along no axis does log(ratio) rise with log(size) faster than ALLOWED_SLOPE.

    The intervals are Student's, so their rates are as good as the normal approximation to a mean of logs.
    """
    from statsmodels.regression.linear_model import OLS

    level = run.error_rate / len(axes)
    effect = SLOPE_EFFECT / run.size(1, 3)
    parts = []
    total = 0
    for name, axis in axes.items():
        logs = np.log(axis.sizes)
        runs = _runs_needed(logs, level, effect)
        samples = np.log([axis.ratios(size, runs) for size in axis.sizes])
        variance = samples.var(axis=1, ddof=1).mean()
        if not variance <= NOISE**2:
            raise UndecidedError(
                f"along {name}, runs vary by {variance**0.5:.2f}: too much for the stated power"
            )
        model = OLS(samples.mean(axis=1), np.c_[np.ones(len(logs)), logs])
        fit = model.fit(cov_type="fixed scale", cov_kwds={"scale": variance / runs})
        slope = fit.params[1]
        margin = fit.bse[1] * stats.t.isf(level, len(logs) * (runs - 1))
        parts.append(f"{slope:+.2f} ± {margin:.2f} in {name} ({axis.sizes[0]:.3g} to {axis.sizes[-1]:.3g})")
        require(slope - margin <= ALLOWED_SLOPE, f"the ratio grows with exponent {parts[-1]}")
        total += samples.size
    run.rates |= {
        "false_alarm": run.error_rate,
        "power": 1 - run.error_rate,
        "effect": effect,
        "sample": total,
    }
    return f"Exponent of the ratio, where up to {ALLOWED_SLOPE:+} passes: {'; '.join(parts)}."
