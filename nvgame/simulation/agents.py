"""The firms as Mesa agents. Each makes its own moves, by default as its strategy says."""

from collections.abc import Mapping, Sequence
from functools import partial
from types import MappingProxyType
from typing import Any, NamedTuple

import mesa
import numpy as np

from nvgame.core import InputError
from nvgame.preferences import Preference
from nvgame.simulation.believed_partner import BelievedPartner
from nvgame.strategies.information import InformationSet
from nvgame.strategies.manufacturers.rational import RationalManufacturer
from nvgame.strategies.manufacturers.strategy import ManufacturerStrategy
from nvgame.strategies.players import ManufacturerPlayer, RetailerPlayer
from nvgame.strategies.retailers.strategy import RationalRetailer, RetailerStrategy


class FirmAgent(mesa.Agent):  # type: ignore[misc]
    """What the two agents add to a player: accounts, and keys that can be assigned."""

    profit = 0.0
    """As realised in the latest round."""
    total_profit = 0.0
    class_keys: Mapping[str, Any] = MappingProxyType({})
    """A `preference` or `strategy` that its class sets, unless one has been assigned since."""

    def __init_subclass__(cls, **keywords: Any) -> None:
        """Move a plain `preference` or `strategy` to `class_keys`: it would hide the property."""
        super().__init_subclass__(**keywords)
        for key in ("preference", "strategy"):
            if not isinstance(value := getattr(cls, key), property):
                cls.class_keys = {**cls.class_keys, key: value}
                setattr(cls, key, getattr(FirmAgent, key))

    @property
    def preference(self) -> Preference:
        """Its true preference. One that is assigned holds from the next move."""
        return super().preference

    @preference.setter
    def preference(self, preference: Any) -> None:
        self._assign("preference", preference)

    @property
    def strategy(self) -> Any:
        """How it makes its moves. One that is assigned starts afresh at the next move."""
        return super().strategy

    @strategy.setter
    def strategy(self, strategy: Any) -> None:
        self._assign("strategy", strategy)

    def book(self, profit: float) -> None:
        """Add a match's profit to its accounts."""
        self.profit += profit
        self.total_profit += profit

    def _assign(self, key: str, value: Any) -> None:
        """Have the model change one of its keys."""
        self.model.change_firm(self, **{key: value})
        self.class_keys = {name: each for name, each in self.class_keys.items() if name != key}


class Manufacturer(FirmAgent, ManufacturerPlayer):
    """Makes offers. A subclass may override `make_offer`, `accepts`, `respond_to`, `observe`."""

    def __init__(
        self,
        model: mesa.Model,
        name: str,
        strategy: ManufacturerStrategy,
        beliefs: InformationSet,
        retailers: Sequence[str],
    ) -> None:
        mesa.Agent.__init__(self, model, name, strategy, beliefs, retailers, model.rng)

    def believe(self, beliefs: InformationSet) -> None:
        """Start its strategy afresh from these beliefs."""
        self.start_strategy(self.strategy, beliefs, self.retailer_names, self.model.rng)

    def perceive(self, partner: Any) -> Any:
        """The retailer as its methods are shown it: the agent itself, if it knows its preference.

        Otherwise it is a stand-in with the believed preference, so that a subclass cannot read the
        true one.
        """
        if type(self) is Manufacturer:  # Its own methods read nothing but the name.
            return partner
        believed = self.information_about(partner.name)
        if believed.game.retailer.preference == partner.preference and not believed.candidates:
            return partner
        return BelievedPartner(
            partner, partial(_believed_retailer, self.name, partner.name, believed)
        )


class Retailer(FirmAgent, RetailerPlayer):
    """Orders or declines. A subclass may override `respond`, `make_offer`, `choose`, `observe`."""

    def __init__(
        self,
        model: mesa.Model,
        name: str,
        strategy: RetailerStrategy,
        beliefs: Mapping[str, InformationSet],
    ) -> None:
        mesa.Agent.__init__(self, model, name, strategy, beliefs, model.rng)

    def perceive(self, partner: Any) -> Any:
        """The manufacturer as its methods are shown it: the agent itself, if it is `informed`.

        Otherwise it is a stand-in with the believed preference, so that a subclass cannot read the
        true one.
        """
        if type(self) is Retailer or self.strategy.informed:
            return partner
        believed = self.beliefs[partner.name]
        player = partial(_believed_manufacturer, partner.name, self.name, believed)
        return BelievedPartner(partner, player)


class AgentClasses(NamedTuple):
    """The classes of a model's agents."""

    manufacturer: type[Manufacturer] = Manufacturer
    retailer: type[Retailer] = Retailer

    def check(self) -> None:
        """Raise an InputError unless each is a subclass of the right agent."""
        for role, given, base in zip(self._fields, self, AgentClasses(), strict=True):
            if not (isinstance(given, type) and issubclass(given, base)):
                problem = f"should be a subclass of nvgame.{base.__name__}."
                raise InputError(problem, f"{role}_class")


def _believed_retailer(manufacturer: str, name: str, believed: InformationSet) -> RetailerPlayer:
    """The rational retailer that a manufacturer believes it faces."""
    game = believed.game
    beliefs = {manufacturer: InformationSet(game.retailer, believed.contracts, (game,))}
    return RetailerPlayer(name, RationalRetailer(), beliefs, np.random.default_rng(0))


def _believed_manufacturer(
    name: str, retailer: str, believed: InformationSet
) -> ManufacturerPlayer:
    """The rational manufacturer that a retailer believes it faces."""
    game = believed.game
    beliefs = InformationSet(game.manufacturer, believed.contracts, (game,))
    rng = np.random.default_rng(0)
    return ManufacturerPlayer(name, RationalManufacturer(), beliefs, [retailer], rng)
