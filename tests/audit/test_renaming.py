"""The audit judges what the reference does, and not how it is written."""

import ast
import json
import subprocess
import sys

import pytest

from tests.commands import copy_source

AROUND = {"oracle", "engine", "files", "cli"}


def with_locals_renamed(source):
    """Rename every variable that a function binds. Parameters are part of the interface, and keep their names."""
    tree = ast.parse(source)
    bodies = [tree.body, *(node.body for node in tree.body if isinstance(node, ast.ClassDef))]
    for function in (node for body in bodies for node in body if isinstance(node, ast.FunctionDef)):
        nodes = [node for statement in function.body for node in ast.walk(statement)]
        names = [node for node in nodes if isinstance(node, ast.Name)]
        bound = {name.id for name in names if isinstance(name.ctx, ast.Store)}
        bound -= {node.arg for node in ast.walk(function) if isinstance(node, ast.arg)}
        for name in names:
            name.id = f"renamed_{name.id[::-1]}" if name.id in bound else name.id
        for node in (node for node in nodes if isinstance(node, ast.Nonlocal)):
            node.names = [f"renamed_{name[::-1]}" if name in bound else name for name in node.names]
    return ast.unparse(tree)


@pytest.mark.slow
def test_with_every_local_variable_renamed_it_is_green_and_every_mutant_dies(tmp_path):
    copy_source(tmp_path)
    for path in (tmp_path / "mnl_ref").rglob("*.py"):
        if AROUND.isdisjoint(path.relative_to(tmp_path).parts):
            path.write_text(with_locals_renamed(path.read_text(encoding="utf-8")), encoding="utf-8")
    assert "renamed_htdiw" in (tmp_path / "mnl_ref" / "estimates.py").read_text(encoding="utf-8")
    done = subprocess.run(
        [sys.executable, "-m", "proofs_checks"], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    claims = json.loads((tmp_path / "reports" / "lemmas.json").read_text())["claims"]
    assert all(claim["mutants"]["killed"] == claim["mutants"]["total"] > 0 for claim in claims)
