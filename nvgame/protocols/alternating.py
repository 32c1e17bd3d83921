"""Offers and counteroffers over the terms."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Annotated

from pydantic import Field

from nvgame.contracts import Contract
from nvgame.core import InputError, Number, WholeNumber
from nvgame.game.game import Game
from nvgame.game.outcome import NoOffer, Offer
from nvgame.protocols.protocol import Protocol, Talks, Turn
from nvgame.solvers.analyst import Analyst
from nvgame.solvers.bargaining import DealCurve
from nvgame.strategies.manufacturers.strategy import Seller

_Patience = Annotated[Number, Field(ge=0, le=1)]
_ROUNDING = 1e-5


class AlternatingOffers(Protocol):
    """The manufacturer opens, and the firms take turns. Rubinstein's bargaining game.

    Each firm plays the equilibrium of the game as it sees it. So informed firms agree at once,
    and mistaken ones may haggle. Without a deadline, talks end once both offers have been refused.
    """

    kind = "alternating_offers"
    manufacturer_patience: _Patience = 0.9
    retailer_patience: _Patience = 0.9
    deadline: Annotated[WholeNumber, Field(ge=1, le=1000)] | None = None
    """The most offers that may be made."""

    def check(self) -> None:
        if self.deadline is None and self.manufacturer_patience == self.retailer_patience == 1:
            raise InputError("is needed if both firms have a patience of 1. Add it.", "deadline")

    def check_for(self, most_partners: int) -> None:
        if most_partners > 1:
            raise InputError("alternating_offers is for pairs. Use stackelberg in this network.")

    def negotiate(
        self,
        seller: Seller,
        retailer_outlook: Callable[[], Analyst],
        contracts: tuple[Contract, ...],
    ) -> Talks:
        believed = seller.outlook()
        maker = None if believed is None else believed.recall(_Stance, self, contracts)
        buyer, turns = retailer_outlook().recall(_Stance, self, contracts), list[Turn]()
        fixed, numbers = None if maker else seller.offer(), []
        for turn in range(self.deadline or 2):
            offer = buyer.offer(turn) if turn % 2 else maker.offer(turn) if maker else fixed
            if isinstance(offer, Offer):
                answering = maker if turn % 2 else buyer
                agreed = answering is not None and answering.takes(offer, turn)
                turns.append(Turn("retailer" if turn % 2 else "manufacturer", offer, agreed))
                numbers.append(turn)
                if agreed:
                    break
        agreement = turns[-1].offer if turns and turns[-1].agreed else None
        failure = NoOffer("the firms do not agree" if turns else "no terms suit both firms")
        moves = tuple(zip(numbers, turns, strict=True))
        return Talks(
            agreement or failure,
            turns,
            partial(self._surprise, contracts, moves) if len(turns) > bool(agreement) else None,
        )

    def _surprise(
        self, contracts: tuple[Contract, ...], moves: Sequence[tuple[int, Turn]], analyst: Analyst
    ) -> float:
        stance = analyst.recall(_Stance, self, contracts)
        return sum(
            stance.distance(offer, turn) if turn % 2 else stance.takes(offer, turn) != agreed
            for turn, (_, offer, agreed) in moves
        )


class _Stance:
    """Both firms' equilibrium moves, in the game as one of them sees it. Turns count from 0."""

    def __init__(
        self, game: Game, rules: AlternatingOffers, contracts: tuple[Contract, ...]
    ) -> None:
        self._rules, self._curve = rules, DealCurve(game, contracts)
        patience = rules.manufacturer_patience, rules.retailer_patience
        self._gains = self._curve.alternating(patience, rules.deadline)
        self._replies: dict[tuple[Offer, int], bool] = {}

    def offer(self, turn: int) -> Offer | None:
        deal = self._curve.deal(self._gains[turn]) if self._gains else None
        return deal.offer if deal else None

    def takes(self, offer: Offer, turn: int) -> bool:
        """Whether the firm that is to answer would do no better by waiting."""
        if (offer, turn) not in self._replies:
            deal, slack = self._curve.valued(offer), _ROUNDING * self._curve.size
            gain = None if deal is None else (deal.retailer_gain, deal.manufacturer_gain)[turn % 2]
            self._replies[offer, turn] = offer == self.offer(turn) or (
                gain is not None and gain >= self._waiting(turn) - slack
            )
        return self._replies[offer, turn]

    def distance(self, offer: Offer, turn: int) -> float:
        """How far an offer is from its own at that turn, from 0 to 1."""
        own = self.offer(turn)
        if own is None:
            return 1.0
        terms = [(value, own.terms.get(name, 0.0)) for name, value in offer.terms.items()]
        return max(abs(first - second) / (abs(first) + abs(second) or 1) for first, second in terms)

    def _waiting(self, turn: int) -> float:
        if not self._gains or turn + 1 == self._rules.deadline:
            return 0.0
        gain = self._gains[(turn + 1) % len(self._gains)]
        if turn % 2:
            return self._rules.manufacturer_patience * self._curve.manufacturer_gain(gain)
        return self._rules.retailer_patience * gain
