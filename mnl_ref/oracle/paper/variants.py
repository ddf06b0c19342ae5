"""The known ways to differ from the paper, and an algorithm with some of them applied."""

import math
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from mnl_ref.inputs import Array, InputError
from mnl_ref.oracle.paper.history import EpochTable, Setting
from mnl_ref.oracle.paper.options import as_between, as_one_of, as_words
from mnl_ref.terminal.shell import as_flags

ALGORITHMS = {"ucb": "Algorithm 1", "general-ucb": "Algorithm 3", "epoch-contract": "the epoch contract"}

CONSTANT = "other-constant"
LOG_ARGUMENT = "other-log-argument"
LOG_BASE = "other-log-base"
OFF_BY_ONE = "epoch-off-by-one"
CAPPED = "bounds-capped-at-1"
STALE = "stale-bounds"
START = "other-starting-bound"
CUSTOMERS = "customers-for-epochs"
OTHER_BOUND = "other-algorithms-bound"
EXACTLY_K = "exactly-k"
INSIDE = "inside-unconstrained-optimum"
EXPLORATION = "other-exploration"
NO_REVENUES = "ignores-revenues"
FROM_1 = "products-numbered-from-1"
VECTORS = "offers-as-0-1-vectors"
NUMBERINGS = (FROM_1, VECTORS)
DEFAULT_TOLERANCE = 1e-9

_ARGUMENTS: dict[str, Callable[[int, Any, int], Any]] = {
    "sqrt(N*l)+1": lambda n, epoch, horizon: np.sqrt(n * epoch) + 1,
    "l+1": lambda n, epoch, horizon: epoch + 1,
    "N*l+1": lambda n, epoch, horizon: n * epoch + 1,
    "sqrt(N)*l": lambda n, epoch, horizon: math.sqrt(n) * epoch,
    "sqrt(N*l+1)": lambda n, epoch, horizon: np.sqrt(n * epoch + 1),
    "l": lambda n, epoch, horizon: epoch,
    "N*l": lambda n, epoch, horizon: n * epoch,
    "sqrt(N)*T+1": lambda n, epoch, horizon: math.sqrt(n) * horizon + 1 + 0 * epoch,
    "N*T": lambda n, epoch, horizon: n * horizon + 0 * epoch,
    "T": lambda n, epoch, horizon: horizon + 0 * epoch,
}
# What is added to ℓ in the bound, and in Algorithm 3's threshold.
_SHIFTS = {
    "+1": (1, 0),
    "-1": (-1, 0),
    "threshold-1": (0, -1),
    "threshold+1": (0, 1),
    "both+1": (1, 1),
    "both-1": (-1, -1),
}
_PRINTED_TRIGGER = {"ucb": "nothing", "general-ucb": "optimistic-set", "epoch-contract": "nothing"}


@dataclass(frozen=True)
class Known:
    """A known deviation. `text` describes it, with {} for its value.

    One with a `span` can take any number in it; its `values` are then only examples.
    """

    text: str
    values: tuple[Any, ...] = (True,)
    span: tuple[float, float] | None = None
    general_values: tuple[Any, ...] = ()  # further values that mean something only in Algorithm 3

    def options(self, algorithm: str) -> tuple[Any, ...]:
        """The values to try for this algorithm."""
        values = self.values + (self.general_values if algorithm == "general-ucb" else ())
        return tuple(value for value in values if value != _PRINTED_TRIGGER.get(algorithm))


KNOWN = {
    CAPPED: Known("the bounds are capped at 1"),
    OFF_BY_ONE: Known("ℓ in the logarithm is off by one ({})", ("+1", "-1"), None, tuple(_SHIFTS)[2:]),
    STALE: Known("only the bounds of the products just offered are refreshed"),
    LOG_BASE: Known("the logarithm is to base {}", ("2", "10")),
    LOG_ARGUMENT: Known("the logarithm is taken of {}, not of sqrt(N)*l+1", tuple(_ARGUMENTS)),
    CUSTOMERS: Known("customers are counted where epochs should be (in {})", ("l", "T_i", "both")),
    OTHER_BOUND: Known("the bounds (10) and (45) of Algorithms 1 and 3 are exchanged"),
    CONSTANT: Known("the constant is {}, not 48", (24.0, 47.0, 49.0, 96.0), (1e-3, 1e6)),
    START: Known("a product never offered has the bound {}, not 1", (0.5, 2.0), (0, 1e15)),
    EXACTLY_K: Known(
        "every offer is as large as allowed (under {} constraints)", ("cardinality", "binding", "all")
    ),
    NO_REVENUES: Known("revenues are ignored: the highest bounds are offered, as many as fit"),
    INSIDE: Known("the search stays inside the unconstrained optimum"),
    EXPLORATION: Known(
        "the trigger of forced exploration is: {}", ("nothing", "optimistic-set", "any-product")
    ),
    FROM_1: Known("products are numbered from 1, in offers and in choices"),
    VECTORS: Known("an offer is a vector with a 0 or a 1 for each product"),
}
ABOUT_LEARNING = (CAPPED, OFF_BY_ONE, STALE, LOG_BASE, LOG_ARGUMENT, CUSTOMERS, CONSTANT)
STAGES = {
    **dict.fromkeys([*ABOUT_LEARNING, START, OTHER_BOUND], "bounds"),
    **dict.fromkeys([EXACTLY_K, INSIDE, NO_REVENUES], "optimiser"),
    CUSTOMERS: "estimates",
    EXPLORATION: "exploration",
    # For these values, the stage is not that of the name.
    f"{OFF_BY_ONE}=threshold+1": "exploration",
    f"{OFF_BY_ONE}=threshold-1": "exploration",
    f"{CUSTOMERS}=l": "bounds",
}


def spell(name: str, value: Any) -> str:
    """A deviation as `--declare` takes it."""
    if value is True:
        return name
    return f"{name}={value:.12g}" if isinstance(value, float) else f"{name}={value}"


def spelt(deviations: Mapping[str, Any]) -> list[str]:
    """Each of several deviations in that form."""
    return [spell(name, value) for name, value in deviations.items()]


def describe(name: str, value: Any) -> str:
    """A deviation in words."""
    return KNOWN[name].text.format(spell(name, value).partition("=")[2])


@dataclass(frozen=True)
class Variant:
    """An algorithm, the deviations applied to it, and how far from optimal an offer may be."""

    algorithm: str
    tolerance: float
    deviations: Mapping[str, Any] = field(default_factory=dict)
    threshold_offset: float = 0  # for asking whether a slightly different threshold accounts for an offer

    def plus(self, more: Mapping[str, Any]) -> "Variant":
        """This variant with further deviations."""
        return replace(self, deviations={**self.deviations, **more})

    @property
    def general_bound(self) -> bool:
        """Whether the bound is (45), not (10)."""
        return (self.algorithm == "general-ucb") != (OTHER_BOUND in self.deviations)

    @property
    def has_bounds(self) -> bool:
        """Whether offers are judged by bounds at all. The epoch contract asks only for feasible, steady offers."""
        return self.algorithm != "epoch-contract"

    @property
    def explores(self) -> bool:
        """Whether anything sets off forced exploration."""
        return self.trigger != "nothing"

    @property
    def trigger(self) -> str:
        """What sets off forced exploration."""
        return str(self.deviations.get(EXPLORATION, _PRINTED_TRIGGER[self.algorithm]))

    @property
    def constant(self) -> Any:
        """What multiplies the natural logarithm: 48 in the paper. While it is being fitted, a column of guesses."""
        given = self.deviations
        return given.get(CONSTANT, 48) / math.log(float(given.get(LOG_BASE, math.e)))

    @property
    def numbering(self) -> str | None:
        """How the candidate writes its offers, if not as products counted from 0."""
        return next((name for name in NUMBERINGS if name in self.deviations), None)

    @property
    def equation(self) -> str:
        """The bound, by its number in the paper."""
        changed = self.deviations.keys() - set(NUMBERINGS)
        return f"equation ({45 if self.general_bound else 10})" + (" as declared" if changed else "")

    @property
    def flags(self) -> str:
        """The command-line flags that ask for this variant, each after a space."""
        algorithm = None if self.algorithm == "ucb" else self.algorithm
        tolerance = None if self.tolerance == DEFAULT_TOLERANCE else f"{self.tolerance:g}"
        return as_flags(declare=spelt(self.deviations), algorithm=algorithm, tolerance=tolerance)

    def revenues(self, setting: Setting) -> Array:
        """The revenues that the optimiser goes by."""
        return (
            np.ones(len(setting.revenues)) if NO_REVENUES in self.deviations else np.array(setting.revenues)
        )

    def epochs_to_settle(self, n_products: int) -> int:
        """The epochs after which a product that is always offered and never sells has a bound under 1.

        Algorithm 3 has then stopped exploring it.
        """
        epochs = self.constant
        for _ in range(5):
            epochs = self.constant * math.log(math.sqrt(n_products) * epochs + 1)
        return min(int(epochs) + 2, 5000)

    def _scale(self, table: EpochTable, epoch: Array) -> Array:
        n = len(table.setting.revenues)
        given = self.deviations
        epoch = np.maximum(epoch, 0)
        if LOG_ARGUMENT in given:
            argument = np.maximum(_ARGUMENTS[given[LOG_ARGUMENT]](n, epoch, table.setting.horizon), 1)
        else:
            argument = math.sqrt(n) * epoch + 1
        return np.asarray(self.constant * np.log(argument))

    def clock(self, table: EpochTable, *, stale: bool = False) -> Array:
        """ℓ before each epoch; or if `stale`, what it was when each product was last offered."""
        if self.deviations.get(CUSTOMERS) in ("l", "both"):
            return table.last_customer if stale else table.customers
        return table.last_epoch if stale else table.epochs

    def counts(self, table: EpochTable) -> Array:
        """Tᵢ(ℓ) before each epoch."""
        return (
            table.customers_shown
            if self.deviations.get(CUSTOMERS) in ("T_i", "both")
            else table.epochs_offered
        )

    def bounds(self, table: EpochTable) -> Array:
        """The bounds before each epoch."""
        given = self.deviations
        shift = _SHIFTS.get(given.get(OFF_BY_ONE, ""), (0, 0))[0]
        counts = np.maximum(self.counts(table), 1)
        means = table.purchases / counts
        widths = self._scale(table, self.clock(table, stale=STALE in given) + shift) / counts
        spreads = np.maximum(means, means * means) if self.general_bound else means
        bounds = np.where(
            table.epochs_offered > 0, means + np.sqrt(spreads * widths) + widths, given.get(START, 1.0)
        )
        return np.minimum(bounds, 1) if CAPPED in given else bounds

    def thresholds(self, table: EpochTable) -> Array:
        """Algorithm 3's threshold for each epoch."""
        shift = _SHIFTS.get(self.deviations.get(OFF_BY_ONE, ""), (0, 0))[1]
        return self._scale(table, self.clock(table) + 1 + shift) + self.threshold_offset


def _declared(text: str, algorithm: str) -> tuple[str, Any]:
    name, _, value = (part.strip() for part in str(text).partition("="))
    if name not in KNOWN or not (options := KNOWN[name].options(algorithm)):
        names = ", ".join(name for name, known in KNOWN.items() if known.options(algorithm))
        raise InputError(f"cannot declare {text!r} for {algorithm}; the known deviations are {names}")
    if span := KNOWN[name].span:
        with suppress(ValueError):
            if span[0] <= float(value) <= span[1]:
                return name, float(value)
        raise InputError(f"cannot declare {text!r}; write {name}=NUMBER, from {span[0]:g} to {span[1]:g}")
    if (value or True) not in options:
        raise InputError(f"cannot declare {text!r}; write {' or '.join(spell(name, x) for x in options)}")
    return name, value or True


def variant_of(algorithm: str, tolerance: float, declare: Iterable[str] = ()) -> Variant:
    """Check what a user asked for. `declare` holds deliberate deviations, as NAME or NAME=VALUE."""
    algorithm = as_one_of(algorithm, "algorithm", ALGORITHMS)
    tolerance = as_between(tolerance, "the tolerance", 1e-12, 1e-3)
    deviations = dict(_declared(text, algorithm) for text in as_words(declare, "declare"))
    if deviations.keys() >= set(NUMBERINGS):
        raise InputError(f"declare {FROM_1} or {VECTORS}, not both")
    return Variant(algorithm, tolerance, deviations)
