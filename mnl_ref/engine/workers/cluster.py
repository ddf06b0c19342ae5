"""Spread batches over a Dask cluster. Dask runs a batch again if its worker is lost, with the same result."""

import logging
import math
import pickle
import sys
import time
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from mnl_ref.engine.compiling import why_not_compiled
from mnl_ref.engine.compiling.sources import fingerprint
from mnl_ref.engine.kernels.layout import STOP, Results
from mnl_ref.engine.workers.batch import Job, run_batch
from mnl_ref.engine.workers.local import POLL_SECONDS, Progress, meanwhile, new_signals
from mnl_ref.inputs import InputError

CONNECT_SECONDS = 10  # also how long the cluster may be without a worker before we say so
RETRIES = 2
TALKATIVE = (
    "distributed.client",
    "distributed.batched",
    "distributed.core",
    "distributed.comm",
    "distributed.utils",
)


def _versions() -> tuple[str, str]:
    return f"{sys.version_info.major}.{sys.version_info.minor}", fingerprint()


def serve_batch(python: str, sources: str, packed: bytes, runs: range) -> Results | str | Exception:
    """What a worker is asked for, by name. Text is a refusal. The job may hold bytecode, so versions come first."""
    if python != _versions()[0]:
        return f"has Python {_versions()[0]}, but this command has {python}; they must be the same"
    if sources != _versions()[1]:
        return "has a different mnl-ref, which could give other results; install this one there"
    try:
        return _run_while_wanted(packed, runs)
    except (ImportError, AttributeError) as error:  # raised, these would say that this function is missing
        return error


def _run_while_wanted(packed: bytes, runs: range) -> Results | str:
    """Run a batch until the scheduler no longer wants it, as when the client has gone."""
    from distributed import get_worker

    job: Job = pickle.loads(packed)
    if job.setup is not None and (obstacle := why_not_compiled()):
        return f"cannot compile: {obstacle}"
    worker = get_worker()
    signals = new_signals(1)[0]
    key = worker.get_current_task()

    def relay() -> None:
        task = worker.state.tasks.get(key)
        if task is None or task.state == "cancelled" or worker.status.name in ("closing", "closed"):
            signals[STOP] = 1

    with meanwhile(relay):
        results = run_batch(job, runs, signals)
    if signals[STOP]:
        raise CancelledError  # so that a part is never taken for the whole
    return results


class _Call:
    """Unpickling this calls `serve_batch`. So a task is a name and data, and the scheduler needs no mnl-ref."""

    def __init__(self, packed: bytes, runs: range) -> None:
        self._arguments = (*_versions(), packed, runs)

    def __reduce__(self) -> tuple[Any, ...]:
        return serve_batch, self._arguments


def _answer(future: Any, name: str) -> Results:
    """The results of a finished task."""
    try:
        answer: Results | str | Exception = future.result(timeout=CONNECT_SECONDS)
    except (ImportError, AttributeError):
        answer = "has no mnl-ref, or an older one; install this one there"
    if isinstance(answer, str):
        raise InputError(f"a worker of {name} {answer}")
    if isinstance(answer, Exception):
        raise answer
    return answer


@contextmanager
def _hushed() -> Iterator[None]:
    """Dask's client logs a traceback for each broken connection, which we report in one line."""
    levels = {logger: logger.level for logger in map(logging.getLogger, TALKATIVE)}
    for logger in levels:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)


def _gather(client: Any, job: Job, batches: Sequence[range], progress: Progress, name: str) -> list[Results]:
    packed = pickle.dumps(job)
    pending = {
        runs: client.submit(pickle.loads, pickle.dumps(_Call(packed, runs)), pure=False, retries=RETRIES)
        for runs in batches
    }
    finished: dict[range, Results] = {}
    staffed = time.monotonic()
    while pending:
        time.sleep(POLL_SECONDS)
        for runs in [runs for runs, future in pending.items() if future.done()]:
            with suppress(TimeoutError):  # its worker may have been lost just now
                finished[runs] = _answer(pending[runs], name)
                del pending[runs]
                progress(sum(map(len, finished)) * job.settings.horizon)
        if client.status != "running":
            raise ConnectionError
        if client.nthreads():
            staffed = time.monotonic()
        elif pending and time.monotonic() - staffed > CONNECT_SECONDS:
            warnings.warn(f"{name} has no workers yet; waiting for one, or for Ctrl-C", stacklevel=1)
            staffed = math.inf  # an adaptive cluster starts them only now, and may have to queue
    return [finished[runs] for runs in batches]


def on_cluster(job: Job, batches: Sequence[range], scheduler: str, progress: Progress) -> list[Results]:
    """Send the batches to a Dask scheduler whose workers have this mnl-ref. Leaving the client cancels them."""
    from distributed import Client, KilledWorker
    from distributed.scheduler import NoWorkerError

    name = f"the Dask scheduler at {scheduler}"
    with _hushed():
        try:
            client = Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"cannot reach {name}: {error}") from None
        try:
            return _gather(client, job, batches, progress, name)
        except NoWorkerError:
            raise InputError(f"{name} has no workers, and its no-workers-timeout has passed") from None
        except KilledWorker:
            raise InputError(f"{name} lost one worker after another on the same runs, and gave up") from None
        except Exception as error:
            if isinstance(error, CancelledError) or client.status != "running" or _is_from_dask(error):
                raise InputError(f"lost {name} before the runs were done") from None
            raise
        finally:
            with suppress(OSError):
                client.close(timeout=1)


def _is_from_dask(error: Exception) -> bool:
    return (
        isinstance(error, ConnectionError)
        or type(error).__module__.startswith("distributed")
        or (isinstance(error, OSError) and "Timed out" in str(error))
    )
