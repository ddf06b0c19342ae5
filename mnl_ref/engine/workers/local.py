"""Spread batches over threads or processes, and stop them all on Ctrl-C."""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent import futures
from contextlib import contextmanager

import numpy as np

from mnl_ref import extras
from mnl_ref.engine.kernels.layout import SERVED, STOP, Results, Signals
from mnl_ref.engine.workers.batch import Job, run_batch

Progress = Callable[[int], None]  # is told how many customers have been served so far
POLL_SECONDS = 0.1


def cores() -> int:
    """How many cores this process may use."""
    if not extras.installed("fast"):
        return os.cpu_count() or 1
    import joblib

    return int(joblib.cpu_count())


def new_signals(count: int) -> Signals:
    return np.zeros((count, 16), np.int64)  # a row is as wide as a cache line, so threads share none


@contextmanager
def meanwhile(action: Callable[[], object]) -> Iterator[None]:
    """Repeat an action in the background while the block runs."""
    done = threading.Event()

    def repeat() -> None:
        while not done.wait(POLL_SECONDS):
            action()

    thread = threading.Thread(target=repeat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def locally(job: Job, batches: Sequence[range], jobs: int, progress: Progress) -> list[Results]:
    """Compiled loops release the interpreter lock and share threads; the plain loop needs processes."""
    signals = new_signals(len(batches))
    work = list(zip(batches, signals, strict=True))
    if job.setup is None and (jobs == 1 or len(batches) == 1 or not extras.installed("fast")):
        with meanwhile(lambda: progress(int(signals[:, SERVED].sum()))):
            return [run_batch(job, runs, row) for runs, row in work]

    import joblib

    tasks = [joblib.delayed(run_batch)(job, runs, row) for runs, row in work]
    if job.setup is None:
        finished: list[Results] = []
        for runs, results in zip(batches, joblib.Parallel(jobs, return_as="generator")(tasks), strict=True):
            finished.append(results)
            progress(runs.stop * job.checkpoints[-1])
        return finished
    # Compile here, where Ctrl-C is heard, by starting a run that is told to stop at once.
    run_batch(job, range(1), np.ones_like(signals[0]))
    # With one job, joblib would work on this thread, which has to stay free to hear Ctrl-C.
    with futures.ThreadPoolExecutor(1) as outside:
        try:
            pending = outside.submit(joblib.Parallel(jobs, backend="threading", batch_size=1), tasks)
            while not futures.wait([pending], POLL_SECONDS).done:
                progress(int(signals[:, SERVED].sum()))
        finally:
            signals[:, STOP] = 1
    return list(pending.result())
