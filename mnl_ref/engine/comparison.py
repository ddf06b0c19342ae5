"""Several policies on several instances: `compare`, and its result as a table or a figure."""

from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sized
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import product
from numbers import Real
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from mnl_ref.engine import drawing
from mnl_ref.engine.arguments import Checkpoints, as_factory, as_settings, is_known, name_of
from mnl_ref.engine.equality import ComparedByValue
from mnl_ref.engine.guarantees import proved_bound
from mnl_ref.engine.runs import Runs, carry_out, prepare
from mnl_ref.engine.workers.batch import Settings
from mnl_ref.inputs import Array, InputError, as_switch, expect
from mnl_ref.model import Instance, as_instance
from mnl_ref.policies import Factory
from mnl_ref.simulation import warn_if_too_attractive

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _shown(regret: float) -> str:
    """Two decimals, or two digits where those would show fewer."""
    return f"{regret:.2g}" if 0 < regret < 0.1 else f"{regret:,.2f}"


@dataclass(frozen=True, eq=False)
class Comparison(ComparedByValue):
    """The results of `compare`. Print it for a table of the mean regrets at the horizon.

    `comparison[policy, instance]` gives the `Runs` with those labels. With one instance, `comparison[policy]` will do.

    Attributes:
        policies: The labels of the policies, in the order given.
        instances: The labels of the instances, in the order given.
        results: The `Runs` for each pair of labels (policy, instance).
        proved: For each pair to which one applies, the bound on expected regret that the audit proves in Coq, at
            each checkpoint.
        trivial: The pairs whose proved bound at the horizon is above T times the highest revenue.
            No seller can lose that much.
    """

    policies: tuple[Hashable, ...]
    instances: tuple[Hashable, ...]
    results: Mapping[tuple[Hashable, Hashable], Runs]
    proved: Mapping[tuple[Hashable, Hashable], Array]
    trivial: Collection[tuple[Hashable, Hashable]] = ()

    def __getitem__(self, labels: Hashable) -> Runs:
        pair: Any = labels if labels in self.results or len(self.instances) > 1 else (labels, *self.instances)
        if pair not in self.results:
            raise KeyError(
                f"{labels!r} is not a pair of a policy in {self.policies} and an instance in {self.instances}"
            )
        return self.results[pair]

    def __iter__(self) -> Iterator[tuple[Hashable, Hashable]]:
        return iter(self.results)

    def __repr__(self) -> str:
        first = next(iter(self.results.values()))
        rows = [("policy", "instance", "mean", "std. error")]
        for (policy, instance), runs in self.results.items():
            error = "-" if len(runs.curves) == 1 else _shown(runs.stderr[-1])
            rows.append((str(policy), str(instance), _shown(runs.mean[-1]), error))
        widths = [max(map(len, column)) + 2 for column in zip(*rows, strict=True)]
        lines = [f"Regret after {first.checkpoints[-1]:,} customers, over {len(first.curves):,} runs."]
        if any(runs.spot_checked for runs in self.results.values()):
            lines[0] += " Your compiled code was compared with Python at only a sample of epochs."
        for policy, instance, mean, error in rows:
            place = instance.ljust(widths[1]) if len(self.instances) > 1 else ""
            lines.append(policy.ljust(widths[0]) + place + mean.rjust(widths[2]) + error.rjust(widths[3]))
        return "\n".join(lines)

    def table(self) -> dict[str, list[Any]]:
        """A tidy table, with a row for each policy, instance, run and checkpoint, as a dict of columns.

        The columns are policy, instance, run, customers and regret. `pandas.DataFrame` takes the dict as it is.
        """
        columns: dict[str, list[Any]] = {
            "policy": [],
            "instance": [],
            "run": [],
            "customers": [],
            "regret": [],
        }
        for (policy, instance), runs in self.results.items():
            run, checkpoint = np.indices(runs.curves.shape)
            columns["policy"] += [policy] * runs.curves.size
            columns["instance"] += [instance] * runs.curves.size
            columns["run"] += run.ravel().tolist()
            columns["customers"] += runs.checkpoints[checkpoint].ravel().tolist()
            columns["regret"] += runs.curves.ravel().tolist()
        return columns

    def plot(
        self, axes: drawing.Canvas = None, *, log: drawing.LogAxes = "", proved: bool | None = None
    ) -> "Figure":
        """Draw each mean regret against the customers served, in a band of two standard errors either side.

        Args:
            axes: Matplotlib axes, one for each instance. A single one takes all the curves. An empty figure is given
                a panel for each instance, and None makes such a figure with pyplot.
            log: Which axes are logarithmic: "x", "y" or "xy".
            proved: Whether to add the proved bounds. They lie far above the curves, so by default they are drawn
                only where the regret's axis is logarithmic, and not for the pairs in `trivial`.

        Returns:
            The figure. `mnl_ref.files.save_figure` writes it with fonts that journals accept.
        """
        together = hasattr(axes, "plot") and len(self.instances) > 1
        groups = [self.instances] if together else [(instance,) for instance in self.instances]
        panels = drawing.panels(axes, len(groups))
        for panel, instances in zip(panels, groups, strict=True):
            pairs = {f"{p}, {i}" if together else p: (p, i) for p, i in self.results if i in instances}
            curves = {label: self.results[pair] for label, pair in pairs.items()}
            is_log = log in ("y", "xy") or panel.get_yscale() == "log"
            wanted = is_log if proved is None else as_switch(proved, "proved")
            bounds = {
                label: self.proved[pair]
                for label, pair in pairs.items()
                if wanted and pair in self.proved and (proved or pair not in self.trivial)
            }
            drawing.draw_curves(panel, curves, bounds, log)
            if len(groups) > 1:
                title = f"instance {instances[0]}" if isinstance(instances[0], Real) else instances[0]
                drawing.set_title(panel, title)
        return drawing.finish(axes, panels)

    def plot_final(
        self,
        axes: drawing.Canvas = None,
        *,
        against: Literal["instance", "policy"] = "instance",
        log: drawing.LogAxes = "",
    ) -> "Figure":
        """Draw the mean regret at the horizon against a parameter, with bars of two standard errors either side.

        Args:
            axes: Matplotlib axes or an empty figure. None makes a figure with pyplot.
            against: Whose labels go along the horizontal axis. Labels that are all numbers are placed to scale,
                and joined by a line.
            log: Which axes are logarithmic: "x", "y" or "xy".

        Returns:
            The figure.
        """
        expect(against in ("instance", "policy"), against, "against must be 'instance' or 'policy'")
        lines: dict[Hashable, dict[Any, Runs]] = {}
        for (policy, instance), runs in self.results.items():
            line, place = (policy, instance) if against == "instance" else (instance, policy)
            lines.setdefault(line, {})[place] = runs
        (panel,) = drawing.panels(axes, 1)
        places: list[Any] = list(self.instances if against == "instance" else self.policies)
        to_scale = all(isinstance(place, Real) for place in places)
        along = {place: float(place) if to_scale else number for number, place in enumerate(places)}
        drawn = {}
        for number, (label, points) in enumerate(lines.items()):
            rows = sorted(
                (along[place], runs.mean[-1], 2 * runs.stderr[-1]) for place, runs in points.items()
            )
            look: dict[str, Any] = drawing.style(number) | ({} if to_scale else {"linestyle": "none"})
            bars = panel.errorbar(*np.transpose(rows), label=drawing.as_label(label), capsize=3, **look)
            drawn[label] = bars.lines[0]
        if not to_scale:
            names = list(map(drawing.as_label, places))
            panel.set_xticks(
                range(len(places)), names, parse_math=False, rotation=90 * drawing.crowded(names)
            )
        panel.set(xlabel=against, ylabel="final regret (mean ± 2 s.e.)")
        drawing.set_scales(panel, log, drawn)
        return drawing.finish(axes, [panel], legend=against == "instance" or len(self.instances) > 1)


def _labelled(given: Any, what: str, label_of: Callable[[int, Any], Hashable]) -> dict[Hashable, Any]:
    """A dict as it is, or one made from a list or from a single item."""
    if isinstance(given, Mapping):
        labelled = dict(given)
    else:
        items = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        labelled = {label_of(place, item): item for place, item in enumerate(items)}
        if len(labelled) < len(items):
            raise InputError(f"two of the {what} have the same name; label them, as the keys of a dict")
    expect(labelled, given, f"the {what} must be at least one")
    return labelled


@contextmanager
def _naming(policy: Hashable, among: Sized) -> Iterator[None]:
    """Say which policy an error belongs to, if there are several."""
    try:
        yield
    except (Exception, SystemExit) as error:
        if len(among) > 1 and isinstance(error, InputError):
            raise InputError(f"{policy}: {error}") from error
        error.add_note(f"It came from the policy {policy}.")
        raise


def compare(
    policies: str | Factory | Iterable[str | Factory] | Mapping[Any, str | Factory],
    instances: Instance | Iterable[Instance] | Mapping[Any, Instance],
    horizon: int,
    runs: int,
    seed: int,
    *,
    checkpoints: Checkpoints = "linspace",
    jobs: int | None = None,
    scheduler: str | None = None,
    compiled: bool = True,
    progress: Callable[[float], None] | None = None,
) -> Comparison:
    """Run every policy on every instance, with `run_many`. Run k meets the same random numbers in each.

    To vary a parameter, give a dict whose keys are its values.

    Args:
        policies: A name in `mnl_ref.POLICIES` or a `Factory`, a list of these, or a dict from labels to these.
            In a list, each is labelled by its name.
        instances: An instance, a list of them, or a dict from labels to them. In a list, they are labelled from 0.
        horizon: T, the customers in each run.
        runs: How many runs of each policy on each instance.
        seed: Decides all of them.
        checkpoints: When to note the regret, as for `run_many`. For a logarithmic axis, give "geomspace".
        jobs: How many cores to use. None uses all.
        scheduler: The address of a Dask scheduler, to run there and not on this machine.
        compiled: With False, take the plain loop.
        progress: Is told what share of the work is done, from 0 to 1.

    Returns:
        Each run's regret at each checkpoint, for each policy and instance.

    Raises:
        InputError: As `run_many` does. A policy that cannot be made for some instance is refused before any run.
            Whatever a run raises is given the attribute `finished`: a `Comparison` of the pairs before it, or None.

    Warns:
        PlainLoopWarning: As `run_many` does.
        AssumptionWarning: As `simulate` does.

    >>> from mnl_ref import separated_instance
    >>> instances = {epsilon: separated_instance(epsilon) for epsilon in (0.1, 0.2)}
    >>> result = compare(["ucb", "thompson"], instances, 100, runs=3, seed=0, compiled=False, jobs=1)
    >>> result["thompson", 0.2].regrets.shape
    (3,)
    """
    named = _labelled(policies, "policies", lambda place, policy: name_of(policy))
    factories = {label: as_factory(policy) for label, policy in named.items()}
    numbered = _labelled(instances, "instances", lambda place, instance: place)
    problems = {label: as_instance(instance) for label, instance in numbered.items()}
    settings = as_settings(
        Settings(horizon, runs, seed, checkpoints, False, jobs, scheduler, compiled), progress
    )

    planned = {}
    proved = {}
    trivial = []
    for (instance, problem), (policy, factory) in product(problems.items(), factories.items()):
        with _naming(policy, factories):
            planned[policy, instance], sample = prepare(factory, problem, settings)
        warn_if_too_attractive(sample, problem)
        bound = proved_bound(sample, problem, np.array(settings.checkpoints))
        if bound is not None and is_known(factory):
            proved[policy, instance] = bound
            if bound[-1] > settings.horizon * max(problem.revenues):
                trivial.append((policy, instance))

    results: dict[tuple[Hashable, Hashable], Runs] = {}
    comparison = Comparison(tuple(factories), tuple(problems), results, proved, trivial)

    def report(served: int) -> None:
        if progress:
            progress((len(results) + served / (settings.runs * settings.horizon)) / len(planned))

    try:
        for pair, job in planned.items():
            with _naming(pair[0], factories):
                results[pair] = carry_out(job, report)
    except BaseException as error:
        vars(error)["finished"] = comparison if results else None
        raise
    return comparison
