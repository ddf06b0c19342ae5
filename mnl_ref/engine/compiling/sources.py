"""Tell one version of the code that decides a run from another. Needs no numba."""

import hashlib
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parents[2]


@cache
def fingerprint() -> str:
    """A digest of the engine's and the reference's sources, whatever their line endings."""
    digest = hashlib.sha256()
    for folders in (".", "engine/**", "policies", "solvers"):
        for path in sorted(PACKAGE.glob(f"{folders}/[!.]*.py"), key=Path.as_posix):
            digest.update(path.name.encode() + path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()
