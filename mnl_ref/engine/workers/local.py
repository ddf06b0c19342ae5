"""Spread batches over threads or processes, and stop them all on Ctrl-C."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent import futures
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker
from multiprocessing.pool import ThreadPool

import numpy as np

from mnl_ref import extras
from mnl_ref.engine.kernels.layout import SERVED, STOP, Results, Signals
from mnl_ref.engine.workers.batch import Job, run_batch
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


def in_threads(job: Job, batches: Sequence[range], progress: Progress) -> list[Results]:
    """Compiled loops release the interpreter lock. This thread stays free to hear Ctrl-C.

    It does not wait for the others to stop, since one may be in an endless loop of the user's.
    """
    signals = new_signals(len(batches))
    # Compile the kernel here, where Ctrl-C is heard, by starting a run that is told to stop at once.
    run_batch(job, range(1), np.ones_like(signals[0]))
    finished: list[Results] = []
    with ThreadPool(job.settings.jobs) as pool:
        answers = pool.imap(lambda k: run_batch(job, batches[k], signals[k]), range(len(batches)))
        try:
            while len(finished) < len(batches):
                with suppress(multiprocessing.TimeoutError):
                    finished.append(answers.next(POLL_SECONDS))
                progress(int(signals[:, SERVED].sum()))
        finally:
            signals[:, STOP] = 1
    return finished


def _run_in_worker(job: Job, runs: range, folder: str, environment: dict[str, str]) -> tuple[Results, bool]:
    """A worker outlives an experiment, so it is told where this one is, and what its environment holds."""
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    return run_batch(job, runs, new_signals(1)[0]), job.code.copy_has_changed


@contextmanager
def _deaf_children() -> Iterator[None]:
    """A block whose new processes never hear Ctrl-C, which would make each print a traceback. joblib ends them."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    resource_tracker.ensure_running()  # which would lift the mask if it started later
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def in_processes(job: Job, batches: Sequence[range], progress: Progress) -> list[Results]:
    """The plain loop holds the interpreter lock, so it needs processes."""
    import joblib

    jobs = job.settings.jobs
    tasks = (joblib.delayed(_run_in_worker)(job, runs, os.getcwd(), dict(os.environ)) for runs in batches)
    # For one job joblib would start no process. So it gets two, and one batch at a time.
    parallel = joblib.Parallel(max(jobs, 2), return_as="generator", batch_size=1, pre_dispatch=2 * jobs - 1)
    finished = []
    try:
        # Entering it starts joblib's helper process. In some versions that too would lift the mask later.
        with parallel:
            with _deaf_children():
                answers = parallel(tasks)
            for runs, (results, has_changed) in zip(batches, answers, strict=True):
                job.code.copy_has_changed |= has_changed
                finished.append(results)
                progress(runs.stop * job.settings.horizon)
    except futures.BrokenExecutor:
        raise InputError(
            "the process that ran the policy crashed or was killed. "
            "Compiled code can crash, as by deep recursion; or memory may have run out"
        ) from None
    return finished


def in_this_thread(job: Job, batches: Sequence[range], progress: Progress) -> list[Results]:
    """One batch after another."""
    signals = new_signals(1)[0]
    with meanwhile(lambda: progress(int(signals[SERVED]))):
        return [run_batch(job, runs, signals) for runs in batches]
