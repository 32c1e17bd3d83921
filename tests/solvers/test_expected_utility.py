"""The surplus and the best order of CRRA and loss-averse firms, against plain root-finding."""

import numpy as np
import pytest
from scipy.optimize import brentq
from support.builders import FIVE_POINTS, market

import nvgame
from nvgame.core import Claim

GAMMA = {"kind": "gamma", "mean": 100, "sd": 40}
UNIFORM = {"kind": "uniform", "low": 0, "high": 200}
MARKETS = {
    "gamma": market(GAMMA),
    "uniform": market(UNIFORM),
    "five points": market(FIVE_POINTS),
    "emergency orders": market(UNIFORM, emergency_cost=13),
    "random yield": market(GAMMA, supply_yield={"kind": "beta", "mean": 0.85, "sd": 0.1}),
}
PREFERENCES = [
    *(nvgame.CRRA(relative_risk_aversion=each, wealth=300) for each in (0, 0.5, 1, 3, 40)),
    *(nvgame.LossAverse(loss_aversion=each, reference=50) for each in (0.3, 1, 2, 30)),
]


def surplus_by_bisection(preference, profit, score):
    def reaches(cash):
        return 1.0 if preference.score(profit + -cash) >= score else -1.0

    return brentq(reaches, -1e5, 1e5, xtol=1e-10)


@pytest.mark.parametrize("preference", PREFERENCES, ids=repr)
@pytest.mark.parametrize("name", MARKETS)
def test_the_surplus_is_the_most_cash_that_keeps_the_score(name, preference):
    given = nvgame.Market(**MARKETS[name])
    claim = Claim(per_sale=9.0, per_delivery=-4.0, per_shortage=given.prices.shortage_margin)
    orders = np.array([170, 0, 33.3, 90])
    for score in (-280.0, 0.0, 400.0):
        found = preference.surplus(given.profit(claim, orders), score)
        each = [surplus_by_bisection(preference, given.profit(claim, q), score) for q in orders]
        assert found == pytest.approx(each, abs=1e-7)


def test_a_surplus_that_ruin_limits_stops_short_of_ruin():
    preference = nvgame.CRRA(relative_risk_aversion=3, wealth=100)
    profit = nvgame.Market(**MARKETS["gamma"]).profit(Claim(9.0, -4.0), 100.0)
    surplus = preference.surplus(profit, 0.0)
    assert surplus == pytest.approx(100 - 400, abs=1e-8)
    assert preference.score(profit + -surplus) > 0


@pytest.mark.parametrize("built_in", [PREFERENCES[3], PREFERENCES[7]], ids=repr)
def test_the_surplus_of_a_subclass_follows_its_own_score(built_in):
    class Wary(type(built_in)):
        def score(self, profit):
            return (super().score(profit) + built_in.score(profit + -profit.sd / 10)) / 2

    preference = Wary(**vars(built_in))
    profit = nvgame.Market(**MARKETS["uniform"]).profit(Claim(9.0, -4.0), 60.0)
    expected = surplus_by_bisection(preference, profit, 20.0)
    assert preference.surplus(profit, 20.0) == pytest.approx(expected, abs=1e-7)
    assert expected < built_in.surplus(profit, 20.0) - 1


@pytest.mark.parametrize("wealth", [150, 800])
@pytest.mark.parametrize("law", [GAMMA, UNIFORM, FIVE_POINTS], ids=lambda law: law["kind"])
def test_a_crra_retailer_places_the_best_of_all_whole_orders(law, wealth):
    preference = nvgame.CRRA(relative_risk_aversion=3, wealth=wealth)
    given = market(law, whole_units=True)
    scenario = {
        "market": given,
        "retailer": {"preference": preference.to_dict()},
        "contracts": [{"kind": "wholesale", "wholesale_price": 5}],
    }
    claim = Claim(given["price"] - given["salvage"], given["salvage"] - 5.0)
    scores = preference.score(nvgame.Market(**given).profit(claim, np.arange(300.0)))
    assert nvgame.solve(scenario).outcomes[0].order == scores.argmax()
