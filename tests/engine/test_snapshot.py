"""A run depends on the code as it is now, the instance and the seed: not on workers, nor on earlier runs."""

import importlib
import os
import random
import sys
import warnings

import numpy as np
import pytest

import mnl_ref as m
from mnl_ref.engine import EpochPolicy, run_many, run_seeds, watch
from tests.engine.own_modules import BEST, POOR, write_modules

pytestmark = [pytest.mark.xdist_group("snapshot"), pytest.mark.filterwarnings("error")]
PAPER = m.separated_instance(0.1)


@pytest.fixture
def mine(tmp_path, monkeypatch):
    return write_modules(tmp_path, monkeypatch)


def runs(policy, jobs, instance=PAPER, seed=0):
    return run_many(policy, instance, 30, 4, seed, compiled=False, jobs=jobs, trace=True)


def offers(policy, jobs, instance=PAPER):
    """Every offer of every run."""
    done = runs(policy, jobs, instance)
    return {step.offered for run in range(4) for step in done.trace(run)}


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize(
    "offer",
    [
        "OFFER",
        "helper.OFFER",
        "helper.offer()",
        "Attribute.offer",
        "cached()",
        "[0, 1, 8, 9][: jitted()]",
        "Kind.ONLY.offer()",
        "Options(OFFER).offer",
        "Pair(1, OFFER).offer",
        "Box().offer",
        "LOCK and OFFER",
        "imports()",
    ],
)
def test_a_changed_value_counts(mine, offer, jobs):
    policy = mine.policy(eval(f"lambda: {offer}", vars(mine)))
    assert offers(policy, jobs) == {tuple(POOR)}
    assert policy([1] * 10).select() == tuple(POOR)  # which fills the originals' caches
    mine.OFFER = mine.helper.OFFER = mine.Attribute.offer = BEST
    mine.SIZE = 4
    assert offers(policy, jobs) == {tuple(BEST)}


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_reloaded_module_and_a_deleted_attribute_count(mine, jobs, tmp_path):
    child = type("Child", (mine.Attribute,), {"offer": BEST})
    assert offers(child, jobs) == {tuple(BEST)}
    del child.offer
    assert offers(child, jobs) == {tuple(POOR)}
    (tmp_path / "helper.py").write_text(f"def offer(): return {BEST}")
    importlib.reload(mine.helper)
    assert offers(mine.policy(mine.helper.offer), jobs) == {tuple(BEST)}


def test_a_module_that_is_first_imported_in_a_run_is_read_afresh(mine, tmp_path):
    del sys.modules["helper"]
    policy = mine.policy(mine.imports)
    for offer in (POOR, BEST):
        (tmp_path / "helper.py").write_text(f"OFFER = {offer}")
        assert offers(policy, 2) == offers(policy, 1) == {tuple(offer)}


def test_workers_follow_the_folder_and_the_environment(tmp_path, monkeypatch):
    class Outside(EpochPolicy):
        def choose(self):
            return [int(os.environ["PRODUCT"]), int(os.path.basename(os.getcwd()))]

    for product in (1, 2):
        (folder := tmp_path / str(product + 5)).mkdir()
        monkeypatch.chdir(folder)
        monkeypatch.setenv("PRODUCT", str(product))
        assert offers(Outside, 2) == {(product, product + 5)}


@pytest.mark.parametrize(
    "offer",
    [
        "through_view()",
        "same_class(helper.Marker)",
        "through_helper()",
        "[0, whole(1.5), 8, 9]",
        "step() or [0, 1, 8, 9][: 4 * steps()]",
    ],
)
def test_a_copy_behaves_as_the_original(mine, offer):
    assert offers(mine.policy(eval(f"lambda: {offer}", vars(mine))), 2) == {tuple(BEST)}


def test_a_policy_knows_its_own_class_of_constraint(mine):
    assert offers(mine.Knowing, 2, m.Instance(PAPER.attractions, PAPER.revenues, mine.Limit(4))) == {
        tuple(BEST)
    }


@pytest.mark.parametrize(
    "draw",
    [
        "random.randrange(10)",
        "randrange(10)",
        "np.random.randint(10)",
        "RNG.integers(10)",
        "OLD_RNG.randint(10)",
        "OWN_RANDOM.randrange(10)",
        "imported_draw()",
        "jitted_draw()",
    ],
)
def test_a_generator_outside_the_policy_follows_the_seed_and_is_left_as_it_was(mine, draw):
    def states():
        generators = random, mine.OWN_RANDOM
        return str([[g.getstate() for g in generators], np.random.get_state(), mine.RNG.bit_generator.state])  # noqa: NPY002

    policy = mine.policy(eval(f"lambda: [{draw}]", vars(mine)))
    before = states()
    one = runs(policy, 1)
    assert one == runs(policy, 2) == runs(policy, 1)
    assert states() == before
    assert (
        len({one.trace(run)[0].offered for run in range(4)} | {runs(policy, 1, seed=1).trace(0)[0].offered})
        > 1
    )
    assert watch(policy, PAPER, 30, 0).offered.sum(axis=0).tolist() == one.epochs_offered[0].tolist()


def test_no_run_sees_what_another_left_in_a_class(mine):
    two = runs(mine.Hoarding, 2)
    assert mine.Hoarding.offers == []
    with pytest.warns(UserWarning, match="class attribute"):
        assert runs(mine.Hoarding, 1) == two
    for run in range(4):
        fresh = importlib.reload(mine).Hoarding(PAPER.revenues)
        assert two.trace(run) == list(m.steps(fresh, PAPER, 30, run_seeds(0, run)[0]))


def test_on_one_core_code_that_changes_nothing_runs_once_and_as_it_is(mine, monkeypatch):
    calls = []
    monkeypatch.setattr(m, "probe", calls.append, raising=False)  # a package is no part of the snapshot
    done = runs(mine.policy(eval("lambda: mnl_ref.probe(cached) or cached()", vars(mine))), 1)
    assert calls == [mine.cached] * sum(
        1 + sum(s.chosen is None for s in done.trace(k)[:-1]) for k in range(4)
    )
    assert mine.cached.cache_info().misses == 1


@pytest.mark.parametrize("policy", ["Spied", "SpiedWithNumba"])
def test_on_one_core_a_user_can_still_collect_in_a_global(mine, policy):
    done = runs(getattr(mine, policy), 1)
    assert [step.chosen for run in range(4) for step in done.trace(run)] == mine.SEEN


@pytest.mark.parametrize("jobs", [1, 2])
def test_an_error_is_the_users_own(mine, jobs):
    with pytest.raises(mine.OwnError) as caught:
        runs(mine.Failing, jobs)
    assert caught.traceback[-1].path.name == "mine.py"


@pytest.mark.parametrize(
    "offer", ["globals().get('OFFER', [0])", "pickle.dumps(Attribute) and OFFER", "UNPICKLABLE and OFFER"]
)
def test_what_a_copy_cannot_do_is_done_here_and_said(mine, offer):
    mine.OFFER = mine.helper.OFFER = BEST
    mine.UNPICKLABLE = (product for product in POOR)
    with warnings.catch_warnings(record=True, action="always") as told:
        assert offers(mine.policy(eval(f"lambda: {offer}", vars(mine))), 2) == {tuple(BEST)}
    assert told
    assert all("one core" in str(warning.message) for warning in told)


def test_the_users_registrations_with_cloudpickle_stay(mine):
    import cloudpickle

    cloudpickle.register_pickle_by_value(mine.helper)
    runs(mine.Everything, 2)
    assert cloudpickle.list_registry_pickle_by_value() == {"helper"}
    cloudpickle.unregister_pickle_by_value(mine.helper)


def test_helpers_named_like_the_released_hooks_are_an_epoch_policys_own():
    class First(EpochPolicy):
        def _choose(self):
            return [0, 1]

        def _learn(self):
            raise AssertionError

        def choose(self):
            return self._choose()[:1]

    assert offers(First, 1) == {(0,)}
