import shutil

import pytest

from proofs_checks.formal import building, session


@pytest.fixture(scope="session")
def compiled(tmp_path_factory):
    """A copy of this checkout's compiled proofs, after bringing them up to date."""
    records, _ = session.run_coq(["reference"], "require", 0, 2)
    assert all(record["passed"] for record in records.values())
    return shutil.copytree(building.CACHE, tmp_path_factory.mktemp("compiled") / "kept")
