"""What a round's moves cost a firm against the best ones, in a form by which people can be ranked.

No deal is worth the firm's reservation, since that is what makes a refusal the best move or not.
"""

import math

import numpy as np

from nvgame.core import ROLES, Profit
from nvgame.game.cash_value import money_gain, preferred_by
from nvgame.game.firm import Firm
from nvgame.game.moves import deal_profits
from nvgame.preferences import Constrained
from nvgame.simulation.seats.review import Review


def cost_of(own: Review, share: float) -> float:
    """The regret of a firm's moves, with what it lost to a delay that left it only this share.

    It is infinite for a deal that breaks the firm's limits, unless the best deal does so too.
    """
    firm = own.game.firm(own.role)
    played, best, without = (
        deal_profits(own.game.market, *deal)[ROLES.index(own.role)]
        for deal in (own.played, own.best, (None, 0.0))
    )
    gain = preferred_by(firm, without, played) if share < 1 else 0.0
    delay = (1 - share) * gain if math.isfinite(gain) else 0.0
    if own.played == own.best:
        return delay
    deals = played if own.played[0] else None, best if own.best[0] else None
    breaks, best_breaks = (
        each is not None and firm.preference.broken_bounds(each) for each in deals
    )
    if breaks and not best_breaks:
        return math.inf
    regret = _regret(firm, *deals)
    return delay + (regret if math.isfinite(regret) else money_gain(firm, played, best))


def _regret(firm: Firm, played: Profit | None, best: Profit | None) -> float:
    """How far one deal's profit falls short of the best's. None is no deal.

    It is not finite where the reservation is no measure, as when any deal will do.
    """
    preference = firm.preference
    if isinstance(preference, Constrained):
        # At its limit it could pay no cash for anything, so its objective is compared instead.
        scores = [firm.reservation if p is None else preference.score(p) for p in (played, best)]
        lower, higher = preference.comparable(np.array(scores), 1.0).tolist()
        return float(higher - lower)
    if played is not None and best is not None:
        return money_gain(firm, played, best)
    return _over_reservation(firm, best) - _over_reservation(firm, played)


def _over_reservation(firm: Firm, profit: Profit | None) -> float:
    """The sure sum that could be taken from a deal's profit and leave the firm's reservation."""
    return 0.0 if profit is None else float(firm.preference.surplus(profit, firm.reservation))
