"""Make a diverging history shorter, by replaying it with customers left out."""

from mnl_ref.inputs import Choice
from mnl_ref.oracle.paper.history import Played
from mnl_ref.oracle.paper.judge import Divergence, divergence_in
from mnl_ref.oracle.scenarios.customers import scripted
from mnl_ref.oracle.scenarios.session import Session

MAX_CUSTOMERS = 40_000


def shrink(session: Session, played: Played, found: Divergence) -> tuple[Played, Divergence]:
    """The shortest run found that diverges too. The candidate really played it."""
    spent = 0
    weight = 1 + len(played.setting.revenues) // 20

    def attempt(choices: list[Choice]) -> bool:
        nonlocal played, found, spent
        spent += (len(choices) + 20) * weight
        again = session.run(played.setting, scripted(choices)) if spent <= MAX_CUSTOMERS else None
        session.played.clear()
        if again is None or (divergence := divergence_in(session.variant, again)) is None:
            return False
        played = again
        found = divergence
        return True

    choices = played.choices_before(found.customer)
    if any(choice is not None for choice in choices):
        attempt([None for choice in choices if choice is None])
    size = found.customer - 1
    while size > 1:
        size = (size + 1) // 2
        start = 0
        while spent <= MAX_CUSTOMERS and start < len(choices := played.choices_before(found.customer)):
            if not attempt(choices[:start] + choices[start + size :]):
                start += size
    return played, found
