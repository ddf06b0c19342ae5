import ast
import graphlib
import subprocess
import sys
from collections import Counter

import pytest

from mnl_ref.extras import MODULES
from tests.commands import ROOT

AROUND = ("oracle", "engine", "files", "cli")
SOURCES = [path for package in ("mnl_ref", "proofs_checks") for path in (ROOT / package).rglob("*.py")]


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
        if part not in (*AROUND, "terminal"):
            banned.append("mnl_ref.terminal")
        assert not [name for name in imports(path) if name.startswith(tuple(banned))], path


@pytest.mark.parametrize(
    ("package", "flow"),
    [
        ("oracle", ["paper", "candidates", "scenarios", "explaining", "report", "components"]),
        ("engine", ["own", "compiling", "kernels", "workers"]),
        ("files", ["tables", "catalogs", "logs", "writing"]),
    ],
)
def test_folders_import_only_from_those_before_them(package, flow):
    root = ROOT / "mnl_ref" / package
    assert {path.parent.name for path in root.glob("*/*.py")} == set(flow)
    for place, folder in enumerate(flow):
        names = (name for path in (root / folder).glob("*.py") for name in imports(path))
        used = {name.split(".")[2] for name in names if name.startswith(f"mnl_ref.{package}.")}
        assert used <= set(flow[: place + 1]), folder


def test_no_imports_run_in_a_cycle():
    modules = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
        for path in SOURCES
    }
    needs = {
        module: {name if name in modules else name.rpartition(".")[0] for name in imports(path)} - {module}
        for module, path in modules.items()
    }
    graphlib.TopologicalSorter(needs).prepare()


def nodes(kind):
    for path in SOURCES:
        yield from ((path, node) for node in ast.walk(ast.parse(path.read_bytes())) if isinstance(node, kind))


def test_no_two_classes_have_one_name():
    counts = Counter(node.name for _, node in nodes(ast.ClassDef))
    assert [name for name, count in counts.items() if count > 1] == []


def test_only_a_swap_assigns_in_parallel():
    for path, node in nodes(ast.Assign):
        if isinstance(node.targets[0], ast.Tuple) and isinstance(node.value, ast.Tuple):
            left, right = (list(map(ast.unparse, side.elts)) for side in (node.targets[0], node.value))
            assert left == right[::-1], f"{path}:{node.lineno}"


def test_importing_loads_no_extra():
    code = "import sys, mnl_ref, mnl_ref.oracle, mnl_ref.engine, mnl_ref.cli; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert not set(loaded) & {module for modules in MODULES.values() for module in modules}
