"""The examples in the README and the manual run, and what the pages copy from the code is current."""

import ast
import html
import json
import math
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import mnl_ref
from mnl_ref.oracle.scenarios import SCENARIOS
from proofs_checks import check_bound
from tests.commands import ROOT

DOCS = ROOT / "docs"
PAGES = {page: page.read_text(encoding="utf-8") for page in [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]}
BLOCKS = [
    pytest.param(language, code, id=f"{page.name}-{number}")
    for page, text in PAGES.items()
    for number, (language, code) in enumerate(re.findall(r"```(sh|python)\n(.*?)```", text, re.DOTALL))
    if not re.search(r"nox -s|pip install", code)  # these build environments; CI runs the README's
]


@pytest.mark.docs
@pytest.mark.parametrize(("language", "code"), BLOCKS)
def test_the_examples_run_in_an_empty_folder(tmp_path, language, code):
    if language == "sh" and not (shutil.which("sh") and ("node" not in code or shutil.which("node"))):
        pytest.skip("needs sh, and node")
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    command = ["sh", "-ec", code] if language == "sh" else [sys.executable, "-c", code]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.docs
def test_the_built_page_shows_every_line_of_coq():
    page = (DOCS / "_build" / "html" / "coq.html").read_text(encoding="utf-8")
    blocks = re.findall(r'<div class="coq .*?</pre>', page, re.DOTALL)
    shown = html.unescape(re.sub("<[^>]*>", "", " ".join(blocks)))
    files = (
        ROOT / "proofs_checks" / "formal" / f"{name}.v"
        for name in ("Statements", "Refutations", "Specification", "source/SourceStatements", "source/Calls")
    )
    sources = " ".join(file.read_text(encoding="utf-8") for file in files)
    assert shown.split() == re.sub(r"\(\*\*.*?\*\)", "", sources, flags=re.DOTALL).split()
    linked = set(re.findall(r'href="#(coq-\w+)"', page))
    assert "coq-regret" in linked
    assert linked <= set(re.findall(r'id="(coq-\w+)"', page))


def test_the_readmes_links_lead_somewhere():
    """Sphinx checks those of the manual."""
    for target, anchor in re.findall(r"\]\(([\w./-]+)(?:#([\w-]+))?\)", PAGES[ROOT / "README.md"]):
        assert (ROOT / target).exists(), target
        assert not anchor or f"#-{anchor}" in PAGES[ROOT / target].lower().replace(" ", "-")


def scenario_table():
    rows = (
        f"| `{name}` | {scenario.customers:,} | {' '.join(scenario.play.__doc__.split())} |"
        for name, scenario in SCENARIOS.items()
    )
    return "\n".join(["| Scenario | Customers | What it plays |", "|---|---|---|", *rows])


def test_every_scenario_is_listed_as_the_registry_has_it():
    assert f"\n\n{scenario_table()}\n\n" in PAGES[DOCS / "scenarios.md"], scenario_table()


def test_the_guide_quotes_its_example_file():
    blocks = re.findall(r"```python\n(.*?)```", PAGES[DOCS / "experiments.md"], re.DOTALL)
    for block in blocks[:3]:
        quoted = block.partition("\n\n\n")[2].partition("\nprint(")[0]
        assert quoted and quoted in (DOCS / "examples" / "mine.py").read_text(encoding="utf-8")


def shown_bounds():
    """Each different function of a bound's four arguments, in the pages, the tutorial and the example file."""
    cells = json.loads((DOCS / "tutorial.ipynb").read_bytes())["cells"]
    codes = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    codes += [block.values[1] for block in BLOCKS if block.values[0] == "python"]
    codes.append((DOCS / "examples" / "mine.py").read_text(encoding="utf-8"))
    functions = (node for code in codes for node in ast.parse(code).body if isinstance(node, ast.FunctionDef))
    return {ast.unparse(node): node.name for node in functions if ast.unparse(node.args).startswith("mean,")}


@pytest.mark.docs
@pytest.mark.parametrize(("code", "name"), shown_bounds().items(), ids=shown_bounds().values())
def test_each_bound_is_covered_or_is_there_to_be_refuted(code, name):
    names = {"math": math}
    exec(code, names)
    assert check_bound(names[name]).verdict == ("refuted" if name == "hasty" else "covered")


def test_the_citation_has_this_version():
    assert f"\nversion: {mnl_ref.__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")
