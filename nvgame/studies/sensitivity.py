"""How the cost of mistaking the retailer grows with the error, and what the truth is worth."""

from dataclasses import dataclass

import numpy as np

from nvgame.contracts import Contract
from nvgame.core import Profit
from nvgame.core.paired import mixed
from nvgame.game.cash_value import preferred_by
from nvgame.game.game import Game
from nvgame.game.moves import Deal, NoOffer, Offer, deal_profits
from nvgame.numerics import Array
from nvgame.preferences import InequityAverse, Preference
from nvgame.solvers.best_offer import best_offer
from nvgame.solvers.best_response import best_response
from nvgame.solvers.reservations import believed_game
from nvgame.solvers.uncertain_offer import best_uncertain_offer
from nvgame.studies.revision import deal_of, harms, revise

_ERRORS = (0.0, 0.01, 0.25, 0.5, 0.75, 1.0, 1.5, 2.0)


@dataclass(frozen=True)
class Sensitivity:
    """For one contract and one offer, with only the retailer mistaken."""

    contract: str
    errors: tuple[float, ...]
    """As multiples of the scenario's. Any at which the scores cannot be blended is left out."""
    losses: tuple[float, ...]
    revised_losses: tuple[float, ...]
    """The manufacturer's, at each error."""
    value_of_information: float
    """What it would pay to learn the truth, if it held that and the assumption equally likely."""


class _Blend(Preference):
    """The assumed score, plus so many times the true score's difference from it."""

    cash_additive = True
    assumed: Preference
    true: Preference
    error: float

    @property
    def reads_only_moments(self) -> bool:  # type: ignore[override]
        return self.assumed.reads_only_moments and self.true.reads_only_moments

    def score(self, profit: Profit) -> Array:
        assumed = self.assumed.score(profit)
        return assumed + self.error * (self.true.score(profit) - assumed)


def sensitivity_of(game: Game, assumed: Preference, contract: Contract) -> Sensitivity:
    believed = believed_game(game, assumed)
    offer = best_offer(believed, contract)
    nothing = game.market.chain_profit(0.0)
    pair = believed.retailer.preference, game.retailer.preference
    blends = {error: blend for error in _ERRORS if (blend := _blend(*pair, error, nothing))}
    found = []
    for error, blend in blends.items():
        true = {0.0: believed, 1.0: game}.get(error) or believed_game(game, blend)
        actual = _played(true, offer)
        _, revised = revise(true, believed, _played(believed, offer), actual)
        found.append(harms(true, _played(true, best_offer(true, contract)), actual, revised)[1])
    return Sensitivity(
        contract.label,
        tuple(blends),
        tuple(harm.loss for harm in found),
        tuple(harm.revised_loss for harm in found),
        _value_of_information((game, believed), contract),
    )


def _blend(
    assumed: Preference, true: Preference, error: float, nothing: Profit
) -> Preference | None:
    """The preference that is so many times as far from the assumed one as the true one is.

    Envy and guilt are blended as the risk scores are. It is None if there is no such preference.
    """
    pair = assumed, true
    risks = [each.risk if isinstance(each, InequityAverse) else each for each in pair]
    if not all(risk.cash_additive and not risk.excesses(nothing, 0.0) for risk in risks):
        return None
    risk = _Blend(assumed=risks[0], true=risks[1], error=error)
    ratios = {each.fair_ratio for each in pair if isinstance(each, InequityAverse)}
    if not ratios:
        return risk
    weights = [
        (each.envy, each.guilt) if isinstance(each, InequityAverse) else (0, 0) for each in pair
    ]
    envy, guilt = (start + error * (end - start) for start, end in zip(*weights, strict=True))
    if len(ratios) > 1 or envy < 0 or not 0 <= guilt < 1:
        return None
    return InequityAverse(envy=envy, guilt=guilt, fair_ratio=ratios.pop(), risk=risk)


def _value_of_information(games: tuple[Game, Game], contract: Contract) -> float:
    def earned(offers: list[Offer | NoOffer]) -> Profit:
        pairs = zip(games, offers, strict=True)
        parts = [deal_profits(game.market, *_played(game, offer))[1] for game, offer in pairs]
        return mixed(parts, (0.5, 0.5))

    hedged = best_uncertain_offer(tuple((game, 0.5) for game in games), (contract,))
    informed = [best_offer(game, contract) for game in games]
    gain = preferred_by(games[0].manufacturer, earned([hedged, hedged]), earned(informed))
    return float(np.maximum(gain, 0))  # It could always ignore what it had learnt.


def _played(game: Game, offer: Offer | NoOffer) -> Deal:
    return deal_of(offer, best_response(game, offer)) if isinstance(offer, Offer) else (None, 0.0)
