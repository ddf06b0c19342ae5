"""Choose who does a job's runs, and whether on the user's original code or on copies of it."""

import math
import warnings
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from mnl_ref import extras
from mnl_ref.engine.compiling import WIDTH
from mnl_ref.engine.kernels.layout import Results
from mnl_ref.engine.workers import cluster, local
from mnl_ref.engine.workers.batch import CopyFailedError, Job, plain_run

BATCHES_PER_WORKER = 16
CLUSTER_WORKERS = 16  # only sets the size of batches


def _batches(job: Job) -> list[range]:
    """Enough batches to keep the workers evenly busy. For the kernel in `lanes.py`, each fills whole vectors."""
    runs = job.settings.runs
    workers = job.settings.jobs if job.settings.scheduler is None else CLUSTER_WORKERS
    step = WIDTH if job.in_lanes else 1
    size = step * math.ceil(runs / (step * BATCHES_PER_WORKER * workers))
    return [range(start, min(start + size, runs)) for start in range(0, runs, size)]


def _joined(parts: list[Results]) -> Results:
    return Results(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))


def _warn(job: Job, message: str) -> None:
    warnings.warn(f"{job.name} {message}", stacklevel=1)


def _on_originals(job: Job, progress: local.Progress) -> Results:
    """The runs in this process, as a loop of the user's own would do them. So they can collect things in a global.

    If they did write to such a place, one run may have affected the next. Then all are done again, on fresh copies.
    """
    done = _joined(local.in_this_thread(replace(job, on_copies=False), _batches(job), progress))
    if not job.code.has_changed():
        return done
    message = "changes something outside itself, such as a global or a class attribute"
    with suppress(CopyFailedError):
        apart = _joined(local.in_this_thread(job, _batches(job), lambda served: None))
        if not all(map(np.array_equal, apart, done)):
            _warn(
                job, f"{message}. Each run shown began from its first value, but a later experiment will not"
            )
        return apart
    _warn(job, f"{message}, so a run may depend on those before it")
    return done


def spread(job: Job, progress: local.Progress) -> Results:
    """Do the runs. It raises NotCompiledError if a compiled loop gives up."""
    scheduler = job.settings.scheduler
    code = job.code
    if job.setup is not None and scheduler is None:
        return _joined(
            local.in_threads(replace(job, on_copies=code.has_machine_code), _batches(job), progress)
        )
    if not code.packed:
        if extras.installed("fast"):
            _warn(job, f"is using one core, and a run may depend on those before it: {code.obstacle}")
        return _on_originals(job, progress)
    try:
        if scheduler is not None:
            return _joined(cluster.on_cluster(job, _batches(job), scheduler, progress))
        if job.settings.jobs > 1 or code.has_machine_code:  # which could crash its process
            done = _joined(local.in_processes(job, _batches(job), progress))
            if job.settings.jobs > 1 or not code.copy_has_changed:  # else the user may want what it collects
                return done
    except CopyFailedError as failure:
        run, reason = failure.args
    else:
        return _on_originals(job, progress)
    # Most likely that run fails here too, and so raises the user's own error, with its traceback.
    job.code.aside(partial(plain_run, job.settings, run, local.new_signals(1)[0]), run)
    _warn(job, f"is using one core of this machine: on a worker, its copy raised {reason}")
    return _on_originals(job, progress)
