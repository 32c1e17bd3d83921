"""What a learning manufacturer may offer, and how each candidate retailer would respond."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from nvgame.core import Profit, cached
from nvgame.core.tolerances import SEARCHED
from nvgame.game.firm import Firm
from nvgame.game.game import Game
from nvgame.game.moves import NoOffer, Offer, deal_profits
from nvgame.game.split import Split
from nvgame.numerics import Array
from nvgame.solvers.best_response import best_responses
from nvgame.solvers.uncertain_offer import mixed_profit
from nvgame.strategies.information import InformationSet

WITHDRAWN = NoOffer("the manufacturer expects no terms to meet its reservation")
_WORST = -10.0


@dataclass(frozen=True, eq=False)
class CandidateOffers:
    """First no offer, and then those that are best for some candidate or some mixture of them."""

    views: Sequence[InformationSet]
    """The game with each candidate, who is not left any cushion."""
    offers: Sequence[Offer | NoOffer]
    orders: Array
    """A row for each offer and a column for each candidate, with -1 for a refusal."""
    values: Array

    @classmethod
    def of(cls, views: Sequence[InformationSet]) -> "CandidateOffers":
        # Where it is all the same, it keeps an offer on the table.
        least = [least_value(each.game.manufacturer) - SEARCHED for each in views]
        return cls(views, [WITHDRAWN], np.full((1, len(views)), -1.0), np.array([least]))

    @cached
    def with_offers(self, *proposals: Offer | NoOffer) -> "CandidateOffers":
        """These must be of one contract."""
        new = [p for p in dict.fromkeys(proposals) if isinstance(p, Offer) and p not in self.offers]
        if not new:
            return self
        game = self.views[0].game
        split = self._split(new)
        replies = np.array([best_responses(each.game, split) for each in self.views])
        placed, deals = replies.transpose(1, 2, 0)
        earned = split[np.arange(len(new))[:, None]].manufacturer_profit(game.market, placed)
        refused = [value_of_deal(view.game, None, 0.0) for view in self.views]
        return CandidateOffers(
            self.views,
            [*self.offers, *new],
            np.vstack([self.orders, np.where(deals, placed, -1)]),
            np.vstack([self.values, np.where(deals, value(game.manufacturer, earned), refused)]),
        )

    def mixed_values(self, chances: Array) -> Array:
        """Each offer's score, as one profit that is mixed over the candidates' responses."""
        game = self.views[0].game
        possible = np.flatnonzero(chances)
        found = self.values @ chances
        offers = dict(enumerate(self.offers))
        if len(possible) == 1:
            return found
        for contract in self.views[0].contracts:
            own = {
                n: o for n, o in offers.items() if isinstance(o, Offer) and o.contract == contract
            }
            if own:
                split = self._split(list(own.values()))
                rows = list(own)
                deals = [
                    (replace(split, fee=split.fee * (orders >= 0)), np.maximum(orders, 0))
                    for orders in self.orders[rows].T[possible]
                ]
                candidates = tuple((game, chance) for chance in chances[possible])
                found[rows] = value(game.manufacturer, mixed_profit(candidates, deals))
        return found

    def _split(self, offers: Sequence[Offer]) -> Split:
        terms = {key: np.array([offer.terms[key] for offer in offers]) for key in offers[0].terms}
        return Split.of(offers[0].contract, self.views[0].game.market.prices, terms)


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
