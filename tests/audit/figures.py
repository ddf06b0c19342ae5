"""The checks that draw a figure, each with a bug in the reference that is not among its own mutants."""

import mnl_ref
from mnl_ref import lower_bound
from proofs_checks import bugs
from proofs_checks.checking import Bug


def planted(mutant):
    return next(iter(mutant.values()))


FIGURES = {
    "corollary-A.1/same_law_whatever_else_is_offered": Bug(
        mnl_ref, "sample_choice", lambda right, offer, v, *rest: right(offer, [x / 2 for x in v], *rest)
    ),
    "theorem-5/tails_of_the_best_seller": Bug(
        mnl_ref, "choice_probabilities", lambda right, offer, v: right(offer, v, 2)
    ),
    "lemma-A.3/raising_one_price_level": planted(bugs.PAID_FOR_LEAVING),
    "lemma-A.4/raising_every_attraction": planted(bugs.DOUBLE_REVENUE),
    "feedback-law/feedback_to_the_best_offer": Bug(
        lower_bound, "step_probabilities", lambda right, size, max_size: right(size, 2 * max_size)
    ),
    "theorem-4/regret_in_the_trap": Bug(
        mnl_ref, "general_upper_bound", lambda right, *given: right(*given) / 2
    ),
    "prose-unbiased-mean/after_two_epochs": planted(bugs.NO_ROOT),
}
