import gc
import os
from pathlib import Path

import pytest
from hypothesis import Phase, settings

MUTATING = "MUTANT_UNDER_TEST" in os.environ  # set by mutmut, which only asks whether some test fails

settings.register_profile(
    "tests",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=200,
    phases=[Phase.explicit, Phase.generate] if MUTATING else list(Phase),
)
settings.load_profile("tests")
gc.set_threshold(
    50_000
)  # with so many libraries loaded, the default spends a fifteenth of the time collecting


def pytest_collection_modifyitems(items):
    if MUTATING:  # the quickest tests first: plain ones, then searches, then the audit
        items.sort(key=lambda item: ("slow" in item.keywords, "hypothesis" in item.keywords))


@pytest.fixture
def samples():
    folder = Path(__file__).resolve().parents[2] / "shared" / "samples"
    if not folder.is_dir():
        pytest.skip("the third-party samples are not beside this checkout")
    return folder


@pytest.fixture
def file(tmp_path):
    def write(content, name="in.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write
