"""Machine code on disk. It is used only if it is whole, and was compiled from exactly these sources.

numba's own cache looks at the file of the cached function alone, and trusts whatever it finds. Ours takes its
place through names that numba keeps private. Where those have moved, the engine goes without a cache, and says so.
"""

import hashlib
import os
import pickle
import secrets
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numba
import numpy as np

from mnl_ref.engine.compiling.sources import fingerprint

_KEY = f"{fingerprint()} {numba.__version__} {np.__version__}".encode()


def _seal(payload: bytes) -> bytes:
    return hashlib.sha256(_KEY + payload).digest()


@contextmanager
def optional_cache() -> Iterator[None]:
    """A block whose failure costs only the cache."""
    try:
        yield
    except Exception as error:
        cause = "no folder is writable" if isinstance(error, RuntimeError) else "we do not know its cache"
        warnings.warn(f"numba {numba.__version__} compiles anew each time: {cause}", stacklevel=1)


class Cache:
    """One file for each signature and processor: a seal, and then the code."""

    def __init__(self, function: Callable[..., Any], replaced: Any) -> None:
        from numba.core.caching import FunctionCache

        self._theirs = FunctionCache(function)  # it finds the folder, and packs the code
        self._replaced = replaced

    def __getattr__(self, name: str) -> Any:
        """Whatever else numba asks is answered by the cache that keeps nothing."""
        return getattr(self._replaced, name)

    def _file(self, signature: Any, codegen: Any) -> Path:
        target = hashlib.sha256(f"{signature} {codegen.magic_tuple()}".encode()).hexdigest()[:16]
        return Path(self._theirs._cache_path, f"{self._theirs._impl.filename_base}.{target}.nbc")

    def load_overload(self, signature: Any, context: Any) -> Any:
        with optional_cache(), suppress(OSError):
            context.refresh()
            stored = self._file(signature, context.codegen()).read_bytes()
            if stored[:32] == _seal(stored[32:]):
                return self._theirs._impl.rebuild(context, pickle.loads(stored[32:]))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with optional_cache(), suppress(OSError):  # a full disk costs only the next compilation
            from numba.core.serialize import dumps

            if not self._theirs._impl.check_cachable(result):
                return
            payload = dumps(self._theirs._impl.reduce(result))
            path = self._file(signature, result.codegen)
            scratch = path.with_suffix(f".{secrets.token_hex(6)}.part")
            try:
                os.makedirs(path.parent, exist_ok=True)
                scratch.write_bytes(_seal(payload) + payload)
                scratch.replace(path)
            finally:
                scratch.unlink(missing_ok=True)
