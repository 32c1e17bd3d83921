"""A firm's moves in a round, against the best that it could have made."""

from typing import NamedTuple

from nvgame.core import ROLES, Role
from nvgame.game.cash_value import preferred_by
from nvgame.game.game import Game
from nvgame.game.moves import Deal, deal_profits
from nvgame.simulation.match import Result
from nvgame.solvers.best_response import response_of


class Review(NamedTuple):
    """One round's deal and the best alternative, each as the terms, if any, and the order."""

    game: Game
    role: Role
    played: Deal
    best: Deal

    @property
    def regret(self) -> float:
        """The cash that the firm would pay to have had the best deal, by its own preference."""
        if self.played == self.best:
            return 0.0
        place = ROLES.index(self.role)
        own = deal_profits(self.game.market, *self.played)[place]
        best = deal_profits(self.game.market, *self.best)[place]
        return preferred_by(self.game.firm(self.role), own, best)


def review(result: Result, role: Role) -> Review:
    """A firm's round beside the best that it could have had.

    A follower is held to its best response, and a firm that made offers to the informed deal.
    """
    game = result.judge.game
    offer = result.offer
    if role == game.follower and not result.proposals:
        response = offer and response_of(game, offer, role)
        best = (response.deal(offer), response.order) if response else (None, 0.0)
    else:
        best = result.judge.informed_deal
    return Review(game, role, (result.deal, result.answer.order), best)
