"""`check_conjecture`, as a user's own tests call it."""

import subprocess
import sys

import pytest
from hypothesis import assume
from hypothesis import strategies as st

import proofs_checks
from mnl_ref import InputError
from proofs_checks import check_conjecture, problems


def test_a_true_conjecture_passes_after_so_many_cases():
    seen = []

    def optimism(p):
        seen.append(p)
        return max(p.earnings(p.bounds).values()) >= max(p.earnings(p.attractions).values())

    check_conjecture(optimism, problems(most=3), tries=50)
    assert len(seen) == 50
    assert {len(p.revenues) for p in seen} == {1, 2, 3}


def test_cases_that_are_assumed_away_are_not_counted():
    assert " 50 " in check_conjecture(lambda n: assume(n % 2 == 0), st.integers(), tries=50)


def drawn(seed):
    seen = []
    check_conjecture(lambda case: not seen.append(case), st.integers(), 20, seed)
    return seen


def test_the_seed_decides_the_cases():
    assert drawn(1) == drawn(1) != drawn(2)


def test_the_simplest_counterexample_is_noted():
    with pytest.raises(AssertionError) as caught:
        check_conjecture(lambda n: n < 17, st.integers(0, 1000))
    assert caught.value.__notes__[0].endswith(" 17")


def test_the_conjectures_own_error_is_passed_on_with_its_case():
    with pytest.raises(ZeroDivisionError) as caught:
        check_conjecture(lambda n: 1 / (n < 17) > 0, st.integers(0, 1000))
    assert caught.value.__notes__[0].endswith(" 17")


@pytest.mark.parametrize(
    "conjecture", [lambda p: None, lambda p: (False for _ in p.revenues), lambda p: [False]]
)
def test_an_answer_that_is_no_truth_value_does_not_pass(conjecture):
    with pytest.raises(InputError, match="True or False"):
        check_conjecture(conjecture, problems())


def test_a_false_conjecture_fails_a_users_pytest_file(tmp_path):
    (tmp_path / "test_mine.py").write_text(
        "from proofs_checks import check_conjecture, problems\n"
        "def test_it():\n"
        "    check_conjecture(lambda p: len(p.optima(p.attractions)[0]) < 2, problems())\n"
    )
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-q"], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 1
    assert "attractions (1/2, 1/2)" in done.stdout


def test_only_conjectures_need_the_extra(monkeypatch):
    code = "import sys; from proofs_checks import check_bound; sys.exit('hypothesis' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
    monkeypatch.setattr("mnl_ref.extras.installed", lambda extra: False)
    with pytest.raises(InputError, match="'proofs' extra"):
        proofs_checks.problems()
    assert not hasattr(proofs_checks, "for_all")
