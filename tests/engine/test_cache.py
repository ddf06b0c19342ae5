"""The cache, tried on a small function that is compiled the way the loops are, in a copy of the package."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.commands import ROOT, run

PROBE = "from mnl_ref.engine.helper import helper\nfrom mnl_ref.engine.compiling.jit import compiled\n"
PROBE += "@compiled\ndef probe():\n    return helper()\n"
HELPER = "from mnl_ref.engine.compiling.jit import borrowing\n@borrowing\ndef helper():\n    return {}\n"


def test_the_cache_is_used_only_if_it_is_whole_and_from_these_sources(tmp_path):
    shutil.copytree(ROOT / "mnl_ref", tmp_path / "mnl_ref", ignore=shutil.ignore_patterns("__pycache__"))
    engine = tmp_path / "mnl_ref" / "engine"
    (engine / "probe.py").write_text(PROBE)

    def value_and_hits():
        code = "from mnl_ref.engine.probe import probe; print(probe(), len(probe.stats.cache_hits))"
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        return subprocess.check_output(
            [sys.executable, "-c", code], cwd=tmp_path, env=environment, text=True
        ).split()

    (engine / "helper.py").write_text(HELPER.format(1))
    assert [value_and_hits(), value_and_hits()] == [["1", "0"], ["1", "1"]]
    (engine / "helper.py").write_text(HELPER.format(22))
    assert value_and_hits() == ["22", "0"]
    (stored,) = (tmp_path / "cache").rglob("*.nbc")
    whole = stored.read_bytes()
    for damaged in (b"", whole[:999] + bytes([whole[999] ^ 1]) + whole[1000:]):
        stored.write_bytes(damaged)
        assert value_and_hits() == ["22", "0"]


def test_without_the_compiler_the_plain_loop_runs_and_says_why():
    done = run("simulate", "--horizon=50", "--jobs=1", env=os.environ | {"NUMBA_DISABLE_JIT": "1"})
    assert (done.returncode, done.stderr.count("\n")) == (0, 1)
    assert "NUMBA_DISABLE_JIT" in done.stderr


def test_a_numba_that_refuses_this_numpy_gives_the_plain_loop(tmp_path):
    (tmp_path / "numba.py").write_text("raise ImportError('Numba needs NumPy 2.1 or less')")
    done = run("simulate", "--horizon=50", "--jobs=1", env=os.environ | {"PYTHONPATH": str(tmp_path)})
    assert (done.returncode, done.stderr.count("\n")) == (0, 1)
    assert "plain loop" in done.stderr
    assert "needs NumPy 2.1" in done.stderr


@pytest.mark.parametrize(
    "moved", ["del caching.FunctionCache", "caching.FunctionCache.__init__ = lambda self, function: None"]
)
def test_without_the_private_names_of_its_cache_numba_still_compiles(tmp_path, moved):
    code = f"from numba.core import caching, ccallback  # numba itself has the names\n{moved}\n"
    code += "from mnl_ref.engine.compiling.jit import compiled\n"
    code += "@compiled\ndef probe():\n    return 7\nprint(probe(), len(probe.signatures))"
    (tmp_path / "probe.py").write_text(code)
    done = subprocess.run([sys.executable, tmp_path / "probe.py"], capture_output=True, text=True)
    assert done.stdout == "7 1\n"
    assert "compiles anew each time" in done.stderr


@pytest.mark.parametrize(("machine", "allowed"), [("x86_64", False), ("arm64", True)])
def test_an_intel_mac_gets_a_numba_that_has_wheels(machine, allowed):
    import tomllib

    from packaging.requirements import Requirement

    fast = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"]["fast"]
    mac = {"sys_platform": "darwin", "platform_machine": machine}
    wanted = [
        r for r in map(Requirement, fast) if r.name == "numba" and (not r.marker or r.marker.evaluate(mac))
    ]
    assert all("0.63.0" in r.specifier for r in wanted) == allowed
