import importlib.util
import sys

import pytest

from proofs_checks.formal import building, coq


@pytest.fixture(scope="session")
def sampling(tmp_path_factory):
    """A folder in which Coq can compute with the prelude."""
    folder = tmp_path_factory.mktemp("sampling")
    texts = building.read_sources(building.FOLDER)
    build = building.Build(coq.version(), 1, False, lambda share, now: None)
    assert not build.run(folder, {name: texts[name] for name in ("Specification", "Prelude", "Sampling")})
    return folder


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Import some text as if it were a module of the reference."""

    def load(text, name="trial"):
        (path := tmp_path / f"{name}.py").write_text(text, encoding="utf-8")
        spec = importlib.util.spec_from_file_location(f"mnl_ref.{name}", path)
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, spec.name, module)
        spec.loader.exec_module(module)
        return module

    return load
