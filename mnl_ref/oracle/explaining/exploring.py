"""Read Algorithm 3's threshold and trigger off a candidate's offers, for any valid choice at step 8.

A leader is offered alone until its bound has fallen so far that a cheap rival joins the best set. The rival is under
the threshold and the leader is not, so exploration now leaves the leader out. When the two are first offered together,
the rival's count has just reached the threshold. A step 8 that also offers other products reads as a missing trigger.
"""

import math
from dataclasses import replace

from mnl_ref.estimates import confidence_scale
from mnl_ref.inputs import Assortment, Choice
from mnl_ref.oracle.explaining.measure import Meter, Reading, reading_of
from mnl_ref.oracle.scenarios.customers import STOP
from mnl_ref.oracle.scenarios.probe import Probe

STREAK = 10  # epochs in a row with the leader alone, which show that the first exploration is over
MOST_STREAKS = 5  # a candidate that explores for the other products breaks off dozens of them
BEST_IS_SHORT = "a best product under the threshold"
OTHERS_ARE_SHORT = "only others under the threshold"


def exploration(meter: Meter, probe: Probe) -> list[Reading]:
    """The threshold, and the trigger in two situations. There are none if the offers never take the shape above.

    By the paper's bound, the rival comes in after about `probe.epochs`. It sells `probe.sales` while it is explored.
    """
    if len(probe.lineup) < 2:
        return []
    leader, rival = probe.lineup[:2]
    purchases = iter([choice for sold in probe.sales for choice in [rival] * sold + [None]])
    alone = streaks = 0

    def choose(offer: Assortment) -> Choice:
        nonlocal alone, streaks
        alone = alone + 1 if offer == (leader,) else 0
        streaks += alone == STREAK
        if not streaks or rival not in offer:
            return None
        return STOP if leader in offer else next(purchases, None)

    bound = confidence_scale(probe.n_products, probe.epochs, meter.variant.constant) / probe.epochs
    played = meter.play(probe, bound / (1 + bound), choose)
    if not played or played.change or len(played.steps) >= played.setting.horizon - 1:
        return []
    thresholds = played.by_epoch(meter.variant.thresholds)[:, 0]
    last = played.tables[-1]
    count = int(meter.variant.counts(last)[-1, rival])
    ended = int(last.last_epoch[-1, rival])
    threshold = reading_of("threshold", last, rival, count, math.ceil(thresholds[ended]))
    inside = reading_of("trigger", last, rival, bool(count >= thresholds[-1]), True)
    outside = reading_of(
        "trigger", last, rival, streaks > MOST_STREAKS, meter.variant.trigger == "any-product"
    )
    triggers = [replace(inside, varied=BEST_IS_SHORT), replace(outside, varied=OTHERS_ARE_SHORT)]
    if not count:  # it never explored the rival
        return triggers
    # With another threshold, the paper's two situations are not the candidate's.
    return [replace(threshold, epochs=ended), *(triggers if threshold.finding == "right" else ())]
