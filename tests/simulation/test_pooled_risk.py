"""A manufacturer's total over several stores, against routes that share no code with nvgame."""

import sqlite3
from contextlib import closing

import numpy as np
import pytest
from scipy import special, stats

import nvgame
from nvgame.report.content.network import network_tables

RETURNS = {"kind": "buyback", "buyback_price": 6}
FIXED = {"kind": "buyback", "buyback_price": 8, "wholesale_price": 9}
CVAR = {"kind": "cvar", "level": 0.95}
BOUND = {"kind": "constrained", "max_variance": 5000}
TWO = [{"name": "a"}, {"name": "b", "market": {"price": 12}}]
DEMAND = stats.gamma(6.25, scale=16)
ORDER = DEMAND.median()
"""The order under FIXED, which pays the manufacturer 7 for a sale and -2 for a unit."""


def scenario(preference, contract, retailers, manufacturer=(), **network):
    return {
        "market": {"price": 10, "cost": 4, "salvage": 1, "demand": gamma(100)},
        "manufacturer": {"preference": preference, **dict(manufacturer)},
        "contracts": [contract],
        "network": {"retailers": retailers, **network},
    }


def gamma(mean, sd=40):
    return {"kind": "gamma", "mean": mean, "sd": sd}


def like(count):
    return [{"name": "store", "count": count}]


def total(*arguments, **network):
    return nvgame.solve(scenario(*arguments, **network)).totals[0]


def unlike(count):
    return [{"name": f"r{n}", "market": {"demand": gamma(100 + n, 50)}} for n in range(count)]


def on_a_grid(correlation):
    """A store's profits under FIXED, their log chances given the factor, and the factor's own."""
    scores, factor = np.linspace(-14, 8, 8801), np.linspace(-25, 8, 331)
    profits = 7 * np.minimum(DEMAND.ppf(special.ndtr(scores)), ORDER) - 2 * ORDER
    given = -((scores - correlation**0.5 * factor[:, None]) ** 2) / (2 - 2 * correlation)
    return profits, special.log_softmax(given, axis=1), special.log_softmax(-(factor**2) / 2)


@pytest.mark.parametrize("correlation", [0, 0.05, 0.3, 0.9])
def test_the_entropic_score_of_fifty_stores_is_that_of_a_double_integral(correlation):
    profits, given, factor = on_a_grid(correlation)
    each = special.logsumexp(given - 0.01 * profits, axis=1)
    entropic, any_deal = {"kind": "entropic", "risk_aversion": 0.01}, {"reservation": "none"}
    found = total(entropic, FIXED, like(50), any_deal, correlation=correlation)
    exact = -special.logsumexp(50 * each + factor) / 0.01
    assert found.profit.utility == pytest.approx(exact, abs=found.numerical_error or 1e-3)
    assert (found.numerical_error is None) == (correlation == 0)
    assert (found.numerical_error or 0) < 0.01 * found.profit.sd


def test_an_entropic_target_is_met_at_the_level_that_quadrature_gives():
    profits, given, factor = on_a_grid(0.3)
    target = {"kind": "target", "measure": "entropic", "target": 5000}
    level = total(target, FIXED, like(20), correlation=0.3).profit.utility
    each = special.logsumexp(given - level * profits, axis=1)
    assert -special.logsumexp(20 * each + factor) / level == pytest.approx(5000, rel=1e-5)


def test_the_variance_of_correlated_stores_is_that_of_a_double_integral():
    profits, given, factor = on_a_grid(0.3)
    mean, square = (np.exp(given) @ profits**power for power in (1, 2))
    exact = np.exp(factor) @ (5 * (square - mean**2) + 25 * (mean - np.exp(factor) @ mean) ** 2)
    found = total({"kind": "risk_neutral"}, FIXED, like(5), correlation=0.3)
    assert found.profit.variance == pytest.approx(exact, rel=1e-5)


def test_stores_that_are_worth_their_risk_only_together_are_served():
    found = total(CVAR, {"kind": "proportional", "retailer_share": 0.3}, unlike(4))
    rng, profits = np.random.default_rng(1), np.zeros(1_000_000)
    for mean in range(100, 104):
        law = stats.gamma((mean / 50) ** 2, scale=2500 / mean)
        order = law.ppf(2 / 3)
        profits += 0.7 * (9 * np.minimum(law.rvs(len(profits), rng), order) - 3 * order)
    assert 0 < found.numerical_error < 0.03 * found.profit.sd
    simulated = np.sort(profits)[:50_000].mean()
    assert found.profit.utility == pytest.approx(simulated, abs=found.numerical_error)


@pytest.mark.parametrize("preference", [CVAR, BOUND], ids=["cvar", "bound"])
@pytest.mark.parametrize("contract", ["proportional", RETURNS], ids=["share", "returns"])
def test_tailored_offers_score_no_less_than_one_for_all(preference, contract):
    tailored, common = (
        total(preference, contract, unlike(2), offers=offers).profit.utility
        for offers in ("tailored", "one_for_all")
    )
    assert tailored >= common - 1e-6 > 0


def test_a_bound_on_variance_is_shared_as_a_search_of_all_pairs_shares_it():
    demands, tables = DEMAND.ppf((np.arange(4000) + 0.5) / 4000), []
    orders = np.linspace(60, 90, 1000)
    left = np.maximum(orders[:, None] - demands, 0)
    for price in (10, 12):
        wholesale = price - (price - 6) * DEMAND.cdf(orders)
        tables.append((wholesale - 4) * orders - 5 * left.mean(axis=1))
    variance = 25 * left.var(axis=1)
    best = np.add.outer(*tables)[np.add.outer(variance, variance) <= 5000].max()
    found = total(BOUND, RETURNS, TWO).profit
    assert found.utility == pytest.approx(best, abs=0.05)
    assert found.variance == pytest.approx(5000, rel=1e-6)


@pytest.mark.parametrize("preference", [CVAR, BOUND], ids=["cvar", "bound"])
def test_the_order_of_listing_does_not_matter(preference):
    first, second = (
        nvgame.solve(scenario(preference, RETURNS, stores, correlation=0.3))
        for stores in (TWO, TWO[::-1])
    )
    assert first.totals == second.totals
    assert first.outcomes == second.outcomes[::-1]


def test_a_bound_holds_exactly_where_one_correlated_store_bears_all_the_risk():
    fifty = {"kind": "discrete", "values": [50], "probabilities": [1]}
    sure = {"name": "sure", "market": {"demand": fifty}}
    tables = scenario(BOUND | {"max_variance": 1000}, RETURNS, [TWO[0], sure], correlation=0.3)
    found = nvgame.solve(tables)
    assert 999.99 < found.outcomes[0].manufacturer.variance <= 1000 * (1 + 1e-7)
    assert found.totals[0].profit.utility == found.totals[0].profit.mean


def test_a_bound_on_the_total_is_not_applied_to_an_edge():
    needy, neutral = (
        nvgame.solve(scenario(preference, "wholesale", like(3)))
        for preference in ({"kind": "constrained", "min_mean": 800}, {"kind": "risk_neutral"})
    )
    assert needy.outcomes[0].pareto_gap == pytest.approx(neutral.outcomes[0].pareto_gap)
    assert needy.outcomes[0].pareto_gap > 100
    assert needy.warnings == needy.outcomes[0].warnings == ()


def test_a_total_that_misses_its_bound_is_warned_of():
    mistaken = {"belief": {"kind": "cvar", "level": 0.5}}
    (warning,) = nvgame.solve(scenario(BOUND, RETURNS, TWO, mistaken)).warnings
    assert "the total profit of 'manufacturer' would break its max_variance" in warning


def test_the_error_of_a_total_is_stored_and_reported(folder):
    tables = scenario(CVAR, FIXED, like(2)) | {"play": {"rounds": 1}}
    error = nvgame.solve(tables).to_dict()["totals"][0]["numerical_error"]
    results = nvgame.run(tables, out="out")
    assert results.totals["numerical_error"].tolist() == [error]
    assert f"up to about {error:.2g} in money" in network_tables(results)[1].note
    with closing(sqlite3.connect(next((folder / "out").glob("*.sqlite")))) as stored, stored:
        stored.execute("DELETE FROM columns WHERE name = 'numerical_error'")  # As in older results.
    assert network_tables(nvgame.load_results("out"))[1].note == ""
