import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.commands import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCKS = [
    pytest.param(language, code, id=f"{page.name}-{number}")
    for page in PAGES
    for number, (language, code) in enumerate(
        re.findall(r"```(sh|python)\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
    )
    if "nox" not in code  # these build environments; CI runs the README's
]


@pytest.mark.parametrize(("language", "code"), BLOCKS)
def test_the_examples_run(tmp_path, language, code):
    if language == "sh" and not (shutil.which("sh") and ("node" not in code or shutil.which("node"))):
        pytest.skip("needs sh, and node")
    shutil.copytree(ROOT / "docs" / "examples", tmp_path / "docs" / "examples")
    code = re.sub(r"(?m)^pip install .*", "", code)
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    command = ["sh", "-ec", code] if language == "sh" else [sys.executable, "-c", code]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([\w./-]+)(?:#([\w-]+))?\)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists(), target
        assert (
            not anchor
            or f"# {anchor.replace('-', ' ')}" in (page.parent / target).read_text(encoding="utf-8").lower()
        )
