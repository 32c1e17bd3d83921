"""A game's solutions, each worked out once."""

from collections.abc import Callable
from typing import Any, TypeVar

from nvgame.analysis.hedge import holdings
from nvgame.analysis.verdict import Verdict, assess, judge
from nvgame.contracts import Contract
from nvgame.game.game import Game
from nvgame.game.outcome import Answer, NoOffer, Offer, Outcome
from nvgame.market import Holding
from nvgame.solvers.best_response import answer, propose, worth

_REMEMBERED = 4096
_Found = TypeVar("_Found")


class Analyst:
    """Solves one game and remembers, so that a round with a standing offer solves nothing."""

    def __init__(self, game: Game) -> None:
        self.game = game
        self._found: dict[tuple[Any, ...], Any] = {}

    def recall(self, step: Callable[..., _Found], *moves: Any) -> _Found:
        """step(game, *moves), worked out only if it has not been lately."""
        key = step, *moves
        if (found := self._found.get(key)) is None:
            if len(self._found) >= _REMEMBERED:
                self._found.clear()
            found = self._found[key] = step(self.game, *moves)
        return found

    def propose(self, contract: Contract) -> Offer | NoOffer:
        return self.recall(propose, contract, self.answer)

    def answer(self, offer: Offer) -> Answer:
        return self.recall(answer, offer)

    def worth(self, offer: Offer | None, money: float = 1.0) -> tuple[float, ...]:
        return self.recall(worth, offer, money)

    def assess(self, deal: Offer | None, order: float) -> Verdict:
        return self.recall(assess, deal, order)

    def holdings(self, deal: Offer | None, order: float) -> list[Holding]:
        return self.recall(holdings, deal, order)

    def judge(self, contract: Contract, offer: Offer | None, reply: Answer) -> Outcome:
        return self.recall(judge, contract, offer, reply)

    def equilibrium(self, contract: Contract, belief: "Analyst | None" = None) -> Outcome:
        """The outcome of the offer that is best in the believed game, by default this one."""
        offer = (belief or self).propose(contract)
        if isinstance(offer, NoOffer):
            return self.judge(contract, None, Answer(refusal=offer.reason))
        return self.judge(contract, offer, self.answer(offer))
