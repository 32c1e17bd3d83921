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


def equilibrium_offer(view: InformationSet, turn: Turn) -> Offer | NoOffer:
    """The offer that leaves the other firm just what waiting for its own would."""
    curve, gains = _equilibrium(view.game, view.contracts, turn.patience, turn.deadline)
    deal = curve.deal(gains[turn.number]) if gains else None
    return deal.offer.copy() if deal else _NO_TERMS


@cached
def beats_waiting(view: InformationSet, offer: Offer, turn: Turn) -> bool:
    """Whether the firm that is to respond in this turn would do no better by refusing."""
    if offer == equilibrium_offer(view, turn):
        return True
    curve, gains = _equilibrium(view.game, view.contracts, turn.patience, turn.deadline)
    if (deal := curve.valued(offer)) is None:
        return False
    waiting = 0.0
    following = turn.number + 1
    if gains and following != turn.deadline:
        later = gains[following % len(gains)]
        waiting = (turn.patience[1] * later, turn.patience[0] * curve.manufacturer_gain(later))[
            turn.number % 2
        ]
    gain = (deal.retailer_gain, deal.manufacturer_gain)[turn.number % 2]
    return gain >= waiting - _SLACK * curve.size


def unexplained_moves(proposals: Sequence[Proposal], view: InformationSet) -> float:
    """About how many of the retailer's moves would have been different in this game."""
    return sum(
        _distance(offer, equilibrium_offer(view, turn))
        if turn.number % 2
        else beats_waiting(view, offer, turn) != agreed
        for _, offer, agreed, turn in proposals
        if turn is not None
    )


@cached
def _equilibrium(
    game: Game, contracts: tuple[Contract, ...], patience: tuple[float, float], deadline: int | None
) -> tuple[DealCurve, list[float]]:
    curve = DealCurve(game, contracts)
    return curve, curve.alternating(patience, deadline)


def _distance(offer: Offer, other: Offer | NoOffer) -> float:
    """From 0 for the same terms to 1."""
    if isinstance(other, NoOffer):
        return 1.0
    terms = [(value, other.terms.get(name, 0.0)) for name, value in offer.terms.items()]
    return max(abs(first - second) / (abs(first) + abs(second) or 1) for first, second in terms)
