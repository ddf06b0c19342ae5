"""The pytest plugin: each check is one test, which also runs its mutants and reports what it saw."""

import ast
import gc
import inspect
import json
import pickle
import signal
import textwrap
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pytest

from proofs_checks.checking import (
    Body,
    Check,
    CheckRun,
    Found,
    Record,
    Role,
    ViolationError,
    blank_record,
    error_rate,
    fault_in,
)
from proofs_checks.shop import EXAMPLE, Shop

STATING = ("proofs_checks.checks", "proofs_checks.evidence.concentration")  # the rest of the audit is tools


def source_of(body: Body) -> str:
    """The source of a check, after that of the functions through which it states its claim."""
    own = textwrap.dedent(inspect.getsource(body))
    names = [node.id for node in ast.walk(ast.parse(own)) if isinstance(node, ast.Name)]
    used = [body.__globals__.get(name) for name in dict.fromkeys(names)]
    functions = [inspect.unwrap(value) for value in used if inspect.isfunction(value)]
    helpers = [function for function in functions if function.__globals__["__name__"].startswith(STATING)]
    # In a call such as tails(run, theorem_5) the statement comes last, but a reader wants it first.
    return "\n\n".join([*map(inspect.getsource, reversed(helpers)), own])


def _rows(columns: Mapping[str, Any]) -> list[Record]:
    cells = (
        [cell if isinstance(cell, str) else float(cell) for cell in column] for column in columns.values()
    )
    return [dict(zip(columns, row, strict=True)) for row in zip(*cells, strict=True)]


def carry_out(
    check: Check, seed: int, *, deep: bool = False, mutants: bool = True, shop: Shop = EXAMPLE
) -> Record:
    """Run one check and its mutants, and return its entry under `evidence` in lemmas.json.

    The mutants always meet our own example, since a reviewer's catalogue need not be one on which they go wrong.
    """
    start = time.perf_counter()
    run = CheckRun(seed, check.name, deep, error_rate(), shop=shop)
    covers = " ".join((check.body.__doc__ or "").split())
    record = blank_record(check.name, check.grade, check.role, covers, check.mutants)
    record["source"] = source_of(check.body)
    try:
        found = check.body(run)
        record |= asdict(Found(found) if isinstance(found, str) else found) | {"passed": True}
        for outcome in record["mutants"] if mutants else ():
            mutant_run = CheckRun(seed, check.name, error_rate=run.error_rate, is_mutant=True)
            how = check.kills(check.mutants[outcome["name"]], mutant_run)
            outcome |= {"killed": how is not None, "how": (how or "survived")[:400]}
    except ViolationError as violation:
        record["text"] = str(violation)
    except Exception as error:
        record |= fault_in(error)
    if record["caveat"]:  # such a catalogue is evidence neither for the statement nor against it
        record["role"] = Role.REMARK
    record["table"] = _rows(run.table) or None
    return record | {"rates": run.rates or None, "seconds": round(time.perf_counter() - start, 2)}


def is_green(record: Record) -> bool:
    """Whether a check passed and killed all its mutants."""
    return bool(record["passed"]) and all(mutant["killed"] for mutant in record["mutants"])


@contextmanager
def _interruptible() -> Iterator[None]:
    """End the block with KeyboardInterrupt after a Ctrl-C, even if a library swallowed it or raised another error."""
    pressed = []

    def note(number: int, frame: object) -> None:
        pressed.append(number)
        raise KeyboardInterrupt

    watched = threading.current_thread() is threading.main_thread()
    numbers = [
        n for n in signal.valid_signals() if watched and signal.getsignal(n) is signal.default_int_handler
    ]
    for number in numbers:
        signal.signal(number, note)
    try:
        yield
    finally:
        for number in numbers:
            signal.signal(number, signal.default_int_handler)
        if pressed:
            raise KeyboardInterrupt


class CheckItem(pytest.Item):
    """One check, as pytest sees it."""

    check: Check

    def runtest(self) -> None:
        option = self.config.getoption
        shop = pickle.loads(Path(option("audit_shop")).read_bytes())
        with _interruptible():
            record = carry_out(self.check, option("audit_seed"), deep=option("audit_deep"), shop=shop)
        self.user_properties.append(("record", json.dumps(record)))
        if not is_green(record):
            pytest.fail(f"{record['text']}; mutants: {record['mutants']}", pytrace=False)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, self.check.body.__code__.co_firstlineno, self.check.name


def pytest_addoption(parser: pytest.Parser) -> None:
    """The settings that workers need."""
    parser.addoption("--audit-seed", type=int, default=0)
    parser.addoption("--audit-deep", action="store_true")
    parser.addoption("--audit-claims", default="")
    parser.addoption("--audit-shop")


def pytest_collection_finish() -> None:
    """The libraries that are loaded by now stay, so the garbage collector need not walk through them again."""
    gc.freeze()


def pytest_pycollect_makeitem(collector: pytest.Collector, name: str, obj: object) -> list[CheckItem] | None:
    """Collect the checks of the selected claims."""
    if not isinstance(obj, Check):
        return None
    selected = collector.config.getoption("audit_claims")
    if (selected and obj.claim not in selected.split(",")) or (
        obj.deep_only and not collector.config.getoption("audit_deep")
    ):
        return []
    item = CheckItem.from_parent(collector, name=name)
    item.check = obj
    return [item]
