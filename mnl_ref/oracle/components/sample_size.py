"""How many draws it takes to tell a probability from a wrong one, with stated error rates."""

import math


def sample_size(effect: float, false_alarm: float, miss: float) -> int:
    """Draws for an exact two-sided binomial test at level `false_alarm` to see an error of `effect`.

    It then misses with probability at most `miss`, whatever the true probability. This is Hoeffding's
    inequality twice, with no normal approximation: at rates like 1e-9 that would be far off.

    >>> sample_size(0.05, 0.01, 0.01)
    3957
    """
    return math.ceil(
        (math.sqrt(math.log(2 / false_alarm)) + math.sqrt(-math.log(miss))) ** 2 / (2 * effect**2)
    )
