"""What a learning manufacturer may offer, and how each candidate retailer would respond."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from nvgame.contracts import Contract
from nvgame.core import Profit, cached
from nvgame.game.firm import Firm
from nvgame.game.game import Game
from nvgame.game.moves import NoOffer, Offer, deal_profits
from nvgame.game.split import Split
from nvgame.numerics import Array
from nvgame.solvers.best_response import best_responses
from nvgame.strategies.information import InformationSet

WITHDRAWN = NoOffer("the manufacturer expects no terms to meet its reservation")
_WORST = -10.0


@dataclass(frozen=True)
class CandidateOffers:
    """Each candidate's best offer, and last of all none."""

    views: Sequence[InformationSet]
    offers: Sequence[Offer | NoOffer]
    orders: Array
    """A row for each offer and a column for each candidate, with -1 for a refusal."""
    values: Array

    @classmethod
    def of(
        cls, contracts: Sequence[Contract], views: Sequence[InformationSet]
    ) -> "CandidateOffers":
        market, firm = views[0].game.market, views[0].game.manufacturer
        refused = [value_of_deal(view.game, None, 0.0) for view in views]
        offers, orders, values = list[Offer | NoOffer](), [], []
        for contract in contracts:
            proposals = dict.fromkeys(view.propose(contract) for view in views)
            if own := [offer for offer in proposals if isinstance(offer, Offer)]:
                terms = {key: np.array([offer.terms[key] for offer in own]) for key in own[0].terms}
                split = Split.of(contract, market.prices, terms)
                replies = np.array([best_responses(each.game, split) for each in views])
                placed, deals = replies.transpose(1, 2, 0)
                earned = split[np.arange(len(own))[:, None]].manufacturer_profit(market, placed)
                offers += own
                orders.append(np.where(deals, placed, -1))
                values.append(np.where(deals, value(firm, earned), refused))
        # Where it is all the same, it keeps an offer on the table.
        withdrawn = [least_value(each.game.manufacturer) - 1e-7 for each in views]
        none = np.full(len(views), -1.0)
        return cls(
            views,
            [*offers, WITHDRAWN],
            np.vstack([*orders, none]),
            np.vstack([*values, withdrawn]),
        )


def value(firm: Firm, profit: Profit) -> Array:
    """A score that can be averaged: finite, and with a target's ties settled by the mean."""
    score, *mean = firm.utility(profit)
    return np.clip(score, _WORST, -_WORST) + 1e-3 * sum(mean)


def least_value(firm: Firm) -> float:
    """Its reservation on that scale, just above any deal that breaks its bounds."""
    least = firm.preference.comparable(np.array(firm.reservation), firm.money)
    return float(np.clip(least, _WORST + 1e-6, -_WORST))


@cached
def value_of_deal(game: Game, deal: Offer | None, order: float) -> float:
    """Without a deal, the manufacturer is left its reservation."""
    found = float(value(game.manufacturer, deal_profits(game.market, deal, order)[1]))
    return found if deal else max(found, least_value(game.manufacturer))
