"""Machine code on disk. It is used only if it is whole, and was compiled from exactly these sources.

numba's own cache looks at the file of the cached function alone, and trusts whatever it finds.
"""

import hashlib
import os
import pickle
import secrets
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core import caching, serialize

from mnl_ref.engine.compiling.sources import fingerprint

_KEY = f"{fingerprint()} {numba.__version__} {np.__version__}".encode()


def _seal(payload: bytes) -> bytes:
    return hashlib.sha256(_KEY + payload).digest()


class Cache(caching.FunctionCache):  # type: ignore[misc]
    """One file for each signature and processor: a seal, and then the code."""

    def _file(self, signature: Any, codegen: Any) -> Path:
        target = hashlib.sha256(f"{signature} {codegen.magic_tuple()}".encode()).hexdigest()[:16]
        return Path(self._cache_path, f"{self._impl.filename_base}.{target}.nbc")

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        with suppress(OSError):
            stored = self._file(signature, context.codegen()).read_bytes()
            if stored[:32] == _seal(stored[32:]):
                return self._impl.rebuild(context, pickle.loads(stored[32:]))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if not self._impl.check_cachable(result):
            return
        payload = serialize.dumps(self._impl.reduce(result))
        path = self._file(signature, result.codegen)
        scratch = path.with_suffix(f".{secrets.token_hex(6)}.part")
        with suppress(OSError):  # a full disk costs only the next compilation
            try:
                os.makedirs(path.parent, exist_ok=True)
                scratch.write_bytes(_seal(payload) + payload)
                scratch.replace(path)
            finally:
                scratch.unlink(missing_ok=True)
