import contextlib
import json
import shutil
import subprocess
import sys
import time
import warnings
from pathlib import Path

import psutil
from typer.testing import CliRunner

from mnl_ref import InputError
from mnl_ref.cli import app

ROOT = Path(__file__).resolve().parents[1]
COMMAND = [sys.executable, "-m", "mnl_ref"]


def run(*arguments, **options):
    done = subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, encoding="utf-8", **options)
    assert "Traceback" not in done.stderr, done.stderr
    return done


def run_json(*arguments, status=0, **options):
    done = run(*arguments, "--json", **options)
    assert done.returncode == status, done.stdout + done.stderr
    return json.loads(done.stdout)


def audit(*arguments, cwd):
    done = subprocess.run(
        [sys.executable, "-m", "proofs_checks", *arguments], cwd=cwd, capture_output=True, encoding="utf-8"
    )
    assert "Traceback" not in done.stderr, done.stderr
    return done


def answer(*arguments):
    """A command's JSON, with its `status` and `warnings`. It runs in this process, which is far quicker."""
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        done = CliRunner().invoke(app, [*map(str, arguments), "--json"])
    said = " ".join(str(warning.message) for warning in told)
    if isinstance(done.exception, InputError):
        advice = getattr(done.exception, "advice", [])
        return {"error": str(done.exception), "advice": advice, "status": 2, "warnings": said}
    assert isinstance(done.exception, SystemExit | None), done.exception
    return json.loads(done.stdout) | {"status": done.exit_code, "warnings": said}


def gone(pids):
    def alive(pid):
        with contextlib.suppress(psutil.NoSuchProcess):
            return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE

    deadline = time.monotonic() + 10
    while any(map(alive, pids)) and time.monotonic() < deadline:
        time.sleep(0.05)
    return not any(map(alive, pids))


def copy_source(folder):
    for package in ("mnl_ref", "proofs_checks"):
        shutil.copytree(ROOT / package, folder / package, ignore=shutil.ignore_patterns("__pycache__"))
