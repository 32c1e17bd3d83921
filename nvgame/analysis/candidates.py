"""What a manufacturer can expect from each retailer that it holds possible."""

import numpy as np

from nvgame.core.tolerances import CLEAR
from nvgame.game.game import Game
from nvgame.game.moves import Offer
from nvgame.game.outcome import CandidateOutcome
from nvgame.solvers.erring_response import random_response

_NOTICEABLE = 100 * CLEAR
"""A smaller shortfall, as a share of the chain's profit, is not worth a warning."""
_MOST_NAMED = 3


def candidate_outcome(name: str, probability: float, game: Game, offer: Offer) -> CandidateOutcome:
    """What the retailer of this game is expected to order and earn, with its errors."""
    response = random_response(game, offer.split(game.market))
    bought = response.profit(game, "retailer")
    earned = response.profit(game, "manufacturer")
    acceptance = round(response.expected(response.accepts).item(), 12)
    firm = game.retailer
    surplus = np.asarray(firm.preference.surplus(bought, firm.reservation)).item()
    lacks = acceptance > 0 and surplus < -_NOTICEABLE * firm.money
    return CandidateOutcome(
        name,
        probability,
        acceptance,
        response.expected(response.orders).item(),
        bought.mean.item(),
        earned.mean.item(),
        -surplus if lacks else 0.0,
    )


def exploitation_warnings(candidates: tuple[CandidateOutcome, ...]) -> list[str]:
    """A warning if the offer counts on deals that leave a candidate below its reservation."""
    losers = sorted((each for each in candidates if each.shortfall), key=lambda c: -c.shortfall)
    if not losers:
        return []
    named = [f"'{each.candidate}' by {each.shortfall:.3g}" for each in losers[:_MOST_NAMED]]
    if len(losers) > _MOST_NAMED:
        named.append(f"{len(losers) - _MOST_NAMED} more")
    return [
        "The offer works by leaving a candidate below its reservation on average, in money: "
        f"{', '.join(named)}. A real retailer may learn to refuse it. Try a higher reservation, "
        "a cushion, or an acceptance_noise in its strategy."
    ]
