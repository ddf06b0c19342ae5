from tests.blind import differential
from tests.blind.differential import is_harmful
from tests.blind.mutants import Mutant


def test_the_differential_run_tells_a_harmful_mutant_from_the_source():
    assert not is_harmful(Mutant("optimiser", source="with_arrays"), 0)
    drawn = (Mutant("optimiser", seed) for seed in range(1000))
    assert is_harmful(next(x for x in drawn if x.shortcut == "ignores prices" and not x.gates[0].above), 0)


def test_a_mutant_of_algorithm_3_knows_its_stage_and_is_told_from_the_source(monkeypatch):
    monkeypatch.setattr(differential, "POLICY_WORK", 200_000)
    assert not is_harmful(Mutant("general-ucb"), 0)
    drawn = (Mutant("general-ucb", seed) for seed in range(10_000))
    mutant = next(x for x in drawn if x.kind == "token" and "threshold - shown ->" in x.words)
    assert mutant.stages == ["exploration"]
    assert is_harmful(mutant, 0)
