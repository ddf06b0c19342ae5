"""Write files whole or not at all, and keep users' text from acting as code."""

import os
import secrets
import shutil
import stat
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from mnl_ref.inputs import InputError

FORMULA_STARTS = ("=", "+", "-", "@", "'")
CODE_ENDINGS = ".py .pyw .pyi .pyx .ipynb .c .cpp .h .go .java .jl .js .m .r .rs .sh .ts .v".split()  # noqa: SIM905


def as_path(path: object) -> Path:
    """A file's name."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"a file's name must be text or a Path, not {path!r:.80}")
    return Path(path)


def _scratch_beside(target: Path) -> Path:
    return target.with_name(f".{secrets.token_hex(6)}.part{target.suffix}")


def check_writable(path: Path) -> None:
    """Refuse a destination before the long work whose result would go there. It writes a byte to find out."""
    try:
        with suppress(FileNotFoundError, NotADirectoryError):
            # Not `exists`, which from Python 3.14 on hides every error, such as a name that is too long.
            if not stat.S_ISREG(path.stat().st_mode):
                raise InputError(f"cannot write {path}: it is a folder or a device, not a file")
            if path.resolve().suffix.lower() in CODE_ENDINGS:
                raise InputError(f"cannot write {path}: it is a file of code, and would be lost")
        if not path.parent.is_dir():
            raise InputError(f"cannot write {path}: the folder {path.parent} does not exist")
        if sys.platform == "win32" and path.exists():
            path.open("r+b").close()  # Windows replaces no file that is read-only,
            path.replace(path)  # nor one that a program such as Excel has open
        scratch = _scratch_beside(path.resolve())
        try:
            scratch.write_bytes(b"\n")
        finally:
            scratch.unlink(missing_ok=True)
    except PermissionError as error:
        raise InputError(
            f"cannot write {path}: {error.strerror}; is it protected, or open in a program?"
        ) from None
    except (OSError, RuntimeError) as error:  # the second is a loop of links
        raise InputError(f"cannot write {path}: {getattr(error, 'strerror', error)}") from None


def same_file(output: Path, other: Path) -> bool:
    """Whether a writable path and another name one file. Only the file system knows if it tells a from A."""
    if output.exists() or other.exists():
        return output.exists() and other.exists() and output.samefile(other)
    output = output.resolve()
    other = other.resolve()
    if not same_file(output.parent, other.parent):
        return False
    with tempfile.TemporaryDirectory(dir=output.parent, prefix=".") as folder:
        Path(folder, output.name).touch()
        return Path(folder, other.name).exists()


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a scratch file beside `path`, which takes its place only if the block succeeds."""
    check_writable(path)
    target = path.resolve()
    scratch = _scratch_beside(target)
    try:
        yield scratch
        if target.exists():
            shutil.copymode(target, scratch)
        scratch.replace(target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    finally:
        scratch.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 text atomically."""
    with atomic(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def failed_writes(writes: Iterable[Callable[[], object]]) -> str:
    """Try every write, so that the caller can still print its result. Returns what went wrong, if anything."""
    failures = []
    for write in writes:
        try:
            write()
        except Exception as error:  # of any kind, since the result matters more
            failures.append(
                str(error) if isinstance(error, InputError) else f"a file was not written: {error!r}"
            )
    return "; ".join(failures)


def inert_cell(text: str) -> str:
    """Put an apostrophe before a cell that a spreadsheet would run as a formula."""
    return "'" + text if text.startswith(FORMULA_STARTS) else text


def make_folder(path: Path) -> None:
    """Make sure that a folder for results exists."""
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {path}: {error.strerror}") from None
