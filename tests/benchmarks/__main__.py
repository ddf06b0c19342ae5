"""Speed and memory, each as a ratio to a baseline measured in the same run. `nox -s bench` runs this."""

import argparse
import shutil
import subprocess
import tempfile
from functools import partial
from pathlib import Path

from llvmlite import binding

from proofs_checks.formal.coq import version as coq_version
from tests.benchmarks.growth import growth
from tests.benchmarks.timing import AVX2, RELEASE, Trees, seconds, show
from tests.commands import ROOT

SPEED = "thousand customers/s"


def speed_of_c(source, folder):
    subprocess.run(["cc", "-O2", source, "-lm", "-o", folder / "baseline"], check=True)
    run = partial(
        subprocess.run, [folder / "baseline", "0.1", "1000000", "8"], capture_output=True, check=True
    )
    return 8000 / seconds(run, 3)


def engine(trees, given):
    features = binding.get_host_cpu_features()
    native = "AVX-512" if features.get("avx512f") else "AVX2" if features.get("avx2") else "128 bits"
    for width, settings in {native: None, **({"AVX2": AVX2} if native == "AVX-512" else {})}.items():
        print(f"Vector width: {width}")
        compiling = trees.both("compiling", settings=settings).values()
        show(f"first compile of both loops: time, to {RELEASE}", *map(sum, zip(*compiling, strict=True)), "s")
        speeds = trees.both("engine", settings=settings)
        for name, pair in speeds.items():
            show(f"{name}: speed, to {RELEASE}", *pair, SPEED)
        if given.baseline.is_file() and shutil.which("cc"):
            show(
                "ucb on (18): speed, to the C program",
                speeds["ucb on (18)"][0],
                speed_of_c(given.baseline, trees.folder),
                SPEED,
            )
        for name, pair in trees.both("linear", settings=settings).items():
            show(f"{name}: speed, to {RELEASE}", *pair, "solves/s" if "solve" in name else SPEED)


def timed(trees, which, *arguments, status=0):
    def run():
        try:
            trees.python(which, *arguments)
        except subprocess.CalledProcessError as ended:
            assert ended.returncode == status

    return seconds(run)


def oracle(trees, given):
    check = "-m", "mnl_ref", "check"
    for name, target in (
        ("the reference", ["mnl_ref:UCB"]),
        ("candidate.py", ["--command", "python docs/examples/candidate.py"]),
    ):
        now, then = (timed(trees, which, *check, *target) for which in ("now", "then"))
        show(f"default check of {name}: time, to {RELEASE}", now, then, "s")
    for name, pair in trees.both("in_process").items():
        show(f"{name}: time, to {RELEASE}", *pair, "s")
    # Explaining is what a wrong candidate costs beyond a right one.
    right = timed(trees, "now", *check, "tests.oracle.correct:Plain")
    for name in ("ahead", "unnamed"):
        wrong = timed(trees, "now", *check, f"tests.benchmarks.candidates:{name}", status=1)
        show(f"explaining the fault '{name}': time, to the check before it", wrong - right, right, "s")


def audit(trees, given):
    trees.both("compiling")
    arguments = "-m", "proofs_checks", "--jobs=1", f"--out={trees.folder / 'reports'}"
    then = timed(trees, "then", *arguments)
    for coq in ("off", "require") if coq_version() else ("off",):
        show(
            f"audit with --coq={coq}: time, to {RELEASE}",
            timed(trees, "now", *arguments, f"--coq={coq}"),
            then,
            "s",
        )


def study(trees, given):
    cars = [f"--car-data={given.car_data.resolve()}"] if given.car_data.is_file() else []
    trees.both("compiling")
    pair = trees.both("study", trees.folder / "reports", given.study_runs, *cars)["study"]
    show(
        f"the study {'with' if cars else 'without'} the cars, {given.study_runs} runs: time, to {RELEASE}",
        *pair,
        "s",
    )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (engine, growth, oracle, audit, study)}
    shared = ROOT.parent / "shared"
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; all unless given")
    parser.add_argument(
        "--baseline", type=Path, default=shared / "baseline.c", help="a C program taking EPSILON HORIZON RUNS"
    )
    parser.add_argument("--car-data", type=Path, default=shared / "samples" / "car.data")
    parser.add_argument("--study-runs", type=int, default=16, help="the study itself makes 100")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        both = Trees(Path(scratch))
        for name in options.parts or parts:
            parts[name](both, options)
