"""The instances on which the engine is compared with the plain loop."""

import numpy as np

import mnl_ref as m

RNG = np.random.default_rng(0)
V, R = RNG.uniform(0, 0.4, 7), RNG.uniform(0.7, 1, 7)
INSTANCES = {
    "equal": m.separated_instance(0.1),
    "unequal": m.Instance(V, R, m.Cardinality(3)),
    "free": m.Instance([*V * 3, 0], [*R * 40, 0], no_purchase=3),
    "partition": m.Instance(V, R, m.Partition([[0, 5, 2], [1, 4], [6]], [1, 1, 0], 2)),
    "wide": m.Instance(RNG.uniform(0, 0.02, 150), RNG.uniform(0.95, 1, 150), m.Cardinality(30)),
    "wide-equal": m.Instance(RNG.uniform(0, 0.02, 150), [2] * 150, m.Cardinality(40)),
    "display": m.Instance(V[:6], R[:6], m.joint_display(3, [1, 2])),
    "lone": m.Instance([0.5], [1]),
    "worthless": m.Instance([0.5, 0.5], [0, 0]),
    "closed": m.Instance(V, R, m.Cardinality(0)),
}


def generated(seed):
    """Any size, constraint and shape of revenues. Epochs last from 1 to some thousands of customers."""
    rng = np.random.default_rng(seed)
    n = int(rng.choice([2, 9, 33, 70, 400]))
    members, k = rng.permutation(n), int(rng.integers(1, min(n, 12) + 1))
    small = min(n, 24)
    constraint = [
        m.Cardinality(k),
        m.Unconstrained(),
        m.Partition([members[: n // 2], members[n // 2 : -1]], [k, 1], k + 1),
        m.Linear(
            [[int(0 <= i - start < 4) for i in range(small)] for start in range(0, small, 2)],
            [2] * len(range(0, small, 2)),
        ),
        m.joint_display(small // 2, [1, 3]),
    ][seed % 5]
    n = len(constraint.matrix[0]) if isinstance(constraint, m.Linear) else n
    revenues = [np.ones(n), rng.choice([0.9, 1.0], n), rng.uniform(0.9, 1, n), rng.uniform(0, 50, n)][
        rng.integers(4)
    ]
    return m.Instance(rng.uniform(0, rng.choice([0.05, 1, 1, 300]) / k, n), revenues, constraint)
