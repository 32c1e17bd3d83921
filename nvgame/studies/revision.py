"""What a mistaken offer costs: if it cannot be changed, and after the least concession."""

import math
from dataclasses import dataclass, replace

from nvgame.core import Profit
from nvgame.game.cash_value import money_gain, preferred_by
from nvgame.game.firm import Firm
from nvgame.game.game import Game
from nvgame.game.moves import Answer, Deal, Offer, deal_profits
from nvgame.solvers.best_response import best_response
from nvgame.solvers.concession import Concession, least_concession, order_past_jump


@dataclass(frozen=True)
class Harm:
    """What a mistaken offer does to one firm, against the offer made for the true firms."""

    loss: float
    """In money, by the firm's own preference; infinite if a bound is broken."""
    revised_loss: float
    """The same, after the concession."""
    expected_profit_loss: float
    broken_bounds: tuple[str, ...]
    below_reservation: bool


def deal_of(offer: Offer | None, reply: Answer) -> Deal:
    return reply.deal(offer), reply.order


def revise(
    true: Game, believed: Game, promised: Deal, actual: Deal
) -> tuple[Concession | None, Deal]:
    """The concession that a disappointed manufacturer needs, if any would do, and the deal after.

    Under discrete demand an offer may be on the edge between two orders as well. A retailer who
    falls to the smaller has then refused the larger, and the concession may be to win that back.
    The manufacturer makes no concession that would leave it worse off.
    """
    offer, order = promised
    if offer is None:
        return None, actual
    offer = _terms_alone(offer)
    if actual[0] is not None and _terms_alone(actual[0]) != offer:
        return None, actual
    needed = None if actual[0] else least_concession(true, offer)
    best = needed, actual
    options = [needed]
    if actual[1] < order and (least := order_past_jump(believed, offer, order)) > actual[1]:
        options.append(least_concession(true, offer, least))
    for option in filter(None, options):
        deal = deal_of(option.offer, best_response(true, option.offer))
        before, after = (deal_profits(true.market, *each)[1] for each in (best[1], deal))
        if preferred_by(true.manufacturer, before, after) > 0:
            best = option, deal
    return best


def _terms_alone(deal: Offer) -> Offer:
    """The offer of a deal, without the price and effort that the retailer chose under it."""
    return replace(deal, price=None, effort=None)


def harms(game: Game, informed: Deal, actual: Deal, revised: Deal) -> list[Harm]:
    """To the retailer and to the manufacturer."""
    profits = (deal_profits(game.market, *deal) for deal in (informed, actual, revised))
    found = []
    dealt = actual[0] is not None
    for firm, due, got, later in zip((game.retailer, game.manufacturer), *profits, strict=True):
        broken = tuple(firm.preference.broken_bounds(got)) if dealt else ()
        found.append(
            Harm(
                loss=_loss(firm, actual, got, due),
                revised_loss=_loss(firm, revised, later, due),
                expected_profit_loss=float(due.mean - got.mean),
                broken_bounds=broken,
                below_reservation=dealt and not broken and not firm.accepts(got),
            )
        )
    return found


def _loss(firm: Firm, deal: Deal, got: Profit, due: Profit) -> float:
    broken = deal[0] is not None and firm.preference.broken_bounds(got)
    return math.inf if broken else money_gain(firm, got, due)
