"""The scenarios as pytest cases."""

from collections.abc import Callable
from typing import Any

from mnl_ref.oracle.live import check
from mnl_ref.oracle.scenarios import SCENARIOS


def conformance_tests(
    factory: Callable[..., Any], algorithm: str = "ucb", **options: Any
) -> Callable[[str], None]:
    """A pytest function with one named case for each scenario. The options are those of `check`.

    Assign it to a name that starts with `test_`. A scenario that the candidate declines is skipped.
    """
    import pytest

    @pytest.mark.parametrize("scenario", SCENARIOS)
    def test(scenario: str) -> None:
        report = check(factory, algorithm, scenarios=[scenario], **options)
        if not report.ran:
            pytest.skip(
                "; ".join(f"{what}: {why}" for what, why in report.skipped.items() if why != "not selected")
            )
        if not report:
            pytest.fail(str(report), pytrace=False)

    return test
