import ast
import doctest
import inspect
import subprocess
import sys

import pytest

import mnl_ref
from mnl_ref.extras import MODULES
from tests.commands import ROOT

AROUND = ("oracle", "engine", "files", "cli")


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_the_direction_of_imports():
    for path in (ROOT / "mnl_ref").rglob("*.py"):
        part = path.relative_to(ROOT / "mnl_ref").parts[0]
        banned = ["proofs_checks", "tests"]
        if part not in ("cli", "__main__.py"):
            banned += [f"mnl_ref.{name}" for name in AROUND if name != part]
        assert not [name for name in imports(path) if name.startswith(tuple(banned))], path


def test_the_oracles_folders_import_only_from_those_before_them():
    flow = ["candidates", "scenarios", "judging", "explaining"]
    for place, folder in enumerate(flow):
        paths = list((ROOT / "mnl_ref" / "oracle" / folder).glob("*.py"))
        used = {
            name.split(".")[2]
            for path in paths
            for name in imports(path)
            if name.startswith("mnl_ref.oracle.")
        }
        assert paths
        assert used <= set(flow[: place + 1]), folder


def test_importing_loads_no_extra():
    code = "import sys, mnl_ref, mnl_ref.oracle, mnl_ref.engine, mnl_ref.cli; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert not set(loaded) & {module for modules in MODULES.values() for module in modules}


@pytest.mark.parametrize(
    "name", [name for name in mnl_ref.__all__ if inspect.isfunction(getattr(mnl_ref, name))]
)
def test_each_public_function_has_a_doctest(name):
    assert doctest.DocTestParser().get_examples(getattr(mnl_ref, name).__doc__)


def test_a_warning_points_at_the_callers_line():
    with pytest.warns(mnl_ref.AssumptionWarning) as caught:
        mnl_ref.simulate(mnl_ref.UCB([1]), mnl_ref.Instance([2], [1]), 1, 0)
    assert caught[0].filename == __file__
