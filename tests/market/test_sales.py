"""Tabulated sales against closed forms and plain sums."""

import numpy as np
import pytest
from scipy import stats
from support import brute_force
from support.builders import market, newsvendor
from support.catalogue import LAWS

import nvgame
from nvgame.core import LinearProfit


def states(distribution):
    """Demands and their chances: exact for a discrete law, fine quantiles for another."""
    if isinstance(distribution.dist, stats.rv_discrete):
        demands = np.arange(200.0)
        return demands, distribution.pmf(demands)
    chances = np.full(200_000, 1 / 200_000)
    return np.maximum(distribution.ppf(np.cumsum(chances) - chances / 2), 0), chances


@pytest.mark.parametrize("law", LAWS, ids=lambda law: law["kind"])
@pytest.mark.parametrize("per_sale", [9.0, -2.0])
def test_profit_matches_a_sum_over_demands(law, per_sale):
    built = nvgame.Market(**market(law))
    demands, chances = states(built.demand.distribution())
    for order in (31.7, 64.0):
        profit = LinearProfit(built.sales(order), per_sale, -3 * order)
        values = per_sale * np.minimum(order, demands) - 3 * order
        size = abs(per_sale) * 20
        assert profit.mean == pytest.approx(values @ chances, abs=1e-5 * size)
        for power in (2, 3, 4):
            expected = brute_force.moment(values, chances, power)
            assert profit.central_moment(power) == pytest.approx(expected, abs=1e-4 * size**power)
        for level in (-0.7, 0, 0.3, 0.9):
            expected = brute_force.tail_mean(values, chances, level)
            assert profit.tail_mean(level) == pytest.approx(expected, abs=1e-4 * size)
        for aversion in (-0.02, 1e-7, 0.01):
            expected = brute_force.certainty_equivalent(values, chances, aversion)
            assert profit.certainty_equivalent(aversion) == pytest.approx(expected, abs=1e-4 * size)
        amount = per_sale * 30.5 - 3 * order
        assert profit.chance_of(amount) == pytest.approx(chances[values >= amount].sum(), abs=1e-4)
        assured = profit.assured(0.8)
        assert profit.chance_of(assured) >= 0.8 - 1e-9 > profit.chance_of(assured + 1e-3)


def test_moments_keep_their_digits_when_the_mean_dwarfs_the_spread():
    def moments(mean):
        sales = nvgame.Market(**market(stats.norm(mean, 1))).sales(mean + 0.5)
        return [float(sales.central_moment(power)) for power in (2, 3, 4)]

    assert moments(1e6) == pytest.approx(moments(50), rel=1e-8)


@pytest.mark.parametrize("rate", [-0.01, 0.05, 0.5, 2.5])
def test_certainty_equivalent_reaches_far_into_the_tail(rate):
    sales = nvgame.Market(**market(stats.norm(1000, 10))).sales(1070.0)
    assert sales.certainty_equivalent(rate) == pytest.approx(1000 - rate * 100 / 2, rel=1e-9)


def test_exponential_sales_match_the_closed_form():
    orders = np.array([1e-6, 0.3, 2, 15])
    sales = nvgame.Market(**market(stats.expon())).sales(orders)
    assert sales.mean == pytest.approx(-np.expm1(-orders), rel=1e-11)
    variance = 1 - 2 * orders * np.exp(-orders) - np.exp(-2 * orders)
    assert sales.central_moment(2) == pytest.approx(variance, rel=1e-10, abs=1e-15)


@pytest.mark.parametrize(
    "frozen",
    [
        stats.gamma(0.3, scale=40),
        stats.pareto(1.5, scale=10),
        stats.beta(0.5, 0.5, scale=80),
        stats.laplace(40, 5),
        stats.nbinom(5, 0.1),
        stats.binom(30, 0.4, loc=2.5),
        stats.rv_discrete(values=([3, 8, 20], [0.2, 0.5, 0.3])),
        stats.rv_histogram((np.array([1, 0, 3]), np.array([0.0, 10, 20, 30])), density=False),
    ],
)
def test_any_scipy_distribution_orders_its_critical_fractile(frozen):
    found = newsvendor(market(frozen), "risk_neutral")
    assert found.order == pytest.approx(frozen.ppf(2 / 3), rel=1e-7)


def test_censoring_is_reported_above_one_percent():
    def cautions(sd):
        return nvgame.Market(**market(nvgame.Normal(mean=100, sd=sd))).cautions()

    assert cautions(40) == []
    assert "below zero 4.8%" in cautions(60)[0]


def test_demand_without_spread_is_certain():
    found = newsvendor(market(nvgame.Normal(mean=40, sd=0)), nvgame.MVSK(risk_aversion=1))
    assert (found.order, found.retailer.mean, found.retailer.sd) == (40, 240, 0)
