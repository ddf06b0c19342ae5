"""Sections 7.1 and 7.2: instance (18), and Figures 1 to 3."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np
from matplotlib.figure import Figure
from scipy import stats
from statsmodels.regression.linear_model import OLS
from statsmodels.stats.proportion import proportion_confint

from mnl_ref import ExploreThenExploit, separated_instance, solve
from mnl_ref.engine import Runs
from mnl_ref.engine.drawing import draw_curves
from mnl_ref.inputs import Array
from proofs_checks.study.measure import SUBLINEAR, Scale, bend, estimate
from proofs_checks.study.results import Row, yes_if

FOUND_IN_100_RUNS = {0.05: 7, 0.1: 40, 0.15: 61, 0.25: 97}  # as Section 7.2 reports
BETTER_FIT = {0.05: "√T", 0.25: "log T"}  # as Section 7.1 reports
SHAPES = {"√T": np.sqrt, "log T": np.log}


def _fit(runs: Runs, curve: Array, shape: str) -> tuple[float, Array]:
    fit = OLS(curve, np.c_[np.ones(len(curve)), SHAPES[shape](runs.checkpoints)]).fit()
    return fit.rsquared, fit.fittedvalues


def _robustness(ucb: dict[float, Runs]) -> Iterator[Row]:
    finals = [estimate(runs.regrets) for runs in ucb.values()]
    falling = all(harder.low > easier.high for harder, easier in pairwise(finals))
    yield Row(
        "7.1",
        "Regret falls as ε goes through 0.05, 0.1, 0.15 and 0.25",
        "; ".join(f"{x:,.0f}" for x in finals),
        yes_if(falling),
    )
    bends = [bend(runs) for runs in ucb.values()]
    yield Row(
        "7.1",
        "Regret is sublinear",
        "bend " + "; ".join(f"{x:.2f}" for x in bends),
        yes_if(all(x.high < SUBLINEAR for x in bends)),
    )
    largest = max(runs.stderr[-1] / runs.mean[-1] for runs in ucb.values())
    yield Row("7.1", "Standard errors are within 2%", f"at most {largest:.2%}", yes_if(largest <= 0.02))
    for epsilon, claimed in BETTER_FIT.items():
        runs = ucb[epsilon]
        other = next(shape for shape in SHAPES if shape != claimed)
        lead = estimate(np.array([_fit(runs, c, claimed)[0] - _fit(runs, c, other)[0] for c in runs.curves]))
        scores = " and ".join(f"{_fit(runs, runs.mean, shape)[0]:.4f} for {shape}" for shape in SHAPES)
        ours = f"R² is {scores}; run by run, {claimed} leads by {lead:.4f}"
        yield Row("7.1", f"At ε = {epsilon}, regret is like {claimed}", ours, yes_if(lead.low > 0))


def _commitments(scale: Scale, epsilon: float) -> tuple[int, Array]:
    """How many of many runs commit to the optimum, and each one's regret at the full horizon.

    The policy never changes its offer once it commits, so these runs can stop there.
    """
    instance = separated_instance(epsilon)
    best = solve(instance)
    plan = ExploreThenExploit(instance.revenues, instance.constraint, scale.horizon)
    policy = partial(ExploreThenExploit, period=plan.period)
    horizon = plan.period * len(plan.blocks) + 1
    runs = replace(scale, runs=100 * scale.runs, jobs=1).run(
        f"commitment, ε = {epsilon}", policy, instance, horizon
    )
    losses = np.array([best.revenue - instance.revenue(offer.nonzero()[0]) for offer in runs.last_offers])
    hits = int(runs.last_offers[:, list(best.assortment)].all(axis=1).sum())
    return hits, runs.regrets + (scale.horizon - horizon) * losses


def _comparison(scale: Scale, ucb: dict[float, Runs], rival: dict[float, Runs]) -> Iterator[Row]:
    for epsilon, printed in FOUND_IN_100_RUNS.items():
        hits, regrets = _commitments(scale, epsilon)
        runs = len(regrets)
        low, high = proportion_confint(hits, runs, method="beta")
        # The paper's figure is itself a sample of 100, so ask whether one rate could give both.
        p_value = stats.fisher_exact(np.array([[hits, runs - hits], [printed, 100 - printed]])).pvalue
        ours = f"{hits / runs:.1%} ({low:.1%} to {high:.1%}) of {runs:,} runs; Fisher's p = {p_value:.3f}"
        paper = f"At ε = {epsilon}, explore-then-exploit finds the optimum in {printed} of 100 runs"
        yield Row("7.2", paper, ours, yes_if(p_value > 0.05 / len(FOUND_IN_100_RUNS)))

        theirs = estimate(regrets)
        optimist = estimate(ucb[epsilon].regrets)
        better = theirs.high < optimist.low
        worse = theirs.low > optimist.high
        agrees = yes_if(better == (epsilon == 0.25)) if better or worse else "unclear"
        paper = f"There it does {'better' if epsilon == 0.25 else 'worse'} than Algorithm 1"
        yield Row("7.2", paper, f"regret {theirs:,.0f} against {optimist:,.0f}", agrees)
    errors = [runs.stderr[-1] / runs.mean[-1] for runs in rival.values()]
    yield Row(
        "7.2",
        "Over 100 runs, its standard errors are 2%",
        "; ".join(f"{error:.0%}" for error in errors),
        yes_if(max(errors) < 0.025),
    )


def _draw(figures: dict[str, Figure], ucb: dict[float, Runs], rival: dict[float, Runs]) -> None:
    figure = Figure(figsize=(7, 4.2), layout="constrained")
    axes = figure.subplots()
    draw_curves(axes, {f"ε = {epsilon}": runs for epsilon, runs in ucb.items()})
    axes.legend(frameon=False)
    figures["figure-1.png"] = figure

    figure = Figure(figsize=(9, 3.8), layout="constrained")
    for axes, epsilon in zip(figure.subplots(1, 2), BETTER_FIT, strict=True):
        runs = ucb[epsilon]
        draw_curves(axes, {"Algorithm 1": runs})
        for shape, style in zip(SHAPES, ("--", ":"), strict=True):
            score, fitted = _fit(runs, runs.mean, shape)
            axes.plot(runs.checkpoints, fitted, style, label=f"fit to {shape} (R² = {score:.3f})")
        axes.set(title=f"ε = {epsilon}", ylim=(0, 1.15 * runs.mean[-1]))
        axes.legend(frameon=False, loc="lower right")
    figures["figure-2.png"] = figure

    figure = Figure(figsize=(9, 6.8), layout="constrained")
    for axes, epsilon in zip(figure.subplots(2, 2).flat, ucb, strict=True):
        draw_curves(axes, {"Algorithm 1": ucb[epsilon], "explore-then-exploit": rival[epsilon]})
        axes.set(title=f"ε = {epsilon}", ylim=(0, 1.2 * axes.get_ylim()[1]))
        axes.legend(frameon=False, loc="upper left")
    figures["figure-3.png"] = figure


def study(scale: Scale, figures: dict[str, Figure]) -> list[Row]:
    """Run both sections, draw their figures, and return their rows."""
    ucb, rival = (
        {
            e: scale.run(f"{policy}, ε = {e}", policy, separated_instance(e), scale.horizon)
            for e in FOUND_IN_100_RUNS
        }
        for policy in ("ucb", "explore-then-exploit")
    )
    _draw(figures, ucb, rival)
    return [*_robustness(ucb), *_comparison(scale, ucb, rival)]


def beyond_the_paper(scale: Scale) -> list[Row]:
    """The two policies that are not from the paper, on the same instances. They are slower, so get fewer runs."""
    few = replace(scale, runs=max(scale.runs // 10, 4))
    rows = []
    for policy in ("kl-ucb", "thompson"):
        results = (
            few.run(f"{policy}, ε = {e}", policy, separated_instance(e), few.horizon)
            for e in FOUND_IN_100_RUNS
        )
        regrets = "; ".join(f"{estimate(runs.regrets):,.0f}" for runs in results)
        rows.append(
            Row(
                "-",
                f"Not from the paper: {policy} on the four instances",
                f"regret {regrets} ({few.runs} runs)",
                "-",
            )
        )
    return rows
