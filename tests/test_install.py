import json
import os
import shutil
import subprocess
import sys
import venv

import pytest

from tests.commands import ROOT

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_installed_outside_the_checkout(tmp_path, source):
    venv.create(tmp_path / "venv", with_pip=True)
    scripts = tmp_path / "venv" / ("Scripts" if os.name == "nt" else "bin")
    (empty := tmp_path / "empty").mkdir()

    def run(program, *arguments):
        return subprocess.run([scripts / program, *arguments], cwd=empty, capture_output=True, text=True)

    address = f"git+{ROOT.as_uri().replace('//', '//localhost', 1)}"  # older pips want a host
    if source == "wheel":
        subprocess.run(
            [sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "-w", tmp_path, ROOT], check=True
        )
        address = next(tmp_path.glob("*.whl")).as_uri()

    assert run("pip", "install", f"mnl-ref @ {address}").returncode == 0
    light = run("mnl-ref", "simulate", "--horizon", "100")
    assert (light.returncode, light.stderr.count("\n"), "[fast]" in light.stderr) == (0, 1, True)
    assert run("mnl-ref", "vectors").returncode == run("mnl-ref", "example").returncode == 0
    assert run("mnl-ref", "example", "loop.py").stdout == (ROOT / "docs" / "examples" / "loop.py").read_text()
    assert run("mnl-ref", "check", "mnl_ref:UCB", "--budget=quick").returncode == 0
    refused = run("python", "-m", "proofs_checks")
    assert (refused.returncode, refused.stderr.count("\n"), "[proofs]" in refused.stderr) == (2, 1, True)

    assert run("pip", "install", f"mnl-ref[proofs] @ {address}").returncode == 0
    for coq in ("off", "require") if source == "wheel" and shutil.which("coqc") else ("off",):
        done = run("python", "-m", "proofs_checks", f"--coq={coq}")
        assert done.returncode == 0, done.stdout + done.stderr
        assert ("kernel: 0 of 45" in done.stdout) == (coq == "off")
        assert sorted(path.name for path in empty.rglob("*")) == ["lemmas.html", "lemmas.json", "reports"]


def test_the_tutorial_runs_from_a_wheel_in_an_empty_folder(tmp_path):
    venv.create(tmp_path / "venv", with_pip=True)
    python = tmp_path / "venv" / ("Scripts" if os.name == "nt" else "bin") / "python"
    subprocess.run(
        [sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "-w", tmp_path, ROOT], check=True
    )
    wheel = f"mnl-ref[fast,plot] @ {next(tmp_path.glob('*.whl')).as_uri()}"
    subprocess.run([python, "-m", "pip", "install", "-q", wheel, "nbclient", "ipykernel"], check=True)
    (empty := tmp_path / "empty").mkdir()
    shutil.copy(ROOT / "docs" / "tutorial.ipynb", empty)
    subprocess.run(
        [python.with_name("jupyter-execute"), "--inplace", "tutorial.ipynb"], cwd=empty, check=True
    )

    cells = json.loads((empty / "tutorial.ipynb").read_bytes())["cells"]
    outputs = [output for cell in cells for output in cell.get("outputs", ())]
    printed = "".join("".join(output.get("text", "")) for output in outputs)
    assert sum("image/png" in output.get("data", ()) for output in outputs) == 3
    assert printed.index("REFUTED") < printed.index("COVERED")
    assert "other-log-argument" in printed
    assert printed.endswith("conforms\n")
    assert "Warning" not in printed
    assert (empty / "regret.pdf").exists()
