"""Make a diverging history shorter, by replaying it with customers left out."""

from mnl_ref.inputs import Choice
from mnl_ref.oracle.customers import scripted
from mnl_ref.oracle.session import Played, Session

MAX_CUSTOMERS = 40_000


def _lead_up(played: Played) -> list[Choice]:
    assert played.divergence is not None
    return [step.chosen for step in played.steps[: played.divergence.customer - 1]]


def shrink(session: Session, played: Played) -> Played:
    """The shortest run found that diverges too. The candidate really played it."""
    spent = 0

    def attempt(choices: list[Choice]) -> bool:
        nonlocal played, spent
        spent += len(choices) + 20
        again = session.run(played.setting, scripted(choices)) if spent <= MAX_CUSTOMERS else None
        session.played.clear()
        if again is None or again.divergence is None:
            return False
        played = again
        return True

    if any(choice is not None for choice in _lead_up(played)):
        attempt([None for choice in _lead_up(played) if choice is None])
    size = len(_lead_up(played))
    while size := (size + 1) // 2 if size > 1 else 0:
        start = 0
        while spent <= MAX_CUSTOMERS and start < len(choices := _lead_up(played)):
            if not attempt(choices[:start] + choices[start + size :]):
                start += size
    return played
