"""Profit that is piecewise linear in demand, against plain sums. All figures are made up."""

import numpy as np
import pytest
from scipy import stats
from support import brute_force
from support.builders import market, outcome
from support.catalogue import LAWS

import nvgame
from nvgame.core.mixture import MixedProfit
from nvgame.market.sales import PiecewiseProfit


def listed(law, highest, steps):
    """Demands and their chances: the law's own, or the middles of many narrow cells."""
    if isinstance(law.dist, stats.rv_discrete):
        return np.arange(highest + 1), law.pmf(np.arange(highest + 1))
    edges = np.linspace(0, 1, 200_001) ** 2 * highest
    edges = np.union1d(edges, np.r_[steps - 1e-6, steps + 1e-6])  # A lump has a cell of its own.
    demands = np.r_[0, (edges[1:] + edges[:-1]) / 2, highest]
    return demands, -np.diff(law.sf(edges), prepend=1, append=0)


@pytest.mark.parametrize("seed", range(2 * len(LAWS)))
def test_every_measure_matches_a_plain_sum(seed):
    rng, law = np.random.default_rng(seed), nvgame.Law.build(LAWS[seed % len(LAWS)])
    table = law.demand_table
    knots = np.minimum(np.r_[0, np.sort(rng.uniform(5, 90, 3)), np.inf], table.highest)
    slopes = rng.uniform(-6 if seed < len(LAWS) else 0, 9, 4) * (np.arange(4) != seed % 5)
    profit = PiecewiseProfit(table, knots, slopes, -7.0)
    demands, chances = listed(law.frozen, table.highest, table.steps)
    values = np.clip(demands[:, None] - knots[:-1], 0, np.diff(knots)) @ slopes - 7
    values, chances = values[chances > 0], chances[chances > 0] / chances.sum()
    assert profit.mean == pytest.approx(values @ chances, rel=1e-7)
    for power in (2, 3, 4):
        expected = brute_force.moment(values, chances, power)
        assert profit.central_moment(power) == pytest.approx(expected, abs=1e-6 * profit.sd**power)
    for level in (-0.9, -0.2, 0, 0.35, 0.99):
        expected = brute_force.tail_mean(values, chances, level)
        assert profit.tail_mean(level) == pytest.approx(expected, abs=1e-6 * profit.sd)
    for rate in (-1e-3, 1e-6, 1e-3, *([-0.3, 0.3] if table.bounded else [])):
        expected = brute_force.certainty_equivalent(values, chances, rate)
        assert profit.certainty_equivalent(rate) == pytest.approx(expected, abs=1e-5 * profit.sd)
    amount = profit.assured(0.63)
    assert chances[values >= amount - 1e-9].sum() > 0.63 - 1e-4
    assert chances[values > amount + 1e-6].sum() < 0.63 + 1e-4
    amount += 0.1
    assert profit.chance_of(amount) == pytest.approx(chances[values >= amount].sum(), abs=1e-4)


@pytest.mark.parametrize("mixed", [False, True])
def test_a_rare_large_loss_counts_although_the_spread_is_small(mixed):
    """Sales of 40 are all but sure, and the profit is 200 for each of them."""
    law = nvgame.Poisson(100)
    knots = np.array([0, 40, law.demand_table.highest])
    profit = PiecewiseProfit(law.demand_table, knots, np.array([200.0, 0]), 0.0)
    profit = MixedProfit([profit, profit], [0.5, 0.5]) if mixed else profit
    demands = np.arange(400)
    for rate in (0.01, 0.02):
        values, chances = 200.0 * np.minimum(demands, 40), law.frozen.pmf(demands)
        expected = brute_force.certainty_equivalent(values, chances, rate)
        assert rate * profit.sd < 1e-3
        assert profit.certainty_equivalent(rate) == pytest.approx(expected, rel=1e-9)
        assert expected < profit.mean - 0.1


def test_moments_keep_their_digits_when_the_mean_is_large():
    built = nvgame.Market(**market(nvgame.Normal(mean=1e7, sd=10), emergency_cost=13))
    profit = built.chain_profit(5e6)  # Every further unit of demand costs 3.
    assert (profit.variance, profit.fourth_moment) == pytest.approx((900, 3 * 900**2), rel=1e-6)


def test_a_penalty_and_quantity_flexibility_are_exact():
    contract = {"kind": "quantity_flexibility", "flexibility": 0.3, "wholesale_price": 6}
    found = outcome(contract, market(emergency_cost=13))
    # The first-order condition: 7 (1 - q / 100) = 5 * 0.7 * (0.7 q / 100).
    assert (found.order, found.numerical_error) == (pytest.approx(700 / 9.45, rel=1e-9), None)


def test_false_kinks_are_refused_and_a_subclass_does_not_inherit_them():
    class Capped(nvgame.QuantityFlexibility):
        def retailer_profit(self, prices, terms, season):
            return super().retailer_profit(prices, terms, season) + np.minimum(season.sold, 2)

    class Claiming(Capped):
        def sales_kinks(self, prices, terms, delivered):
            return []

    assert outcome(Capped(flexibility=0.3, wholesale_price=6)).numerical_error is not None
    with pytest.raises(nvgame.InputError, match="not linear between Claiming"):
        outcome(Claiming())


@pytest.mark.parametrize("law", [nvgame.Gamma(mean=50, sd=20), nvgame.Poisson(50)])
def test_many_tails_at_once_match_each_alone(law):
    rng, table = np.random.default_rng(0), law.demand_table
    knots = np.sort(rng.uniform(5, 90, (600, 4)) * [0, 1, 1, 1])
    slopes, levels = rng.uniform(-6, 9, (600, 3)), rng.uniform(-0.9, 0.9, 600)
    together = PiecewiseProfit(table, knots, slopes, 3.0).tail_mean(levels)
    for row in range(0, 600, 23):
        alone = PiecewiseProfit(table, knots[row], slopes[row], 3.0).tail_mean(levels[row])
        assert together[row] == pytest.approx(alone, abs=1e-9)


@pytest.mark.parametrize("rate", [-40, -0.5, 0.01, 0.5, 40])
def test_a_steep_entropic_score_of_a_profit_that_ends_level_matches_a_plain_sum(rate):
    law = nvgame.Poisson(100)
    knots = np.array([0, 60.5, 170.5, law.demand_table.highest])
    values = np.array([-300.0, 200, 90, 90])
    demands = np.arange(400)
    exponents = law.frozen.logpmf(demands) - rate * np.interp(demands, knots, values)
    found = PiecewiseProfit.through(law.demand_table, knots, values).certainty_equivalent(rate)
    assert found == pytest.approx(-np.logaddexp.reduce(exponents) / rate, rel=1e-9)
