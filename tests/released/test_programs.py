"""A program written against a release gives what it gave there, and opens what it pickled there."""

import json
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

from tests.released import program

FOLDER = Path(__file__).parent
RELEASES = {
    commit: json.loads((FOLDER / f"{commit}.json").read_bytes())
    for commit in ("d3032c2", "15ea9f0", "37c630f")
}


def assert_holds(now, then, place=""):
    """Everything that was there still is. A dict may have gained keys, and a float may differ in its last digits."""
    if isinstance(then, dict):
        for key in then:
            assert_holds(now[key], then[key], f"{place}.{key}")
    elif isinstance(then, list):
        assert len(now) == len(then), place
        for k, pair in enumerate(zip(now, then, strict=True)):
            assert_holds(*pair, f"{place}[{k}]")
    else:
        assert now == (pytest.approx(then, rel=1e-12) if isinstance(then, float) else then), place


def today(name):
    """In a process of its own, as a user runs it: the command changes its process's signals and warnings."""
    code = f"import json; from tests.released import program; print(json.dumps(program.{name}()))"
    if name == "files_and_commands":
        return json.loads(subprocess.check_output([sys.executable, "-c", code], cwd=FOLDER.parents[1]))
    return json.loads(json.dumps(getattr(program, name)()))


@pytest.mark.xdist_group("engine")
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", [part.__name__ for part in program.PARTS])
def test_a_program_gives_what_it_gave(name):
    worked = [seen[name] for seen in RELEASES.values() if name in seen]
    assert worked
    now = today(name)
    for expected in worked:
        assert_holds(now, expected)


@pytest.mark.parametrize("commit", RELEASES)
def test_every_export_member_and_argument_is_still_there(commit):
    now = program.interface()
    for name, parameters in RELEASES[commit]["interface"].items():
        by_position = [parameter for parameter in parameters if parameter[1] != "KEYWORD_ONLY"]
        assert [p[:2] for p in now[name][: len(by_position)]] == [p[:2] for p in by_position], name
        defaults = {argument: default for argument, _, default in now[name]}
        for (
            argument,
            _,
            default,
        ) in parameters:  # None may stand for the old default, which the parts above try
            assert defaults.pop(argument) in (default, "None"), name
        assert not any("_empty" in default for default in defaults.values()), name


@pytest.mark.parametrize("commit", RELEASES)
def test_pickles_open_whole_in_a_new_process(commit):
    # The pickle comes first, so that nothing of ours is loaded when it names a module.
    code = "import json, pickle, sys; objects = pickle.load(sys.stdin.buffer)\n"
    code += "from tests.released import program; print(json.dumps(program.reopened(objects)))"
    stored = (FOLDER / f"{commit}.pickle").read_bytes()
    printed = subprocess.check_output([sys.executable, "-c", code], input=stored, cwd=FOLDER.parents[1])
    assert_holds(json.loads(printed), RELEASES[commit]["reopened"])


def test_a_subclass_with_a_released_hook_can_be_pickled():
    policy = program.Counting(program.R)
    policy.observe(None)
    assert pickle.loads(pickle.dumps(policy)).select() == policy.select()
