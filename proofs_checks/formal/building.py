"""Compile the files for Coq in a scratch folder. What an earlier run compiled from the same sources is reused."""

import hashlib
import pickle
import re
from collections.abc import Callable, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass, field
from graphlib import TopologicalSorter
from pathlib import Path

from mnl_ref import InputError
from mnl_ref.files.writing.output import atomic
from proofs_checks.formal import coq

FOLDER = Path(__file__).parent
CACHE = FOLDER / "__pycache__" / "coq"
# The statements are read with the definitions in these files. Each is compiled before any later file is there, so it
# can rest on none that a reviewer skips.
TRUSTED = ("Specification", "Prelude", "Source", "Calls")
REQUIRES = re.compile(r"^From MNL Require (?:Export |Import )?(.*)\.\s*$", re.MULTILINE)


def read_sources(folder: Path) -> dict[str, str]:
    """The text of each file for Coq in the folder and below it. Whatever its line ends were, they become LF."""
    texts = {}
    for path in sorted(folder.rglob("*.v")):
        if path.stem in texts or path.stem == "Source":  # that name is kept for the translation
            raise coq.RefusedError(f"more than one file in {folder} is called {path.name}")
        texts[path.stem] = path.read_text(encoding="utf-8")
    return texts


@dataclass
class Build:
    """One run's compilation, by this version of Coq. With `fresh`, nothing is reused.

    `show` is told the share of the files that is done, and what Coq has begun.
    """

    version: str
    jobs: int
    fresh: bool
    show: Callable[[float, str], None]
    share: float = 0
    reused: list[str] = field(default_factory=list)
    errors: dict[str, BaseException] = field(default_factory=dict)

    def run(self, folder: Path, texts: Mapping[str, str]) -> dict[str, BaseException]:
        """Compile each file after those that it requires. Returns what stopped any, causes before their effects."""
        first = [name for name in TRUSTED if name in texts]
        order: TopologicalSorter[str] = TopologicalSorter()
        for name, text in texts.items():
            if name in first:
                order.add(name, *first[: first.index(name)])
            else:
                order.add(name, *first, *texts.keys() & _required(text))
        order.prepare()
        running: dict[Future[None], str] = {}
        with ThreadPoolExecutor(self.jobs) as pool:
            try:
                while order.is_active():
                    for name in order.get_ready():
                        running[pool.submit(self._compile, folder, name, texts[name])] = name
                    for job in wait(running, return_when=FIRST_COMPLETED).done:
                        name = running.pop(job)
                        self.share += 1 / len(texts)
                        if error := job.exception():
                            self.errors[name] = error
                        order.done(name)
            finally:
                pool.shutdown(cancel_futures=True)
        return self.errors

    def _compile(self, folder: Path, name: str, text: str) -> None:
        (folder / f"{name}.v").write_bytes(text.encode())
        # The key holds the compiled files that this one requires, and Coq records in those what they required.
        key = (self.version + text).encode()
        required = _required(text)
        for other in required:
            if other in self.errors:
                raise self.errors[other]
            with suppress(FileNotFoundError):  # Coq will say so
                key += (folder / f"{other}.vo").read_bytes()
        if not self.fresh and required and _restore(folder, name, key):
            self.reused.append(name)
            return
        self.show(self.share, f"Coq is compiling {name}.v")
        outputs = coq.compile_file(folder, name)
        # A file that requires none of ours is not kept, so that a change in the standard library reaches every key.
        if required:
            _keep(name, key, outputs)


def _required(text: str) -> list[str]:
    return " ".join(REQUIRES.findall(text)).split()


def _seal(key: bytes, payload: bytes) -> bytes:
    """It matches only if the kept files are whole, and were compiled from these very inputs."""
    return hashlib.sha256(key + payload).digest()


def _keep(name: str, key: bytes, outputs: list[Path]) -> None:
    payload = pickle.dumps({path.name: path.read_bytes() for path in outputs})
    with suppress(OSError, InputError):  # a folder that is full or read-only costs only the next compilation
        CACHE.mkdir(parents=True, exist_ok=True)
        with atomic(CACHE / name) as scratch:
            scratch.write_bytes(_seal(key, payload) + payload)


def _restore(folder: Path, name: str, key: bytes) -> bool:
    with suppress(OSError):
        kept = (CACHE / name).read_bytes()
        if kept[:32] == _seal(key, kept[32:]):
            for output, content in pickle.loads(kept[32:]).items():
                (folder / output).write_bytes(content)
            return True
    return False
