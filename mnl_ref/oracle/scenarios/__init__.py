"""What to play: named and generated instances, and the customers that steer them.

To add a scenario, write a function of a `Session` in `named.py`, or in `generated.py` if it draws its instances, and
put `@scenario(about how many customers it plays)` above it. Its name, with hyphens, is then a value of `--scenario`
and a case of `conformance_tests`, and the table in docs/scenarios.md must list it.
The function only plays; `examination.py` judges each run as it ends.
"""

from mnl_ref.oracle.scenarios import generated, named
from mnl_ref.oracle.scenarios.session import Scenario

LONG = 40_000  # customers; these scenarios go last, so that most wrong offers show early

_FOUND = [
    value for module in (named, generated) for value in vars(module).values() if isinstance(value, Scenario)
]
SCENARIOS = {found.name: found for found in sorted(_FOUND, key=lambda found: found.customers >= LONG)}
