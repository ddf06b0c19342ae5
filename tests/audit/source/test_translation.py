"""What the translator cannot give a meaning to, it refuses, and says where."""

import pytest

from proofs_checks.formal.source import live
from proofs_checks.formal.source.translate import translate

# Each is a module. The refusal must name the line that is marked.
REFUSED = {
    "a break": "def main(x):\n    while x:\n        break  # here",
    "a try": "def main(x):\n    try:  # here\n        return x\n    finally:\n        pass",
    "an assertion": "def main(x):\n    assert x < 10**6  # here",
    "an unknown function": "import math\ndef main(x):\n    return math.log2(x)  # here",
    "an unknown keyword": "def main(x):\n    return sorted(x, reverse=True)  # here",
    "an unknown operator": "def main(x):\n    return x % 2**20  # here",
    "a global that can change": "SEEN = []\ndef main(x):\n    return SEEN  # here",
    "a global that is assigned": "N = 0\ndef main(x):\n    global N  # here\n    N = x",
    "a default that can change": "def f(seen=[]):\n    return 1\ndef main(x):\n    return f()  # here",
    "a variable that may be unset": "def main(x):\n    if x:\n        y = 1\n    return y  # here",
    "a cache": "from functools import cache\n@cache  # here\ndef f(x):\n    return x\ndef main(x):\n    return f(x)",
    "an impostor": "import functools, math\n@functools.wraps(math.log)\ndef log(x):\n    return 0\n"
    "def main(x):\n    return log(x)  # here",
    "floats that raise": "import numpy as np\n"
    "def main(x):\n    with np.errstate(under='raise'):  # here\n        return x",
    "a filter": "def main(x):\n    return {i: i for i in x if i}  # here",
    "a call that does not fit": "def f():\n    return 1\ndef main(x):  # here\n    return f(x)",
    "a class that is not listed": "class Other:\n    pass\ndef main(x):\n    return Other()  # here",
    "a cached property": "from functools import cached_property\nclass Box:\n    @cached_property  # here\n"
    "    def size(self):\n        return 1\ndef main(x):\n    return x.size",
    "a property that yields": "class Box:\n    @property\n    def size(self):  # here\n        yield 1\n"
    "def main(x):\n    return x.size",
    "a class that watches its fields": "class Box:\n    def __init__(self):\n        self.a = 1\n"
    "    def __setattr__(self, name, value):\n        pass\ndef main(x):\n    return Box()  # here",
    "a private field": "class Box:\n    def __init__(self):\n        self.__a = 1  # here\n"
    "def main(x):\n    return Box()",
    "a constraint with a memory": "from mnl_ref import Unconstrained\nclass Box(Unconstrained):\n"
    "    def allows(self, x):  # here\n        self.last = 1\ndef main(x):\n    y = Box.x\n    y.allows(1)\nBox.x = 1",
    "a frozen field that is changed": "from mnl_ref import Cardinality\nclass Box(Cardinality):\n"
    "    def __post_init__(self):\n        object.__setattr__(self, 'max_size', min(self.max_size, 999))  # here\n"
    "def main(x):\n    return Box(x)",
}


@pytest.mark.parametrize("name", REFUSED)
def test_it_is_refused_with_its_place(load, monkeypatch, name):
    module = load(REFUSED[name])
    if hasattr(module, "Box"):
        monkeypatch.setattr(live, "CLASSES", [module.Box])
    line = REFUSED[name].partition("# here")[0].count("\n") + 1
    with pytest.raises(live.UntranslatableError, match=rf"^mnl_ref/trial\.py:{line}: "):
        translate([module.main])


@pytest.mark.parametrize("method", ["__eq__", "__sizeof__"])
def test_a_method_that_has_no_source_is_refused_where_it_is_called(load, method):
    module = load(f"\ndef main(x):\n    return x.{method}(x)")
    with pytest.raises(live.UntranslatableError, match=r"^mnl_ref/trial\.py:2: "):
        translate([module.main])


def test_comments_and_line_ends_change_nothing(load):
    text = 'def main(x):\n    """One."""\n    return x  # (* two\n'
    other = "\n\n" + text.replace("One.", 'An "other".\nLine ℓ.').replace("two", "*) three").replace(
        "\n", "\r\n"
    )
    assert list(translate([load(text).main]).values()) == list(
        translate([load(other, "other").main]).values()
    )


def test_the_reference_is_translated_down_to_its_formulas():
    names = {getattr(need, "__qualname__", need) for need in translate()}
    assert {"UCB.observe", "Estimates.record", "largest", "Partition._within_limits", "upper_bound"} <= names
