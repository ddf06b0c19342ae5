"""What to play: named and generated instances, and the customers that steer them."""

from mnl_ref.oracle.scenarios import generated, named
from mnl_ref.oracle.scenarios.registry import entered_by

LONG = 40_000  # customers; these scenarios go last, so that most wrong offers show early

SCENARIOS = dict(
    sorted((entered_by(named) | entered_by(generated)).items(), key=lambda item: item[1].customers >= LONG)
)
