"""What each firm of a scenario knows before play."""

from dataclasses import replace
from math import fsum
from statistics import fmean

import numpy as np

from nvgame.contracts import Contract
from nvgame.core import cached
from nvgame.game.firm import Firm
from nvgame.game.game import Game
from nvgame.game.moves import deal_profits
from nvgame.preferences import Preference, RiskNeutral
from nvgame.protocols.negotiation import Negotiation
from nvgame.scenario.chain import Chain
from nvgame.scenario.profiles import ManufacturerProfile
from nvgame.solvers.reservations import believed_game, set_up, wholesale_deal
from nvgame.strategies.belief import Belief, Candidate
from nvgame.strategies.information import InformationSet
from nvgame.strategies.manufacturers.planning import total_profit


def negotiations_of(
    chain: Chain, contracts: tuple[Contract, ...], rational: bool = False
) -> list[Negotiation]:
    """The edges before play. A `rational` retailer is informed, whatever its own strategy."""
    common_games = {
        name: [edge.game for edge in edges] if chain.one_for_all else []
        for name, edges in chain.manufacturers.items()
    }
    return [
        Negotiation(
            *edge.names,
            edge.game,
            contracts,
            rational or edge.retailer.strategy.informed,
            common_games[edge.names[0]],
        )
        for edge in chain.edges
    ]


def manufacturer_beliefs(
    chain: Chain, name: str, contracts: tuple[Contract, ...]
) -> InformationSet:
    """What a manufacturer believes in the rounds. An uninformed one takes retailers for neutral."""
    profile = chain.manufacturers[name][0].manufacturer
    belief = profile.stated_belief or (None if profile.strategy.informed else RiskNeutral())
    return manufacturer_information(chain, name, contracts, belief, profile.cushion)


def retailer_beliefs(
    chain: Chain, name: str, contracts: tuple[Contract, ...]
) -> dict[str, InformationSet]:
    """What a retailer believes in the rounds, by the name of each of its manufacturers."""
    return {
        edge.names[0]: retailer_information(edge.game, contracts, edge.retailer.strategy.informed)
        for edge in chain.retailers[name]
    }


def manufacturer_information(
    chain: Chain,
    name: str,
    contracts: tuple[Contract, ...],
    belief: Preference | Belief | None,
    cushion: float | None,
) -> InformationSet:
    """What a manufacturer knows who has this belief about every retailer, or else knows them."""
    return _information(chain, _first_alike(chain)[name], contracts, belief, cushion)


@cached
def _first_alike(chain: Chain) -> dict[str, str]:
    """For each manufacturer, the first like one with the same retailers, whose work it shares."""
    firsts: dict[object, str] = {}
    return {
        name: firsts.setdefault(tuple((edge.game, edge.names[1]) for edge in edges), name)
        for name, edges in chain.manufacturers.items()
    }


@cached
def _information(
    chain: Chain,
    name: str,
    contracts: tuple[Contract, ...],
    belief: Preference | Belief | None,
    cushion: float | None,
) -> InformationSet:
    edges = chain.manufacturers[name]
    doubts = belief.chances if isinstance(belief, Belief) else []
    likeliest = doubts[0][0] if isinstance(belief, Belief) else belief
    if isinstance(likeliest, Candidate):
        likeliest = likeliest.preference
    elif len(doubts) == 1:
        doubts = []
    known_edges = [(edge.believed_on or edge) if belief else edge for edge in edges]
    games = tuple(believed_game(edge.game, likeliest, cushion or 0.0) for edge in known_edges)
    known = InformationSet(
        games[0].manufacturer,
        contracts,
        games,
        tuple(edge.loading for edge in edges),
        chain.one_for_all,
        chain.undercut,
    )
    names = tuple(edge.names[1] for edge in edges)
    known = replace(known, names=names, candidates=tuple(doubts))
    return known if len(edges) == 1 else _for_total_profit(known, edges[0].manufacturer)


def retailer_information(
    game: Game, contracts: tuple[Contract, ...], informed: bool
) -> InformationSet:
    """One who is not informed takes the manufacturer to be risk-neutral."""
    believed = game if informed else game.with_neutral_manufacturer()
    return InformationSet(game.retailer, contracts, (believed,))


def _for_total_profit(known: InformationSet, profile: ManufacturerProfile) -> InformationSet:
    """With the manufacturer's target and reservation set for its total over all its retailers."""
    markets = [game.market for game in known.games]
    preference = profile.preference.anchored(
        fsum(market.best_profit for market in markets), fmean(m.price - m.cost for m in markets)
    )
    default = preference.default_reservation(deal_profits(markets[0], None, 0.0)[1])
    firm = Firm(preference, default, fsum(market.typical_profit for market in markets), default)
    known = replace(known, firm=firm)
    rule = profile.reservation
    if any(market.prices.manufacturer_goodwill for market in markets):
        default = preference.default_reservation(total_profit(known, [(None, 0.0)] * len(markets)))
        firm = replace(firm, default_reservation=default)
    if rule == "wholesale":
        deals = [wholesale_deal(_with_default_reservations(game)) for game in known.games]
        rule = float(preference.score(total_profit(known, deals)))
    least = default if rule is None else -np.inf if rule == "none" else float(rule)
    return replace(known, firm=replace(firm, reservation=least))


@cached
def _with_default_reservations(game: Game) -> Game:
    return set_up(
        game.market, (game.manufacturer.preference, None), (game.retailer.preference, None)
    )
