"""What a match between two kinds of firm needs, worked out once for all such pairs."""

from typing import NamedTuple

from nvgame.contracts import Contract
from nvgame.scenario.chain import Chain
from nvgame.scenario.firm_type import Traits
from nvgame.scenario.information import manufacturer_beliefs, retailer_information
from nvgame.scenario.profiles import RetailerProfile
from nvgame.scenario.type_games import TypeGames
from nvgame.simulation.judge import Judge
from nvgame.strategies.belief import POPULATION, Belief
from nvgame.strategies.information import InformationSet

_MOST_KEPT = 50_000
"""Where every firm is unlike the others, pairs seldom meet again, and memory must not grow."""
_JUDGEMENTS_KEPT = 2000


class Pairing(NamedTuple):
    """The judge of two firms' true game, and what each of them believes."""

    judge: Judge
    manufacturer_beliefs: InformationSet
    retailer_beliefs: InformationSet


class Pairings:
    """The pairings of one model.

    A manufacturer gets the very same beliefs about all partners that it cannot tell apart.
    """

    def __init__(self, games: TypeGames, contracts: tuple[Contract, ...]) -> None:
        self._games = games
        self._contracts = contracts
        self.mix = games.first_mix
        self._pairings: dict[tuple[Traits, Traits], Pairing] = {}
        self._judges: dict[Chain, Judge] = {}
        self._beliefs: dict[tuple[Traits, RetailerProfile], InformationSet] = {}

    def between(self, manufacturer: Traits, retailer: Traits) -> Pairing:
        """The pairing of two firms with these traits."""
        found = self._pairings.get((manufacturer, retailer))
        if found is None:
            if len(self._pairings) >= _MOST_KEPT:
                self._pairings.clear()
                self._judges.clear()
            judge = self._judge(self._games.true_chain(manufacturer, retailer))
            informed = retailer.profile.strategy.informed
            found = self._pairings[manufacturer, retailer] = Pairing(
                judge,
                self.beliefs_of(manufacturer, retailer),
                retailer_information(judge.game, self._contracts, informed),
            )
        return found

    def beliefs_of(self, manufacturer: Traits, retailer: Traits) -> InformationSet:
        """What a manufacturer believes of its game with a retailer."""
        seen = self._games.retailer_as_seen(manufacturer, retailer)
        if (manufacturer, seen) not in self._beliefs:
            chain = self._games.seen_chain(manufacturer, seen, self.mix)
            beliefs = manufacturer_beliefs(chain, "manufacturer", self._contracts)
            self._beliefs[manufacturer, seen] = beliefs
        return self._beliefs[manufacturer, seen]

    def change_mix(self, mix: Belief) -> None:
        """Take this as the mix of retailers, and forget the beliefs that rested on the last."""
        self.mix = mix
        self._pairings.clear()
        for manufacturer, seen in list(self._beliefs):
            if manufacturer.profile.belief == POPULATION:
                del self._beliefs[manufacturer, seen]

    def _judge(self, chain: Chain) -> Judge:
        """The one judge of a chain's only edge."""
        if chain not in self._judges:
            self._judges[chain] = Judge(
                chain, chain.edges[0], self._contracts, memory=_JUDGEMENTS_KEPT, logs_expected=True
            )
        return self._judges[chain]
