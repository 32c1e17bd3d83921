"""A firm as a player: what it knows, and the moves that its strategy makes of that.

`solve` plays with these as they are, and the Mesa agents are subclasses of them.
"""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, TypeVar

import numpy as np

from nvgame.contracts import Contract
from nvgame.core import Role, Season
from nvgame.game.moves import Answer, NoOffer, Observation, Offer, Turn
from nvgame.preferences import Preference
from nvgame.strategies.information import InformationSet
from nvgame.strategies.manufacturers.strategy import ManufacturerStrategy, Seller
from nvgame.strategies.retailers.strategy import RetailerStrategy

_Partner = TypeVar("_Partner")


class Player:
    """What the two firms have in common."""

    role: ClassVar[Role]
    name: str

    external = False
    """Whether its moves come from outside. Its match then waits for `model.submit`."""
    text_seat: Any = None
    """What makes its moves in words, in place of its methods, if anything does."""
    turn: Turn | None = None
    """The turn of alternating offers in which it is being asked, if it is in one."""

    def perceive(self, partner: _Partner) -> _Partner:
        """The other firm, as this one's methods are shown it."""
        return partner


class ManufacturerPlayer(Player):
    """Makes offers to each of its retailers, through one `Seller` for each."""

    role = "manufacturer"
    beliefs: InformationSet
    _may_edit_offers: ClassVar[bool] = False
    """Whether a subclass's `make_offer` may change the offer that this class's gives it."""

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        cls._may_edit_offers = not cls.__module__.startswith("nvgame.")

    def __init__(
        self,
        name: str,
        strategy: ManufacturerStrategy,
        beliefs: InformationSet,
        retailers: Sequence[str],
        rng: np.random.Generator,
    ) -> None:
        self.name = name
        self.start_strategy(strategy, beliefs, retailers, rng)

    @property
    def strategy(self) -> ManufacturerStrategy:
        return self._strategy

    @property
    def preference(self) -> Preference:
        return self.beliefs.firm.preference

    @property
    def contract(self) -> Contract:
        """The contract in play. Where it may choose, `beliefs.contracts` has them all."""
        return self.beliefs.contracts[0]

    def start_strategy(
        self,
        strategy: ManufacturerStrategy,
        beliefs: InformationSet,
        retailers: Sequence[str],
        rng: np.random.Generator,
    ) -> None:
        """Start a strategy afresh. The beliefs have a game for each of the named retailers."""
        self.sellers = dict(zip(retailers, strategy.start_all(beliefs, rng), strict=True))
        self._strategy = strategy
        self._resting: dict[InformationSet, Seller] = {}
        """In a population, its seller for each kind of partner that it has met before."""
        self.retailer_names = retailers
        self._hold(beliefs)

    def meet_market(self, beliefs: InformationSet) -> None:
        """Go on with its strategy under a new forecast of demand."""
        self._hold(beliefs)
        self.sellers = {
            name: seller.in_new_market(self.information_about(name))
            for name, seller in self.sellers.items()
        }

    def meet_retailer(self, name: str, beliefs: InformationSet, rng: np.random.Generator) -> None:
        """Take a new, only partner. One seller serves all of whom it has these same beliefs."""
        (seller,) = self.sellers.values()
        if beliefs is not self.beliefs:
            self._resting[self.beliefs] = seller
            seller = self._resting.get(beliefs) or self._strategy.start_all(beliefs, rng)[0]
        self.sellers = {name: seller}
        self.retailer_names = (name,)
        self.beliefs = beliefs
        self._information = {name: beliefs.outlets[0]}

    def information_about(self, retailer: str) -> InformationSet:
        """What it believes of its game with one retailer."""
        return self._information[retailer]

    def make_offer(self, retailer: "RetailerPlayer") -> Offer | NoOffer:
        """Its offer as the leader, or in a turn of bargaining."""
        seller = self.sellers[retailer.name]
        offer = seller.offer() if self.turn is None else seller.bargaining_offer(self.turn)
        return _editable(offer) if self._may_edit_offers else offer

    def accepts(self, retailer: "RetailerPlayer", counteroffer: Offer) -> bool:
        """Whether it takes the retailer's offer in a turn of bargaining."""
        assert self.turn is not None
        return self.sellers[retailer.name].takes_counteroffer(counteroffer, self.turn)

    def respond_to(self, retailer: "RetailerPlayer", offer: Offer) -> Answer:
        """Its refusal of a leading retailer's offer, or else its stock, where it chooses that."""
        return self.sellers[retailer.name].response_to(self.information_about(retailer.name), offer)

    def observe(self, retailer: "RetailerPlayer", observation: Observation) -> None:
        """Take in its round with one retailer."""
        self.sellers[retailer.name].observe(observation)

    def _hold(self, beliefs: InformationSet) -> None:
        """Keep these beliefs, and the part of them that is about each retailer."""
        self.beliefs = beliefs
        self._information = dict(zip(self.retailer_names, beliefs.outlets, strict=True))


class RetailerPlayer(Player):
    """Responds to offers, through one `Buyer` for all its manufacturers."""

    role = "retailer"

    def __init__(
        self,
        name: str,
        strategy: RetailerStrategy,
        beliefs: Mapping[str, InformationSet],
        rng: np.random.Generator,
    ) -> None:
        self.name = name
        self.supplier = next(iter(beliefs))
        """The name of the manufacturer whose offer it is being shown."""
        self.beliefs = beliefs
        """What it believes of its game with each manufacturer, by name."""
        self.start_strategy(strategy, rng)

    @property
    def strategy(self) -> RetailerStrategy:
        return self._strategy

    @property
    def preference(self) -> Preference:
        return self.beliefs[self.supplier].firm.preference

    def start_strategy(self, strategy: RetailerStrategy, rng: np.random.Generator) -> None:
        """Start a strategy afresh."""
        self.buyer = strategy.start(rng)
        self._strategy = strategy

    def meet_market(self, beliefs: Mapping[str, InformationSet]) -> None:
        """Go on with its strategy under other beliefs, such as a new forecast of demand."""
        self.beliefs = beliefs
        if self.supplier not in beliefs:
            self.supplier = next(iter(beliefs))

    def view(self, manufacturer: str) -> InformationSet:
        """Its information set with one manufacturer, after whatever its strategy has learnt."""
        return self.buyer.view(self.beliefs[manufacturer])

    def respond(self, offer: Offer) -> Answer:
        """Its order, or a refusal. Under alternating offers, a refusal leads to a counteroffer."""
        believed = self.view(self.supplier)
        if self.turn is None or self.buyer.takes_offer(believed, offer, self.turn):
            return self.buyer.answer(believed, offer)
        return Answer(refusal="the retailer holds out for better terms")

    def make_offer(self, manufacturer: ManufacturerPlayer) -> Offer | NoOffer:
        """Its offer as the leader, or its counteroffer in a turn of bargaining."""
        believed = self.view(manufacturer.name)
        if self.turn is None:
            return _editable(self.buyer.leading_offer(believed))
        return self.buyer.bargaining_offer(believed, self.turn)

    def choose(self, offers: Mapping[str, Offer]) -> str:
        """The name of the rival manufacturer whose offer it will respond to."""
        seen = [(self.view(name), offer) for name, offer in offers.items()]
        return list(offers)[self.buyer.best_of_offers(seen)]

    def observe(self, season: Season) -> None:
        """Take in the season."""
        self.buyer.observe(season)


def _editable(offer: Offer | NoOffer) -> Offer | NoOffer:
    """A copy that a subclass may change, since a strategy may be keeping the offer itself."""
    return offer.copy() if isinstance(offer, Offer) else offer
