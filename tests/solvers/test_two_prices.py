"""With a flop, an MVSK retailer jumps from a low price and a large order to the reverse."""

import numpy as np
import pytest
from scipy import optimize, stats
from support.builders import outcome

import nvgame

AVERSION = 0.002
RETAILER = {"preference": nvgame.MVSK(risk_aversion=AVERSION)}
MAKER = {"preference": nvgame.MeanVariance(0.0001)}
TABLE = {
    "price": 10,
    "cost": 2,
    "demand": nvgame.Mixture([10, nvgame.Normal(100, 15)], [0.1, 0.9]),
    "pricing": {"kind": "linear", "slope": 12.5, "high": 18},
}


def peak(wholesale, start):
    """The order and score at the retailer's peak near an order and a price, by a plain sum."""
    scores = np.linspace(-7, 7, 1401)
    demands = np.r_[10, 100 + 15 * scores]
    chances = np.r_[0.1, 0.9 * stats.norm.pdf(scores) / stats.norm.pdf(scores).sum()]

    def loss(decisions):
        order, price = decisions
        profit = price * np.clip(demands - 12.5 * (price - 10), 0, order) - wholesale * order
        off = profit - profit @ chances
        risk = off**2 * (AVERSION / 2 - off * (AVERSION**2 / 6 - off * AVERSION**3 / 24))
        return (risk - profit) @ chances

    found = optimize.minimize(loss, start, method="Nelder-Mead")
    return found.x[0], -found.fun


def test_the_best_wholesale_price_is_the_last_that_keeps_the_large_order():
    price = optimize.brentq(lambda w: peak(w, (92, 9.7))[1] - peak(w, (66, 12.2))[1], 4.4, 5)
    found = outcome("wholesale", TABLE, retailer=RETAILER, manufacturer=MAKER)
    assert found.terms["wholesale_price"] == pytest.approx(price, abs=1e-3)
    assert found.order == pytest.approx(peak(price, (92, 9.7))[0], abs=0.1)


@pytest.mark.slow
def test_two_free_terms_do_as_well_as_with_one_of_them_held():
    def score(buyback):
        contract = {"kind": "buyback", "buyback_price": buyback}
        return outcome(contract, TABLE, retailer=RETAILER).manufacturer.utility

    assert score([0, 5]) > max(map(score, (0, 2.5, 5))) - 0.05
