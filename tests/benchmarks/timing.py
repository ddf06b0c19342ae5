"""Clocks, and the line that shows a ratio."""

import resource
import subprocess
import sys
import time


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
