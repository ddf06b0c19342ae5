from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("tests", derandomize=True, database=None, deadline=None, max_examples=200)
settings.load_profile("tests")


@pytest.fixture
def samples():
    folder = Path(__file__).resolve().parents[2] / "shared" / "samples"
    if not folder.is_dir():
        pytest.skip("the third-party samples are not beside this checkout")
    return folder
