"""Edit a copy of the reference, and run the audit on it. A wrong edit must turn `reference` red, and that alone."""

import json
import re
import shutil
import subprocess
import sys

import pytest

from tests.audit.coq_files import edit, needs_coq
from tests.commands import ROOT, copy_source

pytestmark = [needs_coq, pytest.mark.xdist_group("coq")]

UCB = "policies/ucb.py"
ESTIMATES = "estimates.py"
OPTIMIZE = "optimize.py"
CONSTRAINTS = "constraints.py"
LARGEST = "solvers/largest.py"

# A file, a regular expression, what replaces it, and the function in which the audit must place the fault.
WRONG = {
    "sales stop counting at a million": (
        ESTIMATES,
        r"( +)(self\.purchases\[product\] \+= count)",
        r"\1if self.purchases[product] < 1_000_000:\n\1    \2",
        "record",
    ),
    "a break": (OPTIMIZE, r"best = challenger", "break", "best_assortment"),
    "48 becomes 47": (UCB, r"constant: float = 48", "constant: float = 47", "__init__"),
    "l + 1 in the bound": (UCB, r"\.epochs, self", ".epochs + 1, self", "bounds"),
    "l in the threshold": (UCB, r"\.epochs \+ 1", ".epochs", "under_explored"),
    "a term of (10) is dropped": (ESTIMATES, r"\*\* 0\.5 \+ width", "** 0.5", "upper_bound"),
    "the epoch's sales are kept": (UCB, r" +self\.epoch_purchases = Counter\(\)\n", "", "observe"),
    "the offer is kept": (UCB, r" +self\._offer = None\n", "", "observe"),
    "the loop stops early": (
        OPTIMIZE,
        r"if revenue <= level",
        "if revenue <= 1.001 * level",
        "best_assortment",
    ),
    "the loop never stops": (OPTIMIZE, r"if revenue <= level", "if revenue < level", "best_assortment"),
    "the allowance is 2^-40": (OPTIMIZE, r"2\.0\*\*-49", "2.0**-40", "best_assortment"),
    "the constraint is asked about N + 1": (
        OPTIMIZE,
        r"constraint, len\(v\)",
        "constraint, len(v) + 1",
        "best_assortment",
    ),
    "the constant is not passed on": (UCB, r", constant=constant", "", "__init__"),
    "v0 is ignored": (OPTIMIZE, r"number\(v0\)", "1", "best_assortment"),
    "the mean divides by 0": (ESTIMATES, r"np\.maximum\((self.*), 1\)", r"\1", "means"),
    "the cutoff is dropped": (LARGEST, r"weights >= positive", "weights > positive", "largest"),
    "the repair is off": (UCB, r"self\.explore_all or ", "", "select"),
    "two fields share an array": (ESTIMATES, r"np\.zeros_like\((.*)\)", r"\1", "__init__"),
    "counts have 32 bits": (ESTIMATES, r"np\.int64", "np.int32", "__init__"),
    "a long horizon halves the constant": (
        UCB,
        r"( +)(self\.estimates = )",
        r"\1if horizon is not None and horizon > 10_000_000:\n\1    self.constant = 24.0\n\1\2",
        "__init__",
    ),
    "a group takes one too many": (CONSTRAINTS, r"count < self", "count <= self", "_within_limits"),
    "a partition takes the lightest": (CONSTRAINTS, r"reverse=True", "reverse=False", "heaviest"),
}
# Each edit is made at every match.
HARMLESS = {
    "names and comments": [
        (ESTIMATES, r"\bwidth\b", "fun"),
        (OPTIMIZE, r"\bchallenger\b", "end"),
        (OPTIMIZE, r"\bbest_revenue\b", "a"),
        (OPTIMIZE, r"\bheaviest_at\b", "Error"),
        (UCB, r"\boffer\b", "S"),
        (CONSTRAINTS, r"\btaken\b", "turn"),
        (CONSTRAINTS, r"\bused\b", "état"),
        (LARGEST, r"\bchosen\b", "_"),
        (UCB, r"# step", "# (* Schritt"),
        (ESTIMATES, r"Add a finished epoch\.", 'Add an "epoch".\nIt has ended.'),
        (ESTIMATES, r'"the bound"', "'the \"bound\" v̄'"),
    ],
    "products are reordered": [
        (ESTIMATES, r"mean \* width", "width * mean"),
        (ESTIMATES, r"constant \* (math\.log.*)", r"\1 * constant"),
        (ESTIMATES, r"(math\.sqrt\(n_products\)) \* epoch", r"epoch * \1"),
        (ESTIMATES, r"(np\.maximum\(mean.*, mean\)) \* (width\*\*0\.5)", r"\2 * \1"),
        (OPTIMIZE, r"v \* \(r - level\)", "(r - level) * v"),
        (OPTIMIZE, r"best_revenue \* (\(1 . rounding\))", r"\1 * best_revenue"),
        (OPTIMIZE, r"offered\.dot\(r\[chosen\]\)", "r[chosen].dot(offered)"),
        (OPTIMIZE, r"len\(v\) \* (v\.item\(v\.argmax\(\)\))", r"\1 * len(v)"),
    ],
    "sums and comparisons are reordered": [
        (ESTIMATES, r"mean \+ (\(mean \* width\) \*\* 0\.5) \+ width", r"width + \1 + mean"),
        (ESTIMATES, r"(math\.sqrt\(n_products\) \* epoch) \+ 1", r"1 + \1"),
        (ESTIMATES, r"maximum\(mean\*\*0\.5, mean\)", "maximum(mean, mean**0.5)"),
        (ESTIMATES, r"maximum\((self\.epochs_offered), 1\)", r"maximum(1, \1)"),
        (OPTIMIZE, r"(number\(v0\)) \+ (number\(offered\.sum\(\)\))", r"\2 + \1"),
        (OPTIMIZE, r"revenue <= level", "level >= revenue"),
        (UCB, r"(self\.estimates\.epochs) \+ 1", r"1 + \1"),
        (UCB, r"epochs_offered > 0", "0 < epochs_offered"),
        (UCB, r"set\(offer\) & set\(under_explored\)", "set(under_explored) & set(offer)"),
        (CONSTRAINTS, r"count \+ 1", "1 + count"),
    ],
    "statements are moved, split and respelt": [
        (UCB, r"( +self\.constant = .*\n)(.*\n)(.*\n)", r"\3\2\1"),
        (UCB, r"constraint, constant=constant", "constraint, horizon, seed, constant=constant"),
        (ESTIMATES, r"( +)scale = constant \* (.*)", r"\1log = \2\n\1scale = constant * log"),
        (ESTIMATES, r"\(mean \* width\) \*\* 0\.5", "np.sqrt(mean * width)"),
        (ESTIMATES, r"self\.epochs \+= 1", "self.epochs = self.epochs + 1"),
        (UCB, r"(self\._offer = None\n) +else:.*\n    (.*)", r"\1            return\n\2"),
        (LARGEST, r"\((weights > 0)\)\.nonzero\(\)\[0\]", r"np.flatnonzero(\1)"),
    ],
}
QUICK = ["sales stop counting at a million", "a break", "products are reordered"]


def cases(names):
    return [pytest.param(name, marks=[] if name in QUICK else [pytest.mark.slow]) for name in names]


@pytest.fixture
def copy(tmp_path, compiled):
    copy_source(tmp_path)
    shutil.copytree(compiled, tmp_path / "proofs_checks" / "formal" / "__pycache__" / "coq")
    return tmp_path


def audit(folder):
    """The exit status, the claim about our source, and what was printed. A claim of the paper must stay proved."""
    command = [sys.executable, "-m", "proofs_checks", "reference", "eq-72", "--coq=require"]
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")
    papers, ours = json.loads((folder / "reports" / "lemmas.json").read_text())["claims"]
    assert (papers["verdict"], papers["evidence"][0]["grade"]) == ("holds", "formal")
    return done.returncode, ours, done.stdout


def enclosing_function(path, line):
    """The last function or method that starts at or before this line. A decorator is the start of its function."""
    lines = path.read_text(encoding="utf-8").splitlines()
    return re.findall(
        r"(?m)^(?:    )?def (?!heaviest_at)(\w+)", "\n".join(lines[: line + ("@" in lines[line - 1])])
    )[-1]


@pytest.mark.parametrize("name", cases(WRONG))
def test_a_wrong_edit_is_not_proved_and_its_place_is_given(copy, name):
    file, old, new, function = WRONG[name]
    edit(copy / "mnl_ref" / file, old, new)
    status, ours, said = audit(copy)
    assert (status, ours["verdict"]) == (1, "failed")
    assert not any(evidence["passed"] for evidence in ours["evidence"] if evidence["grade"] == "formal")
    lines = re.findall(rf"mnl_ref/{file}:(\d+)", said)
    assert function in [enclosing_function(copy / "mnl_ref" / file, int(line)) for line in lines], said


@pytest.mark.parametrize("name", cases(HARMLESS))
def test_a_harmless_edit_is_still_proved(copy, name):
    for file, old, new in HARMLESS[name]:
        edit(copy / "mnl_ref" / file, old, new, count=0)
    status, ours, said = audit(copy)
    assert (status, ours["verdict"], ours["evidence"][0]["grade"]) == (0, "holds", "formal"), said


@pytest.mark.slow
def test_the_worked_example_of_the_manual(copy):
    page = (ROOT / "docs" / "contributing.md").read_text(encoding="utf-8")
    refusal, definition = re.findall(r"```(?:text|coq)\n(.*)\n```", page.partition("### A worked example")[2])
    edit(copy / "mnl_ref" / ESTIMATES, r"math\.log\((.*) \+ 1\)", r"math.log1p(\1)")
    status, _, said = audit(copy)
    assert (status, refusal in said) == (1, True), said
    source = copy / "proofs_checks" / "formal" / "source"
    edit(source / "Prelude.v", r"(Definition math_log .*\n)", rf"\1{definition}\n")
    edit(source / "samples.toml", r"bodies = \[", 'bodies = ["return math.log1p(real)",')
    status, _, said = audit(copy)
    assert status == 0, said


TAMPERING = {
    "an admitted proof": ("proofs/Sizes.v", r"(?s)(Lemma largest_rule.*?)Proof\..*?Qed\.", r"\1Admitted."),
    "a false statement": ("SourceStatements.v", r"Real \(48 \* level N l\)\.", "Real (48 * level N l + 1)."),
    "a definition among the statements": ("SourceStatements.v", r"\Z", "Definition runs := True.\n"),
    "definitions that rest on a proof": ("Calls.v", r"Export Source\.", "Export Source Sums."),
    "a prelude that is wrong where no proof looks": ("Prelude.v", r"\[\] => Int default", "[] => Int 0"),
}


@pytest.mark.parametrize("name", cases(TAMPERING))
def test_tampering_with_the_proof_about_our_source_turns_it_red(copy, name):
    file, old, new = TAMPERING[name]
    edit(copy / "proofs_checks" / "formal" / "source" / file, old, new)
    status, ours, _ = audit(copy)
    assert (status, ours["verdict"]) == (1, "failed")
