"""Send a job to another process."""

import pickle
import sys
from functools import partial
from typing import Any

from mnl_ref.engine.workers.batch import Job
from mnl_ref.inputs import InputError


def pack(job: Job) -> bytes:
    """The job as a pickle. It raises InputError if a part of it cannot be pickled.

    A worker that imported the module of a user's bound would miss any global that has been changed since. So that
    module is hidden meanwhile, and cloudpickle then sends the bound's code, with the present values of its globals.
    """
    import cloudpickle

    bound = job.factory.keywords.get("bound") if isinstance(job.factory, partial) else None
    home = getattr(getattr(bound, "func", bound), "__module__", "")
    modules: dict[str, Any] = sys.modules
    hidden = {home: modules[home]} if home in modules else {}
    modules.update(dict.fromkeys(hidden))  # None there also keeps it from being imported again
    try:
        return bytes(cloudpickle.dumps(job))
    except (pickle.PicklingError, TypeError, ValueError) as error:
        raise InputError(
            f"the policy or the constraint cannot be sent to another process ({error})"
        ) from None
    finally:
        modules.update(hidden)
