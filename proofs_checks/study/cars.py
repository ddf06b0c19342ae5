"""Section 7.3: 1,728 cars, at most 100 on offer, and Figure 4."""

import numpy as np
from matplotlib.figure import Figure

from mnl_ref import Cardinality, Instance, confidence_scale
from mnl_ref.engine import Runs
from mnl_ref.engine.drawing import draw_curves
from mnl_ref.inputs import Array
from proofs_checks.study.measure import SUBLINEAR, Scale, bend, estimate
from proofs_checks.study.results import Row, yes_if

NOT_RUN = Row(
    "7.3", "Algorithm 1 on the cars", "needs --car-data: car.data from doi:10.24432/C5JP48", "not run"
)


def study(scale: Scale, attractions: Array, figures: dict[str, Figure]) -> list[Row]:
    """Run the experiment as printed, in another order, with Algorithm 3, and with attractions scaled down."""

    def run(title: str, policy: str, values: Array) -> Runs:
        return scale.run(
            f"cars: {title}",
            policy,
            Instance(values, np.ones(len(values)), Cardinality(100)),
            10 * scale.horizon,
        )

    scaled = attractions / attractions.max()
    printed = {
        "Algorithm 1": run("Algorithm 1", "ucb", attractions),
        "explore-then-exploit": run("explore-then-exploit", "explore-then-exploit", attractions),
        "Algorithm 3": run("Algorithm 3", "general-ucb", attractions),
        "Algorithm 1, rows reversed": run("reversed", "ucb", attractions[::-1]),
    }
    small = {
        "Algorithm 1": run("scaled, Algorithm 1", "ucb", scaled),
        "explore-then-exploit": run("scaled, explore-then-exploit", "explore-then-exploit", scaled),
    }
    figure = Figure(figsize=(10, 4.2), layout="constrained")
    left, right = figure.subplots(1, 2)
    draw_curves(left, printed)
    left.set(
        title="As printed (logarithmic axis)", ylim=(1, 30 * printed["Algorithm 1"].mean[-1]), yscale="log"
    )
    left.legend(frameon=False, ncols=2, fontsize=9, loc="upper left")
    draw_curves(right, small)
    right.legend(frameon=False)
    right.set_title("Attractions scaled to at most 1")
    figures["figure-4.png"] = figure

    def summary(runs: Runs) -> str:
        tried = (runs.epochs_offered > 0).sum(axis=1)
        cars = f", {estimate(tried):,.0f} cars tried" if tried.any() else ""
        return f"regret {estimate(runs.regrets):,.0f}, bend {bend(runs):.2f}{cars}"

    def compare(results: dict[str, Runs], how: str) -> list[Row]:
        ours = results["Algorithm 1"]
        theirs = results["explore-then-exploit"]
        return [
            Row(
                "7.3", f"Algorithm 1 is sublinear ({how})", summary(ours), yes_if(bend(ours).high < SUBLINEAR)
            ),
            Row(
                "7.3",
                f"Explore-then-exploit is linear ({how})",
                summary(theirs),
                yes_if(bend(theirs).low >= SUBLINEAR),
            ),
        ]

    general = printed["Algorithm 3"]
    most = general.epochs_offered.max()
    threshold = confidence_scale(len(scaled), 1)
    counts = f"; no car had over {most:,} epochs, and the threshold starts at {threshold:.0f}"
    above = f"{(attractions > 1).sum()} cars have an attraction above 1, up to {attractions.max():,.0f}"
    return [
        Row("7.3", "Algorithm 1 applies: attractions are at most 1", above, yes_if(attractions.max() <= 1)),
        *compare(printed, "as printed"),
        Row(
            "7.3",
            "Not from the paper: Algorithm 1, rows reversed",
            summary(printed["Algorithm 1, rows reversed"]),
            "-",
        ),
        Row("7.3", "Not from the paper: Algorithm 3", summary(general) + counts, "-"),
        *compare(small, "attractions scaled to at most 1"),
    ]
