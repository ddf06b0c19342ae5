"""A user's program, written against the released interfaces. Each function returns what it saw, as JSON data.

`python program.py COMMIT`, run with that commit's `mnl_ref` on the path, writes COMMIT.json and COMMIT.pickle beside
this file. The stored ones were made in that way, so the expected values are the releases' own.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import math
import pickle
import re
import sys
import tempfile
from fractions import Fraction
from functools import partial
from pathlib import Path

import numpy as np

import mnl_ref as m
from mnl_ref import cli, engine, files, oracle

V = [0.5, 0.4, 0.6, 0.3]
R = [1.0, 0.97, 0.96, 0.95]


class OneOfFirstTwo(m.Constraint):
    def allows(self, assortment):
        return not {0, 1} <= set(assortment)

    def heaviest(self, weights):
        dropped = 1 if weights[0] >= weights[1] else 0
        return np.array([i for i in range(len(weights)) if weights[i] > 0 and i != dropped], dtype=int)


class NeverFirst(m.Partition):
    def allows(self, assortment):
        return 0 not in assortment and super().allows(assortment)

    def heaviest(self, weights):
        return super().heaviest(np.where(np.arange(len(weights)) == 0, 0, weights))


class Listing(OneOfFirstTwo):
    def assortments(self, n_products):
        return super().assortments(n_products)


class Capped(m.UCB):
    @property
    def bounds(self):
        return np.minimum(super().bounds, 1)


class Narrow(m.UCB):
    def _bound(self, means, epochs_offered, scale):
        return super()._bound(means, epochs_offered, scale / 20)


class Greedy(m.GeneralUCB):
    def _choose(self):
        return self._best_for(self.estimates.means + 0.1) if self.estimates.epochs % 2 else super()._choose()


class Forgetting:
    def _learn(self, offer, choice):
        super()._learn(offer, choice)
        self.epoch_purchases.pop(0, None)


class Forgetful(Forgetting, m.Thompson):
    pass


class Counting(Greedy):
    customers = 0

    def observe(self, choice):
        self.customers += 1
        super().observe(choice)


@dataclasses.dataclass(frozen=True)
class Shop(m.Instance):
    name: str = "corner"


SHOP = m.Instance(V, R, m.Cardinality(2))
CONSTRAINTS = [
    m.Unconstrained(),
    m.Cardinality(2),
    m.Partition([[0, 1], [2, 3]], [1, 1]),
    m.Linear([[1, 1, 0, 0], [0, 1, 1, 1]], [1, 2]),
    m.joint_display(2, [1, 1]),
]


def run(factory, instance, horizon=300):
    policy = factory(instance.revenues, instance.constraint, horizon, 3)
    done = m.simulate(policy, instance, horizon, 1, checkpoints=[9])
    return [done.regret, done.curve, done.last_offer]


def formulas():
    rng = np.random.default_rng(0)
    counts = m.Estimates(2)
    counts.record((0, 1), {0: 3})
    return [
        list(m.choice_probabilities([0, 2], V, no_purchase=2).items()),
        m.expected_revenue(assortment=[1, 3], attractions=V, revenues=R),
        [m.sample_choice([0, 1, 3], V, rng) for _ in range(20)],
        [m.best_assortment(V, R, constraint) for constraint in CONSTRAINTS],
        str(m.gap(m.separated_instance(Fraction(1, 10)))),
        [m.confidence_scale(4, 7), m.upper_bound(0.5, 3, 20.0), m.general_upper_bound(2.0, 3, 20.0)],
        [m.chernoff_rate(0.2, 0.5), m.kl_bound(0.2, 30, 4.0), m.kl_bound(0.2, 30, 4.0, upper=False)],
        counts.means.tolist(),
        m.hard_arms(3, 0.25, 100, 1),
        dataclasses.asdict(m.hard_instance(2, 2, 0.25, 100, 1)),
        dataclasses.asdict(m.hard_unconstrained_instance(3, 100, True)),
        dataclasses.asdict(m.run_reduction(m.UCB([1] * 4, m.Cardinality(2)), [0.3, 0.4], 2, 200, 0)),
    ]


def built_in_policies():
    factories = [*m.POLICIES.values(), partial(m.GeneralUCB, constant=2, explore_all=True)]
    return [
        run(factory, m.Instance(V, R, constraint), 150) for factory in factories for constraint in CONSTRAINTS
    ]


def own_policies():
    counting = Counting(R, SHOP.constraint)
    m.simulate(counting, SHOP, 50, 0)
    return [
        counting.customers,
        *(run(factory, SHOP) for factory in (Capped, Narrow, Greedy, Forgetful, Counting)),
    ]


def own_instance():
    shop = Shop(V, R, m.Cardinality(2), name="kiosk")
    return [shop.name, m.solve(shop), m.solve(dataclasses.replace(shop, no_purchase=9)), run(m.UCB, shop)]


def own_constraint():
    return [run(factory, m.Instance(V, R, OneOfFirstTwo())) for factory in m.POLICIES.values()]


def own_rule_on_a_partition():
    return [
        run(factory, m.Instance(V, R, NeverFirst([[0, 1], [2, 3]], [1, 1])))
        for factory in m.POLICIES.values()
    ]


def own_listing():
    return m.gap(m.Instance(V, R, Listing()))


def own_constraint_replayed():
    instance = m.Instance(V, R, OneOfFirstTwo())
    logs = (list(m.steps(factory(R, instance.constraint), instance, 1500, 0)) for factory in (m.UCB, Capped))
    return [
        [report.verdict, report.explanation]
        for report in (oracle.replay(log, R, instance.constraint) for log in logs)
    ]


def many_runs():
    runs = engine.run_many("ucb", SHOP, 200, 2, 5, checkpoints=[50], jobs=1, compiled=False, trace=True)
    return [
        runs.mean.tolist(),
        runs.stderr.tolist(),
        runs.epochs_offered.tolist(),
        runs.trace(1)[:9],
        engine.run_seeds(5, 1)[1],
    ]


def experiments():
    made = []

    class Turns(engine.EpochPolicy):
        def __init__(self, *known):
            super().__init__(*known)
            made.append(self)

        def choose(self):
            return [self.estimates.epochs % 2, 2 + self.rng.integers(2)]

    def bound(mean, offered, epochs, n, *, c):
        return mean + c * math.log(epochs + 1) / offered

    on_two_cores = engine.run_many(Capped, SHOP, 50, 2, 0, jobs=2, compiled=False)
    engine.run_many(Turns, SHOP, 9, 1, 0, compiled=False)
    own = engine.with_bound(partial(bound, c=2))
    result = engine.compare(
        {"turns": Turns, "own": own}, [SHOP], 200, 2, 5, checkpoints=2, jobs=1, compiled=False
    )
    return [
        result.table(),
        str(result),
        [policy.estimates.epochs for policy in made[-2:]],
        [engine.watch(policy, SHOP, 30, 1).bounds.tolist() for policy in (own, "ucb", Capped)],
        on_two_cores.regrets.tolist(),
    ]


def compiled_experiments():
    own = engine.with_bound(lambda mean, offered, epochs, n: mean + 3 / offered)
    wide = m.Instance(np.linspace(0.01, 0.05, 900), np.linspace(1, 0.8, 900), m.Cardinality(5))
    result = engine.compare({"own": own, "thompson": "thompson", "ucb": "ucb"}, [SHOP, wide], 20_000, 2, 5)
    return [[runs.compiled, runs.regrets.tolist()] for runs in result.results.values()]


class Everything(m.UCB):
    def select(self):
        return range(self.n_products)


def checks():
    right = oracle.check(m.UCB, scenarios=["first-epochs"])
    wrong = oracle.check(Everything, "epoch-contract", scenarios=["first-epochs"])
    return [bool(right), right.ran, wrong.verdict, wrong.case.scenario, wrong.first_divergence.kind]


def command(*words):
    printed = io.StringIO()
    before = sys.argv
    sys.argv = ["mnl-ref", *map(str, words), "--json"]
    try:
        with contextlib.redirect_stdout(printed), contextlib.suppress(SystemExit):
            cli.main()
    finally:
        sys.argv = before
    return json.loads(re.sub(r'"[^"]*(shop|log)\.csv', r'"\1.csv', printed.getvalue()))  # without the folder


def files_and_commands():
    with tempfile.TemporaryDirectory() as folder:
        catalog = Path(folder, "shop.csv")
        log = Path(folder, "log.csv")
        catalog.write_text(
            "product,revenue,attraction,group\ntea,1,0.5,hot\ncocoa,0.97,0.4,hot\nbun,0.9,0.6,\n"
        )
        shop = files.read_catalog(catalog)
        instance = shop.instance(shop.constraint(2, {"hot": 1}))
        files.write_log(log, m.steps(m.UCB(shop.revenues, instance.constraint), instance, 200, 0), shop.names)
        limits = "--max-size=2", "--group-limit=hot=1"
        replayed = command("replay", log, "--catalog", catalog, *limits)
        return [
            log.read_text()[:150],
            list(files.read_log(log, shop.names))[:9],
            command("solve", catalog, *limits),
            command("simulate", catalog, *limits, "--horizon=100", "--runs=2", "--plain", "--jobs=1"),
            {key: replayed[key] for key in ("verdict", "first_divergence", "explanation", "customers")},
        ]


PARTS = [
    formulas,
    built_in_policies,
    own_policies,
    own_instance,
    own_constraint,
    own_rule_on_a_partition,
    own_listing,
    own_constraint_replayed,
    many_runs,
    experiments,
    compiled_experiments,
    checks,
    files_and_commands,
]


def interface():
    """Every export and public member, with the arguments of those that can be called."""
    found = {}
    for module in (m, engine, files, oracle):
        for name in module.__all__:
            export = getattr(module, name)
            is_ours = inspect.isclass(export) and not issubclass(export, Exception)
            members = {
                f"{name}.{key}": getattr(export, key) for key in dir(export) if is_ours and key[0] != "_"
            }
            for label, value in ({name: export} | members).items():
                is_callable = inspect.isfunction(value) or (value is export and is_ours and name != "Policy")
                parameters = inspect.signature(value).parameters.values() if is_callable else ()
                found[f"{module.__name__}.{label}"] = [
                    [p.name, p.kind.name, repr(p.default)] for p in parameters
                ]
    return found


def stored():
    """One object of each class that a user might pickle."""
    policies = [factory(R, CONSTRAINTS[3], 99, 0) for factory in m.POLICIES.values()]
    for policy in policies:
        m.simulate(policy, m.Instance(V, R), 30, 0)
    later = {}
    if hasattr(engine, "compare"):
        factory = engine.with_bound(math.hypot)
        m.simulate(policy := factory(R, SHOP.constraint), SHOP, 30, 0)
        comparison = engine.compare("ucb", SHOP, 20, 2, 0, jobs=1, compiled=False)
        later["experiments"] = [factory, policy, comparison, engine.watch("ucb", SHOP, 9, 0)]
    return later | {
        "policies": policies,
        "instances": [m.Instance(V, R, constraint) for constraint in CONSTRAINTS],
        "results": [
            m.solve(SHOP),
            m.simulate(m.UCB(R, SHOP.constraint), SHOP, 5, 0, trace=True),
            m.run_reduction(m.UCB([1]), [0.5], 1, 5, 0),
            files.Catalog(("tea",), (1.0,)),
        ],
        "runs": engine.run_many("ucb", SHOP, 20, 2, 0, jobs=1, compiled=False),
        "report": oracle.check(partial(m.UCB, constant=24), scenarios=["first-epochs"]),
        "finding": oracle.check_optimizer(lambda v, r, constraint: [], cases=3),
        "functions": [m.solve, m.upper_bound, oracle.check, oracle.replay, oracle.check_sampler],
    }


def reopened(objects):
    """What a user reads off those objects."""
    later = []
    if "experiments" in objects:
        from matplotlib.figure import Figure

        factory, policy, comparison, learning = objects["experiments"]
        comparison.plot(Figure(), log="y")
        later = [
            run(factory, SHOP),
            m.simulate(policy, SHOP, 99, 1).regret,
            comparison.table(),
            learning.bounds.tolist(),
        ]
    return [
        [m.simulate(policy, m.Instance(V, R), 99, 1).regret for policy in objects["policies"]],
        [[m.solve(instance), run(m.UCB, instance, 20)] for instance in objects["instances"]],
        [list(objects["results"][0]), *map(dataclasses.asdict, objects["results"][1:])],
        objects["runs"].mean.tolist(),
        {key: value for key, value in objects["report"].to_json().items() if key != "message"},
        "the constant is 24" in str(objects["report"]),
        [str(objects["finding"]), dataclasses.asdict(objects["finding"])],
        [function.__name__ for function in objects["functions"]],
        *later,
    ]


if __name__ == "__main__":
    seen = {"interface": interface()}
    for part in PARTS:
        try:
            seen[part.__name__] = part()
        except Exception as error:
            print(f"{part.__name__} does not work in this release: {error!r}")
    pickled = pickle.dumps(stored(), protocol=4)
    seen["reopened"] = reopened(pickle.loads(pickled))
    Path(__file__).with_name(f"{sys.argv[1]}.pickle").write_bytes(pickled)
    lines = (f" {json.dumps(name)}: {json.dumps(value)}" for name, value in seen.items())
    Path(__file__).with_name(f"{sys.argv[1]}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
