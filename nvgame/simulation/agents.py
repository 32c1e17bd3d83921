"""The firms as Mesa agents. Each makes its own moves, by default as its strategy says."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, ClassVar

import mesa

from nvgame.contracts import Contract
from nvgame.core import Season
from nvgame.game.firm import Firm
from nvgame.game.moves import Answer, NoOffer, Observation, Offer, Turn
from nvgame.preferences import Preference
from nvgame.strategies.information import InformationSet
from nvgame.strategies.manufacturers.strategy import ManufacturerStrategy
from nvgame.strategies.retailers.strategy import RetailerStrategy, respond


class FirmAgent(mesa.Agent):  # type: ignore[misc]
    role: ClassVar[str]

    external = False
    """Whether its moves come from outside. The round then waits for `model.submit`."""

    def __init__(self, model: mesa.Model, name: str, firm: Firm) -> None:
        super().__init__(model)
        self.name, self._firm = name, firm
        self.turn: Turn | None = None
        """The turn of alternating offers in which it is being asked, if it is in one."""
        self.profit = self.total_profit = 0.0
        """As realised, in the latest round and in all of them."""

    @property
    def preference(self) -> Preference:
        return self._firm.preference

    def book(self, profit: float) -> None:
        self.profit += profit
        self.total_profit += profit


class Manufacturer(FirmAgent):
    """Makes offers. A subclass may override `make_offer`, `accepts`, `respond_to`, `observe`."""

    role = "manufacturer"

    def __init__(
        self,
        model: mesa.Model,
        name: str,
        strategy: ManufacturerStrategy,
        beliefs: InformationSet,
        retailers: Sequence[str],
    ) -> None:
        super().__init__(model, name, beliefs.firm)
        self.strategy, self.retailer_names = strategy, retailers
        self._places = {name: place for place, name in enumerate(retailers)}
        self.believe(beliefs)

    @property
    def contract(self) -> Contract:
        """The contract in play. Where it may choose, `beliefs.contracts` has them all."""
        return self.beliefs.contracts[0]

    def believe(self, beliefs: InformationSet) -> None:
        """Start its strategy afresh from these beliefs."""
        sellers = self.strategy.start_all(beliefs, self.model.rng)
        self.beliefs, self.sellers = beliefs, dict(zip(self.retailer_names, sellers, strict=True))

    def meet_market(self, beliefs: InformationSet) -> None:
        """Go on with its strategy under a new forecast of demand."""
        pairs = zip(self.sellers.items(), beliefs.outlets, strict=True)
        self.sellers = {name: seller.in_new_market(known) for (name, seller), known in pairs}
        self.beliefs, self._firm = beliefs, beliefs.firm

    def make_offer(self, retailer: "Retailer") -> Offer | NoOffer:
        seller = self.sellers[retailer.name]
        offer = seller.offer() if self.turn is None else seller.bargaining_offer(self.turn)
        may_edit = type(self) is not Manufacturer  # The strategy may be keeping this offer.
        return offer.copy() if may_edit and isinstance(offer, Offer) else offer

    def accepts(self, retailer: "Retailer", counteroffer: Offer) -> bool:
        assert self.turn is not None
        return self.sellers[retailer.name].takes_counteroffer(counteroffer, self.turn)

    def respond_to(self, retailer: "Retailer", offer: Offer) -> Answer:
        """Its refusal of a leading retailer's offer, or else its stock, where it chooses that."""
        known = self.beliefs.outlets[self._places[retailer.name]]
        return self.sellers[retailer.name].response_to(known, offer)

    def observe(self, retailer: "Retailer", observation: Observation) -> None:
        self.sellers[retailer.name].observe(observation)


class Retailer(FirmAgent):
    """Orders or declines. A subclass may override `respond`, `make_offer`, `choose`, `observe`."""

    role = "retailer"

    def __init__(
        self,
        model: mesa.Model,
        name: str,
        strategy: RetailerStrategy,
        beliefs: Mapping[str, InformationSet],
    ) -> None:
        self.supplier = next(iter(beliefs))
        """The name of the manufacturer whose offer it is being shown."""
        super().__init__(model, name, beliefs[self.supplier].firm)
        self.strategy, self.beliefs, self.buyer = strategy, beliefs, strategy.start(model.rng)

    def meet_market(self, beliefs: Mapping[str, InformationSet]) -> None:
        """Go on with its strategy under a new forecast of demand."""
        self.beliefs, self._firm = beliefs, beliefs[self.supplier].firm

    def view(self, manufacturer: str) -> InformationSet:
        """The game with one manufacturer, as it now sees it."""
        return self.buyer.view(self.beliefs[manufacturer])

    def respond(self, offer: Offer) -> Answer:
        """Its order, or a refusal. Under alternating offers, a refusal leads to a counteroffer."""
        return respond(self.buyer, self.view(self.supplier), offer, self.turn)

    def make_offer(self, manufacturer: Manufacturer) -> Offer | NoOffer:
        """Its offer as the leader, or its counteroffer in a turn of bargaining."""
        view = self.view(manufacturer.name)
        if self.turn is not None:
            return self.buyer.bargaining_offer(view, self.turn)
        offer = self.buyer.leading_offer(view)
        return offer.copy() if isinstance(offer, Offer) else offer

    def choose(self, offers: Mapping[str, Offer]) -> str:
        """The name of the rival manufacturer whose offer it will respond to."""
        seen = [(self.view(name), offer) for name, offer in offers.items()]
        return list(offers)[self.buyer.best_of_offers(seen)]

    def observe(self, season: Season) -> None:
        self.buyer.observe(season)


class AgentSeller:
    """An agent's `Seller` with the agent's own offers, for a protocol that calls one directly."""

    def __init__(self, manufacturer: Manufacturer, retailer: Retailer) -> None:
        self.offer = partial(manufacturer.make_offer, retailer)
        self._seller = manufacturer.sellers[retailer.name]

    def __getattr__(self, name: str) -> Any:
        return getattr(self._seller, name)
