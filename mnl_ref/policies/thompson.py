"""Thompson sampling. This policy is NOT from the paper, which leaves it to future work."""

from mnl_ref.constraints import Constraint
from mnl_ref.inputs import Assortment, Numbers, Seed, as_generator
from mnl_ref.policies.base import EpochPolicy


class Thompson(EpochPolicy):
    """Not from the paper: each epoch draw θᵢ ~ Beta(1 + Tᵢ, 1 + Σ v̂ᵢ), and solve (12) for 1/θ − 1.

    `seed` is required. `horizon` is unused.

    >>> Thompson([1.0, 1.0], seed=1).select()
    (0, 1)
    """

    def __init__(
        self,
        revenues: Numbers,
        constraint: Constraint | None = None,
        horizon: int | None = None,
        seed: Seed | None = None,
    ) -> None:
        super().__init__(revenues, constraint)
        self._rng = as_generator(seed)

    def _choose(self) -> Assortment:
        theta = self._rng.beta(1 + self.estimates.epochs_offered, 1 + self.estimates.purchases)
        return self._best_for(1 / theta - 1)
