"""A game's solutions, each worked out once."""

from functools import lru_cache

from nvgame.contracts import Contract
from nvgame.game.equilibrium import answer, judge, propose
from nvgame.game.game import Game
from nvgame.game.hedge import holdings
from nvgame.game.outcome import Answer, NoOffer, Offer, Outcome
from nvgame.market import Holding

_REMEMBERED = 1024


class Analyst:
    """Solves one game and remembers, so that a round with a standing offer solves nothing."""

    def __init__(self, game: Game) -> None:
        self.game = game
        self._remembered = lru_cache(_REMEMBERED)(lambda step, *moves: step(game, *moves))

    def propose(self, contract: Contract) -> Offer | NoOffer:
        return self._remembered(propose, contract)

    def answer(self, offer: Offer) -> Answer:
        return self._remembered(answer, offer)

    def equilibrium(self, contract: Contract, belief: "Analyst | None" = None) -> Outcome:
        """The outcome of the offer that is best in the believed game, by default this one."""
        offer = (belief or self).propose(contract)
        if isinstance(offer, NoOffer):
            return self.judge(contract, None, Answer(refusal=offer.reason))
        return self.judge(contract, offer, self.answer(offer))

    def holdings(self, deal: Offer | None, order: float) -> list[Holding]:
        return self._remembered(holdings, deal, order)

    def judge(self, contract: Contract, offer: Offer | None, reply: Answer) -> Outcome:
        return self._remembered(judge, contract, offer, reply)
