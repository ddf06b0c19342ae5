"""Clocks, and a way to run the same work on this checkout and on the first release."""

import io
import json
import os
import resource
import subprocess
import sys
import tarfile
import time

from tests.commands import ROOT

RELEASE = "d3032c2"
AVX2 = {"NUMBA_CPU_NAME": "znver3", "NUMBA_CPU_FEATURES": "+avx2,+fma,+bmi2,-avx512f"}


def clock():
    """Processor seconds, with those of finished child processes."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def seconds(work, repeats=1, clock=clock):
    """The shortest of several timings."""
    times = []
    for _ in range(repeats):
        start = clock()
        work()
        times.append(clock() - start)
    return min(times)


def show(what, ours, baseline, unit):
    print(f"{what:<72}{ours / baseline:>10,.2f}×   ({ours:,.4g} against {baseline:,.4g} {unit})", flush=True)


def command(*arguments, status=0):
    """The processor seconds and the peak megabytes of one `mnl-ref` command."""
    probe = "import resource, subprocess, sys; done = subprocess.run(sys.argv[1:], capture_output=True); "
    probe += "used = resource.getrusage(resource.RUSAGE_CHILDREN); "
    probe += "print(done.returncode, used.ru_utime + used.ru_stime, used.ru_maxrss)"
    words = [sys.executable, "-c", probe, sys.executable, "-m", "mnl_ref", *map(str, arguments)]
    ended, taken, peak = map(float, subprocess.check_output(words).split())
    assert ended == status
    return taken, peak / (2**20 if sys.platform == "darwin" else 2**10)


class Trees:
    """This checkout and the first release, each with an empty cache of compiled code."""

    def __init__(self, folder):
        self.folder, self.roots = folder, {"now": ROOT, "then": folder / "release"}
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(self.roots["then"], filter="data")

    def python(self, which, *arguments, settings=None):
        root = self.roots[which]
        environment = (
            os.environ
            | {"PYTHONPATH": str(root), "NUMBA_CACHE_DIR": str(self.folder / which)}
            | (settings or {})
        )
        return subprocess.check_output(
            [sys.executable, *map(str, arguments)], cwd=root, env=environment, text=True
        )

    def measure(self, which, work, *arguments, settings=None):
        """What a function of `workloads.py` returns, in a process of its own."""
        return json.loads(
            self.python(
                which, ROOT / "tests" / "benchmarks" / "workloads.py", work, *arguments, settings=settings
            )
        )

    def both(self, work, *arguments, settings=None):
        now, then = (self.measure(which, work, *arguments, settings=settings) for which in ("now", "then"))
        return {name: (now[name], then[name]) for name in then}
