"""Rational firms play the rounds' own negotiation until it comes to rest."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from nvgame.contracts import Contract
from nvgame.core import cached
from nvgame.game.game import Game
from nvgame.game.outcome import Outcome
from nvgame.protocols.checks import checked
from nvgame.protocols.competition import by_retailer, negotiate
from nvgame.protocols.negotiation import Negotiation, Request
from nvgame.protocols.protocol import Protocol, Stackelberg
from nvgame.scenario import Scenario
from nvgame.scenario.information import (
    manufacturer_information,
    negotiations_of,
    retailer_information,
)
from nvgame.strategies.information import InformationSet
from nvgame.strategies.manufacturers.rational import RationalManufacturer
from nvgame.strategies.manufacturers.strategy import Seller
from nvgame.strategies.retailers.strategy import Buyer, respond

_MOST_ROUNDS = 300
_UNCHANGED = 4
"""Rivals are at rest after so many equal rounds: a winner waits two before it raises its price."""


class Equilibrium(NamedTuple):
    negotiations: Sequence[Negotiation]
    at_rest: bool
    """Whether the rivals have stopped changing their offers."""


def equilibrium(
    scenario: Scenario, contracts: tuple[Contract, ...], *, beliefs: bool = True
) -> Equilibrium:
    """Of one treatment: with the scenario's beliefs, or else between fully informed firms."""
    profiles = (edges[0].manufacturer for edges in scenario.manufacturers.values())
    believing = beliefs and any(each.belief or each.cushion for each in profiles)
    return _equilibrium(scenario, contracts, believing)


def equilibrium_outcome(
    game: Game, contract: Contract, protocol: Protocol | None = None
) -> Outcome:
    """Between two informed firms. By default the leader makes one offer."""
    negotiation = Negotiation("manufacturer", "retailer", game, (contract,))
    known = {"manufacturer": InformationSet(game.manufacturer, (contract,), (game,))}
    _play(protocol or Stackelberg(), [negotiation], known)
    return negotiation.outcome()


@cached
def _equilibrium(scenario: Scenario, contracts: tuple[Contract, ...], beliefs: bool) -> Equilibrium:
    known = {}
    for name, (edge, *_) in scenario.manufacturers.items():
        held = (edge.manufacturer.belief, edge.manufacturer.cushion) if beliefs else (None, None)
        known[name] = manufacturer_information(scenario, name, contracts, *held)
    negotiations = negotiations_of(scenario, contracts, rational=True)
    return Equilibrium(negotiations, _play(scenario.play.protocol, negotiations, known))


def _play(
    protocol: Protocol, negotiations: Sequence[Negotiation], known: Mapping[str, InformationSet]
) -> bool:
    """Play until nothing changes, and say whether that came about."""
    rng, buyer, retailers = np.random.default_rng(0), Buyer(), by_retailer(negotiations)
    started = {name: iter(RationalManufacturer().start_all(known[name], rng)) for name in known}
    sellers = {each: next(started[each.manufacturer]) for each in negotiations}
    views = {each: retailer_information(each.game, each.contracts, True) for each in negotiations}
    recent: list[object] = []
    for _ in range(_MOST_ROUNDS):
        requests, move = negotiate(protocol, retailers), None
        with suppress(StopIteration):
            while request := requests.send(move):
                seller = sellers[request.negotiation]
                move = checked(request, _move(request, protocol, seller, buyer, views))
        recent = [*recent[1 - _UNCHANGED :], [(each.offer, each.answer) for each in negotiations]]
        if len(retailers) == len(negotiations) or recent.count(recent[-1]) == _UNCHANGED:
            return True
        for negotiation, seller in sellers.items():
            seller.observe(negotiation.observation(0.0))
    return False


def _move(
    request: Request,
    protocol: Protocol,
    seller: Seller,
    buyer: Buyer,
    views: Mapping[Negotiation, InformationSet],
) -> object:
    """What the Mesa agents would do if they were rational."""
    negotiation, offer, turn = request.negotiation, request.offer, request.turn
    view = views[negotiation]
    match request.move:
        case "offer":
            return seller.offer() if turn is None else seller.bargaining_offer(turn)
        case "answer" if offer:
            return respond(buyer, view, offer, turn)
        case "acceptance" if offer and turn:
            return seller.takes_counteroffer(offer, turn)
        case "counteroffer":
            return buyer.bargaining_offer(view, turn) if turn else buyer.leading_offer(view)
        case "response" if offer:
            return seller.response_to(seller.outlook() or view, offer)
        case "choice" if offers := request.offers:
            rivals = {each.manufacturer: views[each] for each in negotiation.group}
            return list(offers)[buyer.best_of_offers([(rivals[n], o) for n, o in offers.items()])]
    return protocol.negotiate(seller, lambda: view, negotiation.contracts)
