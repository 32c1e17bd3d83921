"""The mean-variance weight that an analyst would infer from a retailer's wholesale order."""

from dataclasses import dataclass, replace

import numpy as np

from nvgame.analysis.quoted_terms import quoted_terms
from nvgame.contracts import Wholesale
from nvgame.core.tolerances import TIE
from nvgame.game.firm import default_firm
from nvgame.game.moves import Offer
from nvgame.preferences import MeanVariance, RiskNeutral
from nvgame.scenario import Scenario
from nvgame.solvers.best_offer import best_offer
from nvgame.solvers.best_order import best_orders
from nvgame.solvers.best_response import best_response
from nvgame.solvers.reservations import set_up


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
    manufacturer bears no risk under wholesale, so its preference plays no part.
    """
    market = scenario.pair.market
    game = set_up(market, (RiskNeutral(), None), (scenario.retailer.preference, None))
    contract = next((c for c in scenario.contracts if isinstance(c, Wholesale)), Wholesale())
    offer = best_offer(game, contract)
    if not isinstance(offer, Offer) or (order := best_response(game, offer).order) == 0:
        return None
    step = 1 if market.whole_units else 1e-5 * order
    rivals = np.r_[market.orders[np.abs(market.orders - order) > step], order - step, order + step]
    chosen, others = (
        offer.split(market).retailer_profit(market, q) for q in (np.array(order), rivals)
    )
    more_mean = others.mean - chosen.mean
    more_variance = others.variance - chosen.variance
    telling = np.abs(more_variance) > TIE * market.typical_profit**2
    weights = more_mean[telling] / more_variance[telling]
    least = weights[more_variance[telling] > 0].max(initial=-np.inf)
    most = weights[more_variance[telling] < 0].min(initial=np.inf)
    if most >= 0:
        least = max(least, 0.0)  # Do not infer a taste for risk that the order does not show.
    ends = [end for end in (least, most) if np.isfinite(end)]
    weight = float(np.mean(ends)) * (1 if len(ends) == 2 else 1.001)
    fitted = replace(game, retailer=default_firm(market, MeanVariance(variance_aversion=weight)))
    explained = best_orders(fitted, offer.split(market)).item()
    quoted = quoted_terms(game, offer)["wholesale_price"]
    return Fit(weight, offer.terms["wholesale_price"], order, explained, quoted)
