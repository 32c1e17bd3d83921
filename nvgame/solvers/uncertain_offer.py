"""The best offer of a manufacturer who holds several retailers possible.

It maximises the score of one mixed profit: with each candidate's probability, the profit from that
candidate's response, or nothing if it declines. A candidate who errs has many responses, and the
profit is mixed over those too.
"""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from nvgame.contracts import Contract
from nvgame.core import Profit, cached
from nvgame.core.paired import mixed
from nvgame.core.tolerances import MET, SEARCHED
from nvgame.game.game import Game
from nvgame.game.moves import NoOffer, Offer
from nvgame.game.split import Split
from nvgame.numerics import Array, best_index
from nvgame.solvers.best_offer import best_offer
from nvgame.solvers.best_response import best_response, best_responses
from nvgame.solvers.common_offer import best_common_offer
from nvgame.solvers.erring_response import random_response
from nvgame.solvers.pooled_offers import best_of_contracts

Candidates: TypeAlias = tuple[tuple[Game, float], ...]
"""Games that differ in the retailer, the likeliest first, each with its probability."""
_MOST_STARTS = 50
"""The search starts from the best offer for each of at most so many of the likeliest."""


def best_uncertain_offer(
    candidates: Candidates, contracts: tuple[Contract, ...]
) -> Offer | NoOffer:
    """The best offer under any of these contracts or, if there is no deal to be had, the reason.

    The manufacturer's own reservation is that of the likeliest game.
    """
    likeliest, _ = candidates[0]
    return _best(likeliest, candidates, contracts)


def mixed_profit(candidates: Candidates, deals: Sequence[tuple[Split, Array]]) -> Profit:
    """The manufacturer's profit over all candidates, from a split and orders for each of them."""
    pairs = zip(candidates, deals, strict=True)
    parts = [game.manufacturer_profit(*deal) for (game, _), deal in pairs]
    return mixed(parts, [chance for _, chance in candidates])


def foreseen_profit(candidates: Candidates, splits: Sequence[Split]) -> Profit:
    """The manufacturer's profit over all candidates, as each would respond to its split."""
    parts = []
    for (game, _), split in zip(candidates, splits, strict=True):
        if game.retailer_errs:
            parts.append(random_response(game, split).profit(game, "manufacturer"))
        else:
            parts.append(game.manufacturer_profit(*best_responses(game, split)[:2]))
    return mixed(parts, [chance for _, chance in candidates])


@cached
def _best(first: Game, candidates: Candidates, contracts: tuple[Contract, ...]) -> Offer | NoOffer:
    """The result of `best_uncertain_offer`, cached on `first`, which is the likeliest game."""
    if len(candidates) == 1 and not first.retailer_errs:
        return best_of_contracts(first, contracts)
    games = [game for game, _ in candidates]
    chances = [chance for _, chance in candidates]

    def total(searched: Sequence[Game], splits: list[Split]) -> Profit:
        return foreseen_profit(tuple(zip(searched, chances, strict=True)), splits)

    found = []
    for contract in contracts:
        tailored = [best_offer(game, contract) for game in games[:_MOST_STARTS]]
        starts = [offer for offer in tailored if isinstance(offer, Offer)]
        found.append(best_common_offer(games, contract, first.manufacturer, total, starts))
    offer, keys = found[best_index([keys for _, keys in found], SEARCHED)]
    if all(_surely_refuses(game, offer) for game in games):
        if None not in first.space(offer.contract).fixed().values():
            return offer  # Terms that the user has fixed are put to the retailer all the same.
        return NoOffer("no terms suit the manufacturer and any retailer that it holds possible")
    if np.max(keys[0]) < -MET:
        return NoOffer("the manufacturer expects no terms to meet its reservation or bounds")
    return offer


def _surely_refuses(game: Game, offer: Offer) -> bool:
    """Whether this game's retailer has no real chance of accepting the offer."""
    if not game.retailer_errors.acceptance_noise:
        return best_response(game, offer).refusal is not None
    response = random_response(game, offer.split(game.market))
    return response.expected(response.accepts).item() < MET
