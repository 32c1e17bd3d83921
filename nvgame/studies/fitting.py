"""The mean-variance weight that an analyst would infer from a retailer's wholesale order."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize

from nvgame.analysis.quoted_terms import quoted_terms
from nvgame.contracts import Wholesale
from nvgame.core.tolerances import TIE
from nvgame.game.firm import default_firm
from nvgame.game.game import Game
from nvgame.game.moves import Offer
from nvgame.preferences import InequityAverse, MeanVariance, Preference, RiskNeutral
from nvgame.scenario import Scenario
from nvgame.solvers.best_decisions import best_decisions
from nvgame.solvers.best_offer import best_offer
from nvgame.solvers.best_response import best_response
from nvgame.solvers.reservations import set_up

_FACTORS = (0.8, 1.25, 0.5, 2.0, 0.0, 4.0, 16.0)
"""Multiples of a first weight, among which one on the other side of the fit is looked for."""


@dataclass(frozen=True)
class Fit:
    variance_aversion: float
    wholesale_price: float
    observed_order: float
    fitted_order: float
    """What the fitted firm orders at that price. It differs if no weight explains the order."""
    quoted_price: float

    @property
    def preference(self) -> MeanVariance:
        return MeanVariance(variance_aversion=self.variance_aversion)


def fit_retailer(scenario: Scenario) -> Fit | None:
    """Fit to the order under the scenario's first wholesale contract, or else a free one.

    The order beats a smaller one only below some weight, and a larger one only above some weight.
    Where that leaves a range, as under discrete demand, the fit is its middle. The
    manufacturer bears no risk under wholesale, so its preference plays no part unless it is social.
    """
    own = scenario.manufacturer.preference
    manufacturer = own if own.is_social else RiskNeutral()
    game = set_up(scenario.pair.market, (manufacturer, None), (scenario.retailer.preference, None))
    contract = next((c for c in scenario.contracts if isinstance(c, Wholesale)), Wholesale())
    offer = best_offer(game, contract)
    if not isinstance(offer, Offer) or (response := best_response(game, offer)).order == 0:
        return None
    order = response.order
    weight = _revealed_weight(game, offer.given(response), order)
    if game.market.has_decisions:
        weight = _weight_with_own_selling(game, offer, order, weight)
    quoted = quoted_terms(game, offer)["wholesale_price"]
    explained = _order_at(weight, game, offer)
    return Fit(weight, offer.terms["wholesale_price"], order, explained, quoted)


def with_weight(preference: Preference, weight: float) -> Preference:
    """The mean-variance preference with this weight, inside any inequity aversion of the given."""
    risk = MeanVariance(variance_aversion=weight)
    return preference.with_changes(risk=risk) if isinstance(preference, InequityAverse) else risk


def _revealed_weight(game: Game, deal: Offer, order: float) -> float:
    """The weight at which the order beats all others, at any price and effort in the deal."""
    market = game.market
    orders = market.orders
    if (selling := deal.selling(market)) is not None:
        orders = market.demand_curve.demand(market.demand_curve.table.landmarks, selling)
        orders = np.round(orders) if market.whole_units else orders
    step = 1 if market.whole_units else 1e-5 * order
    rivals = np.r_[orders[np.abs(orders - order) > step], order - step, order + step]
    chosen, others = (
        deal.split(market).retailer_profit(market, q) for q in (np.array(order), rivals)
    )
    unweighted = with_weight(game.retailer.preference, 0.0)
    more_mean = unweighted.score(others) - unweighted.score(chosen)
    more_variance = others.variance - chosen.variance
    telling = np.abs(more_variance) > TIE * market.typical_profit**2
    weights = more_mean[telling] / more_variance[telling]
    least = weights[more_variance[telling] > 0].max(initial=-np.inf)
    most = weights[more_variance[telling] < 0].min(initial=np.inf)
    if most >= 0:
        least = max(least, 0.0)  # Do not infer a taste for risk that the order does not show.
    ends = [end for end in (least, most) if np.isfinite(end)]
    return float(np.mean(ends)) * (1 if len(ends) == 2 else 1.001)


def _weight_with_own_selling(game: Game, offer: Offer, order: float, first: float) -> float:
    """The weight near a first one that gives the order, when price and effort follow the weight.

    It is the first one if that gives the order already, or if no other is found.
    """

    def excess(weight: float) -> float:
        return _order_at(weight, game, offer) / order - 1

    at_first = excess(first)
    if abs(at_first) > 1e-5:
        for other in (first * factor for factor in _FACTORS):
            if excess(other) * at_first <= 0:
                return float(optimize.brentq(excess, first, other, xtol=1e-6 * abs(first)))
    return first


def _order_at(weight: float, game: Game, offer: Offer) -> float:
    """What the retailer would order with this weight, if it had to accept."""
    retailer = default_firm(game.market, with_weight(game.retailer.preference, weight))
    fitted = replace(game, retailer=retailer)
    return best_decisions(fitted, offer.split(game.market)).orders.item()
