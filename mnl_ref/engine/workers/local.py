"""Spread batches over threads or processes, and stop them all on Ctrl-C."""

import os
import pickle
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent import futures
from contextlib import contextmanager

import numpy as np

from mnl_ref import extras
from mnl_ref.engine.kernels.layout import SERVED, STOP, Results, Signals
from mnl_ref.engine.workers.batch import Job, run_batch
from mnl_ref.engine.workers.packing import pack
from mnl_ref.inputs import InputError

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


def _in_threads(job: Job, batches: Sequence[range], jobs: int, progress: Progress) -> list[Results]:
    """Compiled loops release the interpreter lock. This thread stays free to hear Ctrl-C."""
    signals = new_signals(len(batches))
    # Compile here, where Ctrl-C is heard, by starting a run that is told to stop at once.
    run_batch(job, range(1), np.ones_like(signals[0]))
    with futures.ThreadPoolExecutor(jobs) as pool:
        try:
            pending = [
                pool.submit(run_batch, job, runs, row) for runs, row in zip(batches, signals, strict=True)
            ]
            while futures.wait(pending, POLL_SECONDS).not_done:
                progress(int(signals[:, SERVED].sum()))
        finally:
            signals[:, STOP] = 1
            pool.shutdown(cancel_futures=True)
    return [batch.result() for batch in pending]


def _run_packed(packed: bytes, runs: range) -> Results:
    return run_batch(pickle.loads(packed), runs, new_signals(1)[0])


def _in_processes(
    packed: bytes, horizon: int, batches: Sequence[range], jobs: int, progress: Progress
) -> list[Results]:
    """The plain loop holds the interpreter lock, so it needs processes."""
    import joblib

    tasks = (joblib.delayed(_run_packed)(packed, runs) for runs in batches)
    finished = []
    for runs, results in zip(batches, joblib.Parallel(jobs, return_as="generator")(tasks), strict=True):
        finished.append(results)
        progress(runs.stop * horizon)
    return finished


def locally(job: Job, batches: Sequence[range], jobs: int, progress: Progress) -> list[Results]:
    """Carry out the batches on up to `jobs` cores of this machine."""
    if job.setup is not None:
        return _in_threads(job, batches, jobs, progress)
    if jobs > 1 and extras.installed("fast"):
        try:
            packed = pack(job)
        except InputError as reason:
            warnings.warn(f"using one core: {reason}", stacklevel=3)
        else:
            return _in_processes(packed, job.checkpoints[-1], batches, jobs, progress)
    signals = new_signals(1)[0]
    with meanwhile(lambda: progress(int(signals[SERVED]))):
        return [run_batch(job, runs, signals) for runs in batches]
