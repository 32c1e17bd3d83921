"""Rational firms play the rounds' own negotiation until it comes to rest."""

from collections import deque
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from nvgame.contracts import Contract
from nvgame.core import cached
from nvgame.game.game import Game
from nvgame.game.outcome import Outcome
from nvgame.protocols.competition import arranged, by_retailer
from nvgame.protocols.negotiation import Negotiation
from nvgame.protocols.protocol import Protocol, Stackelberg
from nvgame.protocols.turn_taking import TurnTaking
from nvgame.scenario.chain import Chain
from nvgame.scenario.information import (
    manufacturer_information,
    negotiations_of,
    retailer_information,
)
from nvgame.strategies.information import InformationSet
from nvgame.strategies.manufacturers.rational import RationalManufacturer
from nvgame.strategies.players import ManufacturerPlayer, RetailerPlayer
from nvgame.strategies.retailers.strategy import RationalRetailer

_MOST_ROUNDS = 300
_UNCHANGED = 4
"""Rivals are at rest after so many equal rounds: a winner waits two before it raises its price."""


class Equilibrium(NamedTuple):
    negotiations: Sequence[Negotiation]
    at_rest: bool
    """Whether the rivals have stopped changing their offers."""


def equilibrium(
    chain: Chain, contracts: tuple[Contract, ...], *, beliefs: bool = True
) -> Equilibrium:
    """The equilibrium of one treatment: with the firms' beliefs, or else between informed firms."""
    profiles = (edges[0].manufacturer for edges in chain.manufacturers.values())
    believing = beliefs and any(each.belief or each.cushion for each in profiles)
    return _equilibrium(chain, contracts, believing)


def equilibrium_outcome(
    game: Game, contract: Contract, protocol: Protocol | None = None
) -> Outcome:
    """The outcome between two informed firms. By default the leader makes one offer."""
    negotiation = Negotiation("manufacturer", "retailer", game, (contract,))
    known = {"manufacturer": InformationSet(game.manufacturer, (contract,), (game,))}
    _play(protocol or Stackelberg(), [negotiation], known)
    return negotiation.outcome()


@cached
def _equilibrium(chain: Chain, contracts: tuple[Contract, ...], beliefs: bool) -> Equilibrium:
    known = {}
    for name, (edge, *_) in chain.manufacturers.items():
        profile = edge.manufacturer
        held = (profile.stated_belief, profile.cushion) if beliefs else (None, None)
        known[name] = manufacturer_information(chain, name, contracts, *held)
    negotiations = negotiations_of(chain, contracts, rational=True)
    return Equilibrium(negotiations, _play(chain.protocol, negotiations, known))


def _play(
    protocol: Protocol, negotiations: Sequence[Negotiation], known: Mapping[str, InformationSet]
) -> bool:
    """Whether play came to rest. The negotiations are left with the moves of its last round."""
    edges = _between_rational_players(protocol, negotiations, known)
    contests = [arranged(group) for group in by_retailer(edges)]
    recent: deque[object] = deque(maxlen=_UNCHANGED)
    for _ in range(_MOST_ROUNDS):
        for contest in contests:
            contest.begin()
            contest.proceed()
        recent.append([(each.offer, each.answer) for each in negotiations])
        has_rivals = len(contests) < len(edges)
        if not has_rivals or recent.count(recent[-1]) == _UNCHANGED:
            return True
        for edge in edges:
            edge.manufacturer.observe(edge.retailer, edge.negotiation.observation(0.0))
    return False


def _between_rational_players(
    protocol: Protocol, negotiations: Sequence[Negotiation], known: Mapping[str, InformationSet]
) -> list[TurnTaking]:
    """Each edge with its two players, given what each manufacturer knows."""
    rng = np.random.default_rng(0)
    partners: dict[str, list[str]] = {name: [] for name in known}
    beliefs: dict[str, dict[str, InformationSet]] = {}
    for each in negotiations:
        partners[each.manufacturer].append(each.retailer)
        informed = retailer_information(each.game, each.contracts, True)
        beliefs.setdefault(each.retailer, {})[each.manufacturer] = informed
    manufacturers = {
        name: ManufacturerPlayer(name, RationalManufacturer(), known[name], partners[name], rng)
        for name in known
    }
    retailers = {
        name: RetailerPlayer(name, RationalRetailer(), own, rng) for name, own in beliefs.items()
    }
    return [
        TurnTaking(protocol, each, manufacturers[each.manufacturer], retailers[each.retailer])
        for each in negotiations
    ]
