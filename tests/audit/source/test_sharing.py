"""Programs whose result hangs on shared memory, or on an iterator that is used up.

For each, the translator must refuse, or the translation must give Error. Python itself says what the result is.
"""

import re
from textwrap import indent

import pytest

from proofs_checks.formal import coq
from proofs_checks.formal.source import live, samples, sharing, statements
from proofs_checks.formal.source.translate import STRINGS, translate
from tests.audit.coq_files import needs_coq

pytestmark = needs_coq

TOOLS = """
import numpy as np
from mnl_ref import Solution

def zeros():
    return np.zeros(2, dtype=np.int64)

def same(x):
    return x

def twice():
    x = zeros()
    return x, x

def bump(x):
    x[0] = 1

def length_twice(x):
    return len(list(x)), len(list(x))

def each(x):
    for y in x:
        yield y

class Box:
    def __init__(self):
        self.a = np.zeros(2, dtype=np.int64)
        self.b = np.zeros(2, dtype=np.int64)

    def bump(self):
        self.a[0] += 1
"""
NEW = "np.zeros(2, dtype=np.int64)"
BUMP = "\nx[0] = 1\nreturn"
# Each has the body of a function, and any further method of the class Box.
PROGRAMS = {
    "a second name": f"x = {NEW}\ny = x{BUMP} y",
    "the second name changes": f"y = {NEW}\nx = y{BUMP} y",
    "through a call": f"x = {NEW}\ny = same(x){BUMP} y",
    "through asarray": f"x = {NEW}\ny = np.asarray(x){BUMP} y",
    "through `or`": "x = list((1,))\ny = x or x\nx.append(2)\nreturn y",
    "a view": f"x = {NEW}\ny = x[:1]{BUMP} y",
    "a view changes": f"y = {NEW}\nx = y[:1]{BUMP} y",
    "inside a tuple": f"x = {NEW}\ny = (x,){BUMP} y",
    "inside a list": f"x = {NEW}\ny = list((x,)){BUMP} y",
    "appended": f"x = {NEW}\ny = []\ny.append(x){BUMP} y",
    "inside a named tuple": f"x = {NEW}\ny = Solution(x, 0){BUMP} y.assortment",
    "taken out of a tuple": f"y = (zeros(),)\nx = y[0]{BUMP} y",
    "unpacked twice": f"x, y = twice(){BUMP} y",
    "the turn of a loop": "y = (zeros(),)\nfor x in y:\n    x[0] = 1\nreturn y",
    "a bound method": "x = {}\nf = x.get\nx[0] = 1\nreturn tuple(map(f, (0,)))",
    "a view of a dict": "x = {}\ny = x.items()\nx[0] = 1\nreturn tuple(y)",
    "a waiting generator": f"x = {NEW}\ny = each(x){BUMP} list(y)",
    "a closure": f"x = {NEW}\ndef f():\n    return x[0]{BUMP} f()",
    "an argument changes": f"x = {NEW}\nbump(x)\nreturn x",
    "a copy is sorted": "x = np.array([2, 1], dtype=int) + 0\nx[[0, 1]].sort()\nreturn x",
    "added in place": "x = zeros()\ny = x\nx += 1\nreturn y",
    "a list grows in its own loop": "x = list((1,))\nfor y in x:\n    if y < 3:\n        x.append(y + 1)\nreturn x",
    "an iterator is read twice": "x = map(float, (1, 2))\nreturn list(x), list(x)",
    "an iterator is passed on": "return length_twice(map(float, (1, 2)))",
    "an iterator is read in a loop": "x = each((1,))\nn = 0\nfor _ in (1, 2):\n    n += len(list(x))\nreturn n",
    "an iterator is inside a tuple": "y = (each((1,)),)\na, = y\nb, = y\nreturn list(a), list(b)",
    "a field gets a second name": "x = Box()\ny = x.a\nx.bump()\nreturn y",
    "an object gets a second name": "x = Box()\ny = x\nx.bump()\nreturn y.a",
    "a method is called through its class": "x = Box()\nBox.bump(x)\nreturn x.a",
}
METHODS = {
    "two fields share": "self.b = self.a\nself.a[0] = 1\nreturn self.b[0]",
    "a field is kept for later": "y = self.a\nself.bump()\nreturn y[0]",
    "self is kept for later": "y = self\nself.a = np.zeros(1, dtype=np.int64)\nreturn len(y.a)",
    "a property hands out a field": "y = self.first\nself.a[0] = 1\nreturn y[0]\n"
    "@property\ndef first(self):\n    return self.a",
    "a method hands out a field": "y = self.give()\nself.a[0] = 1\nreturn y[0]\ndef give(self):\n    return self.a",
    "a field is its method's argument": "y = self.use(self.a)\nreturn y\n"
    "def use(self, z):\n    self.a[0] = 1\n    return z[0]",
    "self is replaced": "self.bump()\nself = Box()\nreturn 0",
}
# These must be translated, and agree with Python. So whatever the guard takes to be new really is.
COPIES = [
    "x + 0",
    "x[0]",
    "x[[0, 1]]",
    "x[x > -1]",
    "list(x)",
    "x.tolist()",
    "x.argsort(kind='stable')",
    "np.argsort(x, kind='stable')",
    "np.flatnonzero(x > -1)",
    "np.maximum(x, 0)",
    "np.zeros_like(x)",
]
HONEST = {copy: f"x = {NEW}\ny = {copy}{BUMP} x, y" for copy in COPIES} | {
    "astype": "y = np.array([2.0, 1.0])\nx = y.astype(float)\nx.sort()\nreturn x, y",
    "where": "y = np.array([2.0, 1.0])\nx = np.where(y > 0, y, y)\nx.sort()\nreturn x, y",
    "a number from a field": "x = Box()\ny = x.a[0]\nx.bump()\nreturn y, x.a",
}


def program(name):
    if name in METHODS:
        body, *others = re.split(r"\n(?=@|(?<!property\n)def )", METHODS[name], maxsplit=1)
        members = "\n".join(["def trial(self):", indent(body, "    "), *others])
        return f"{TOOLS}\n{indent(members, '    ')}\ndef main():\n    x = Box()\n    y = x.trial()\n    return y, x.a\n"
    return f"{TOOLS}\ndef main():\n{indent((PROGRAMS | HONEST)[name], '    ')}\n"


@pytest.fixture
def findings(load, sampling, monkeypatch):
    def judge(names):
        found = dict.fromkeys(names, "refused")
        questions = {}
        for number, name in enumerate(names):
            module = load(program(name), f"trial{number}")
            monkeypatch.setattr(live, "CLASSES", [module.Box])
            monkeypatch.setattr(sharing, "NEW_FROM_FUNCTIONS", (*sharing.NEW_FROM_FUNCTIONS, module.Box))
            try:
                definitions = "\n".join(translate([module.main]).values())
            except live.UntranslatableError:
                continue
            case = f"(false, [], {samples.in_coq(module.main())})"
            questions[name] = (
                f"Module M{number}. {definitions} Compute judge (@py_main) {case}. End M{number}."
            )
        for name, answer in coq.ask(
            sampling, f"From MNL Require Import Sampling. {STRINGS}", questions
        ).items():
            [found[name]] = re.findall(r"= (Agrees|Differs|GivesError)", answer)
        return found

    return judge


def test_what_hangs_on_sharing_is_refused_or_gives_error(findings):
    found = findings([*PROGRAMS, *METHODS, *HONEST])
    assert {name for name in found if found[name] not in ("refused", "GivesError")} == set(HONEST)
    assert {found[name] for name in HONEST} == {"Agrees"}


def test_without_the_guard_such_programs_get_a_wrong_meaning(findings, monkeypatch):
    monkeypatch.setattr(statements, "shared", lambda node, resolve: set())
    names = [
        "a second name",
        "a view",
        "unpacked twice",
        "a waiting generator",
        "two fields share",
        "a property hands out a field",
    ]
    assert set(findings(names).values()) == {"Differs"}
