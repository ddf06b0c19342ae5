"""`python -m proofs_checks.study`: rerun Section 7, and set its claims beside our figures."""

import argparse
import sys
import tempfile
import time
from pathlib import Path

from mnl_ref import extras
from mnl_ref.cli.console import say
from mnl_ref.files.output import check_writable, make_folder
from mnl_ref.inputs import whole
from proofs_checks.entry_point import run_command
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
    from proofs_checks.study import car_data, cars, separated
    from proofs_checks.study.measure import Scale

    attractions = (
        car_data.fit_attractions(*car_data.read_cars(arguments.car_data)) if arguments.car_data else None
    )
    runs, horizon = (8, 10**5) if arguments.quick else (100, 10**6)
    scale = Scale(runs, horizon, whole(arguments.seed, "the seed"), arguments.jobs, arguments.scheduler)
    make_folder(arguments.out)
    check_writable(arguments.out / "study.json")

    # The figures wait in a scratch folder, so that an interrupted study leaves the last one whole.
    with tempfile.TemporaryDirectory(dir=arguments.out, prefix=".study") as scratch:
        start = time.perf_counter()
        rows = separated.study(scale, Path(scratch))
        print(f"Sections 7.1 and 7.2 took {time.perf_counter() - start:.0f} s.", file=sys.stderr)
        rows += [cars.NOT_RUN] if attractions is None else cars.study(scale, attractions, Path(scratch))
        rows += separated.beyond_the_paper(scale)
        figures = [path.replace(arguments.out / path.name).name for path in sorted(Path(scratch).iterdir())]
    mode, credit = "quick" if arguments.quick else "full", "" if attractions is None else car_data.CREDIT
    results.save(arguments.out, rows, mode, arguments.seed, figures, credit)
    say(results.markdown(rows))
    say(
        "This was the quick preview: its agreements and disagreements mean little.\n" * arguments.quick
        + credit
    )
    say(f"Table and figures: {arguments.out}")
    return 0


if __name__ == "__main__":
    run_command(main)
