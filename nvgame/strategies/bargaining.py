"""Rubinstein's equilibrium of alternating offers, in the game as one firm believes it to be."""

from collections.abc import Sequence

from nvgame.contracts import Contract
from nvgame.core import cached
from nvgame.game.game import Game
from nvgame.game.moves import NoOffer, Offer, Proposal, Turn
from nvgame.solvers.bargaining import DealCurve
from nvgame.strategies.information import InformationSet

_NO_TERMS = NoOffer("no terms suit both firms")
_SLACK = 1e-5
"""The interpolated frontier is good to this share of the surplus."""


def equilibrium_offer(believed: InformationSet, turn: Turn) -> Offer | NoOffer:
    """The equilibrium offer in this turn, or a `NoOffer` if no terms suit both firms.

    It leaves the other firm just what it would get by waiting to make its own.
    """
    curve, gains = _equilibrium(believed.game, believed.contracts, turn.patience, turn.deadline)
    deal = curve.deal(gains[turn.number]) if gains else None
    return deal.offer.copy() if deal else _NO_TERMS


@cached
def beats_waiting(believed: InformationSet, offer: Offer, turn: Turn) -> bool:
    """Whether the firm that is to respond in this turn would do no better by refusing."""
    if offer == equilibrium_offer(believed, turn):
        return True
    curve, gains = _equilibrium(believed.game, believed.contracts, turn.patience, turn.deadline)
    deal = curve.valued(offer)
    if deal is None:
        return False
    manufacturer_responds = turn.number % 2 == 1
    manufacturer_patience, retailer_patience = turn.patience
    next_turn = turn.number + 1
    gain_by_waiting = 0.0
    if gains and next_turn != turn.deadline:
        retailer_gain_next = gains[next_turn % len(gains)]
        if manufacturer_responds:
            gain_by_waiting = manufacturer_patience * curve.manufacturer_gain(retailer_gain_next)
        else:
            gain_by_waiting = retailer_patience * retailer_gain_next
    gain = deal.manufacturer_gain if manufacturer_responds else deal.retailer_gain
    return gain >= gain_by_waiting - _SLACK * curve.size


def unexplained_moves(proposals: Sequence[Proposal], believed: InformationSet) -> float:
    """About how many of the retailer's moves would have been different in the believed game.

    A yes or no that differs counts 1, and a counteroffer counts its distance from the
    equilibrium's, which is at most 1.
    """
    differences: list[float] = []
    for _, offer, agreed, turn in proposals:
        if turn is None:
            continue
        if turn.number % 2 == 1:  # The retailer made this offer.
            differences.append(_distance(offer, equilibrium_offer(believed, turn)))
        else:
            differences.append(beats_waiting(believed, offer, turn) != agreed)
    return sum(differences)


@cached
def _equilibrium(
    game: Game, contracts: tuple[Contract, ...], patience: tuple[float, float], deadline: int | None
) -> tuple[DealCurve, list[float]]:
    """The frontier of deals, and the retailer's gain from each turn's equilibrium offer.

    Without a deadline there are two gains, which repeat.
    """
    curve = DealCurve(game, contracts)
    return curve, curve.alternating(patience, deadline)


def _distance(offer: Offer, other: Offer | NoOffer) -> float:
    """The largest relative difference in any term, from 0 for the same terms to 1."""
    if isinstance(other, NoOffer):
        return 1.0
    terms = [(value, other.terms.get(name, 0.0)) for name, value in offer.terms.items()]
    return max(abs(first - second) / (abs(first) + abs(second) or 1) for first, second in terms)
