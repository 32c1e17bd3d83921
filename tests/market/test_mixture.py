"""Mixtures of distributions, against quadrature and a fine discrete table."""

import numpy as np
import pytest
from scipy import integrate, stats
from support.builders import market, outcome

import nvgame

SEASON = stats.norm(110, 15)
FLOPS = {
    "one value": 10,
    "nothing": 0,
    "narrow": stats.norm(10, 0.01),
    "uniform": stats.uniform(0, 30),
    "a windfall": 400,
}
AT_SIX = {"kind": "wholesale", "wholesale_price": 6}


def with_flop(flop, chance=0.1):
    return nvgame.Mixture([flop, SEASON], [chance, 1 - chance])


def expectation(function, flop, chance, kink):
    """Of a function of demand, by quadrature over each component."""

    def over(law):
        if not hasattr(law, "pdf"):
            return function(law)
        low, high = law.ppf([1e-15, 1 - 1e-15])
        inside = [kink] if low < kink < high else None
        return integrate.quad(lambda x: function(max(x, 0)) * law.pdf(x), low, high, points=inside)[
            0
        ]

    return chance * over(flop) + (1 - chance) * over(SEASON)


@pytest.mark.parametrize("chance", [0.001, 0.1, 0.9])
@pytest.mark.parametrize("flop", FLOPS.values(), ids=FLOPS)
def test_the_moments_and_the_entropic_score_are_those_of_the_components(flop, chance):
    retailer = {"order": 105, "preference": nvgame.Entropic(0.004), "reservation": "none"}
    found = outcome(AT_SIX, market(with_flop(flop, chance)), retailer=retailer).retailer

    def expected(function):
        return expectation(lambda d: function(9 * min(d, 105) - 5 * 105), flop, chance, 105)

    mean = expected(lambda profit: profit)
    moments = [expected(lambda profit, k=k: (profit - mean) ** k) for k in (2, 3, 4)]
    score = -np.log(expected(lambda profit: np.exp(-0.004 * profit))) / 0.004
    figures = found.mean, found.variance, found.third_moment, found.fourth_moment, found.utility
    assert figures == pytest.approx([mean, *moments, score], rel=2e-6)


@pytest.mark.parametrize(
    ("preference", "pricing"),
    [
        (nvgame.MVSK(risk_aversion=0.004), None),
        (nvgame.CVaR(0.8), None),
        (nvgame.LossAverse(3), None),
        (nvgame.MVSK(risk_aversion=0.004), {"kind": "linear", "slope": 9, "high": 20}),
    ],
)
def test_the_equilibrium_is_that_of_a_fine_discrete_table(preference, pricing):
    season = stats.norm(60, 25)
    quantiles = season.ppf((np.arange(9000) + 0.5) / 9000)
    table = nvgame.Discrete([20, *quantiles], [0.25, *[0.75 / 9000] * 9000])
    mixed, fine = (
        outcome("wholesale", market(law, pricing=pricing), retailer={"preference": preference})
        for law in (nvgame.Mixture([20, season], [0.25, 0.75]), table)
    )
    assert mixed.manufacturer.utility == pytest.approx(fine.manufacturer.utility, rel=2e-3)


def test_a_single_value_is_ordered_met_and_drawn_exactly():
    tables = {"market": market(with_flop(10, 0.3)), "play": {"rounds": 400}}
    tables["contracts"] = [{"kind": "wholesale", "wholesale_price": 8}]
    results = nvgame.run(tables)
    assert results.outcomes["order"][0] == 10
    assert results.outcomes["in_stock_probability"][0] == pytest.approx(0.3)
    assert (results.rounds["demand"] == 10).mean() == pytest.approx(0.3, abs=0.07)
    assert nvgame.load_scenario(results.scenario).market.demand == with_flop(10, 0.3)


def test_discrete_components_make_a_discrete_law_and_a_yield_can_be_mixed():
    inner = nvgame.Mixture([[10, 20], 20], [0.5, 0.5])
    frozen = nvgame.Mixture([inner, 30], [0.4, 0.6]).frozen
    assert frozen.pmf([10, 20, 30]) == pytest.approx([0.1, 0.3, 0.6])
    supply = nvgame.Mixture([0, nvgame.Beta(0.8, 0.1)], [0.1, 0.9])
    found = outcome(AT_SIX, market(1000, supply_yield=supply), retailer={"order": 100})
    assert found.expected_sales == pytest.approx(72, rel=2e-3)


@pytest.mark.parametrize(
    ("components", "probabilities", "said"),
    [
        ([1, 2], [1], "1 entries for 2 components"),
        ([1, 2], [0.5, 0.6], "sum to 1.1"),
        ([{"kind": "linked", "slope": 1}], [1], "cannot be mixed"),
        ([{"kind": "normal", "mean": 1}], [1], r"components\[0\].sd"),
        ([list(range(300)), SEASON], [0.5, 0.5], "300 separate values"),
    ],
)
def test_a_bad_mixture_is_explained(components, probabilities, said):
    law = {"kind": "mixture", "components": components, "probabilities": probabilities}
    with pytest.raises(nvgame.InputError, match=said):
        outcome(AT_SIX, market(law))
