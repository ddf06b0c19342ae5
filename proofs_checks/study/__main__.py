"""`python -m proofs_checks.study`: rerun Section 7, and set its claims beside our figures."""

import argparse
import sys
import time
from functools import partial
from pathlib import Path

from mnl_ref import extras
from mnl_ref.cli.console import say
from mnl_ref.cli.status import run_command
from mnl_ref.files import save_figure
from mnl_ref.files.writing.output import check_writable, failed_writes, make_folder
from mnl_ref.inputs import InputError, as_whole
from proofs_checks.study import results


def main() -> int:
    """Disagreement with the paper is a finding, not a failure, so this returns 0."""
    parser = argparse.ArgumentParser(
        prog="python -m proofs_checks.study",
        description="Rerun the experiments of Section 7.",
        epilog="Example: python -m proofs_checks.study --quick",
    )
    parser.add_argument("--out", type=Path, default=Path("reports"), metavar="DIR", help="default: reports")
    parser.add_argument(
        "--quick", action="store_true", help="8 runs of a tenth of the horizon; only a preview"
    )
    parser.add_argument("--car-data", type=Path, metavar="PATH", help="car.data, from doi:10.24432/C5JP48")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, help="cores to use; all unless given")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    arguments = parser.parse_args()
    extras.require("proofs", "the study")
    from matplotlib.figure import Figure

    from proofs_checks.study import car_data, cars, separated
    from proofs_checks.study.measure import Scale

    attractions = (
        car_data.fit_attractions(*car_data.read_cars(arguments.car_data)) if arguments.car_data else None
    )
    runs, horizon = (8, 10**5) if arguments.quick else (100, 10**6)
    scale = Scale(runs, horizon, as_whole(arguments.seed, "the seed"), arguments.jobs, arguments.scheduler)
    make_folder(arguments.out)
    for name in ("study.json", "study.md", *results.FIGURES):
        check_writable(arguments.out / name)

    # Nothing is written until the end, so that an interrupted study leaves the last one whole.
    figures: dict[str, Figure] = {}
    start = time.perf_counter()
    rows = separated.study(scale, figures)
    print(f"Sections 7.1 and 7.2 took {time.perf_counter() - start:.0f} s.", file=sys.stderr)
    rows += [cars.NOT_RUN] if attractions is None else cars.study(scale, attractions, figures)
    rows += separated.beyond_the_paper(scale)
    mode = "quick" if arguments.quick else "full"
    credit = "" if attractions is None else car_data.CREDIT
    writes = [partial(save_figure, figure, arguments.out / name, dpi=100) for name, figure in figures.items()]
    writes.append(partial(results.save, arguments.out, rows, mode, arguments.seed, list(figures), credit))
    failure = failed_writes(writes)
    say(results.markdown(rows))
    if arguments.quick:
        say("This was the quick preview: its agreements and disagreements mean little.")
    say(credit)
    if failure:
        raise InputError(failure)
    say(f"Table and figures: {arguments.out}")
    return 0


if __name__ == "__main__":
    run_command(main)
