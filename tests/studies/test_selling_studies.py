"""The studies, with a chosen price, a chosen effort or fairness."""

import json

import numpy as np
import pandas as pd
import pytest
from support.brute_decisions import BruteGame
from support.builders import market
from support.selling import FAIR, NEUTRAL, best_decisions, expected_profit, scenario

import nvgame
from nvgame.report.content.studies import study_section
from nvgame.solvers.best_response import best_response as solved_response
from nvgame.studies.fitting import fit_retailer
from nvgame.studies.revision import deal_of, revise

WHOLESALE = {"kind": "wholesale"}
MVSK = {"kind": "mvsk", "risk_aversion": 0.004}
SHARES = {"kind": "proportional", "retailer_share": [0.1, 1]}


def mean_variance(weight):
    return {"kind": "mean_variance", "variance_aversion": weight}


def best_response(game, terms):
    return BruteGame(game).best_response(terms, BruteGame(game, 120))


def test_compare_charges_the_loss_at_the_true_price():
    studies = [{"kind": "compare", "assumed_retailer": NEUTRAL}]
    game = scenario(
        "pricing", WHOLESALE, retailer={"preference": mean_variance(0.02)}, studies=studies
    )
    informed, mistaken, *_ = nvgame.compare(game).situations
    deals = informed.contracts[0].actual, mistaken.contracts[0].actual
    earned = []
    for deal in deals:
        best = best_response(game, deal.terms)
        assert [deal.order, deal.price] == pytest.approx(best[:2], rel=1e-3)
        earned.append((deal.terms["wholesale_price"] - 4) * deal.order)
    assert mistaken.contracts[0].manufacturer.loss == pytest.approx(
        earned[0] - earned[1],
    )
    assert earned[0] > earned[1]


@pytest.mark.parametrize(("feature", "wrapper"), [("both", None), ("fair retailer", FAIR)])
def test_the_fitted_retailer_places_the_observed_order(feature, wrapper):
    def game(risk):
        return scenario(
            feature, retailer={"preference": wrapper | {"risk": risk} if wrapper else risk}
        )

    fit = fit_retailer(nvgame.load_scenario(game(MVSK)))
    for risk in (MVSK, mean_variance(fit.variance_aversion)):
        order = best_response(game(risk), {"wholesale_price": 6})[0]
        assert order == pytest.approx(fit.observed_order, rel=5e-4)


def test_overlooking_envy_costs_a_refusal_and_then_a_concession():
    """With envy a, the least share that is taken is a / (1 + 2 a)."""
    studies = [{"kind": "compare", "assumed_retailer": NEUTRAL}]
    game = scenario("fair retailer", SHARES, studies=studies)
    found = nvgame.compare(game, sensitivity=True)
    least = 0.6 / 2.2
    informed, mistaken, *_ = found.situations
    trial = mistaken.contracts[0]
    assert trial.refused
    assert trial.concession == pytest.approx(least - 0.1, abs=1e-3)
    assert trial.manufacturer.loss == pytest.approx((1 - least) * 440, rel=1e-3)
    assert trial.manufacturer.revised_loss == pytest.approx(0, abs=1e-3)
    assert informed.coordinating_shares == pytest.approx((least, 1), abs=1e-3)
    for curve in found.sensitivity:
        envies = 0.6 * np.array(curve.errors)
        shares = envies / (1 + 2 * envies)
        assert len(envies) == 8
        assert curve.losses == pytest.approx((shares > 0.1) * (1 - shares) * 440, rel=1e-3)
        assert curve.value_of_information == pytest.approx((least - 0.1) * 220, rel=1e-3)


def test_a_concession_is_played_at_the_effort_that_it_brings():
    """A share of the chain's profit brings an effort of 12, and the profit is 440 + 6 * 12 - 36."""
    game = scenario("effort", SHARES, retailer={"reservation": 100})
    true = nvgame.load_scenario(game).game
    believed = true.with_retailer(reservation=0.0)
    offer = nvgame.Offer(nvgame.Contract.build(SHARES), {"retailer_share": 0.1, "side_payment": 0})
    promised = deal_of(offer, solved_response(believed, offer))
    concession, (deal, order) = revise(true, believed, promised, (None, 0.0))
    assert concession.amount == pytest.approx(100 / 476 - 0.1, abs=1e-6)
    assert (order, deal.effort) == pytest.approx((40 + 12 + 200 / 3, 12), rel=1e-4)


def test_a_retailer_who_only_prices_otherwise_has_not_refused_the_offer():
    """It takes the offer at another price, and the revised deal is then the actual one."""
    studies = [{"kind": "compare", "assumed_retailer": NEUTRAL}]
    game = scenario("pricing", retailer={"preference": mean_variance(0.002)}, studies=studies)
    found = nvgame.compare(game, sensitivity=True)
    trial = found.situations[1].contracts[0]
    assert trial.actual.price != trial.promised.price
    assert (trial.concession, trial.revised) == (0, trial.actual)
    assert found.sensitivity[0].losses == (0,) * 8  # The terms are fixed.


def test_only_revenue_sharing_has_terms_for_a_share_of_any_price():
    found = nvgame.coordination(scenario("pricing", WHOLESALE))
    assert list(found.terms_for_share) == ["revenue_sharing"]
    for deal in filter(None, found.contracts[0].deals):
        profit = expected_profit(deal.order, deal.price, 0, deal.terms["wholesale_price"])
        assert deal.retailer_utility == pytest.approx(profit, abs=1e-4)


def test_bargains_over_a_share_halve_the_best_profit():
    found = nvgame.bargaining(scenario("both", {"kind": "proportional"}))
    half = expected_profit(*best_decisions(4), wholesale=4) / 2
    assert found.unrestricted == pytest.approx((half, half), rel=1e-5)
    assert found.contracts[0].nash.retailer.mean == pytest.approx(half, rel=1e-3)


def test_the_order_curve_holds_the_deals_price_and_effort():
    _, price, effort = best_decisions()
    curve = nvgame.order_curve(scenario(), orders=[50, 90])
    assert curve["price"].tolist() == pytest.approx([price] * 2, rel=1e-4)
    expected = expected_profit(curve["order"], price, effort).tolist()
    assert curve["retailer_mean"].tolist() == pytest.approx(expected, rel=1e-4)


def ultimatums(preference, seed):
    """Orders by logit choice under many shares, and refusals where no order scores above 0."""
    rng = np.random.default_rng(seed)
    game = {"market": market(), "contracts": [{"kind": "proportional"}]}
    brute = BruteGame(game | scenario(retailer={"preference": preference}) | game, 400)
    orders = np.arange(0.25, 100, 0.5)
    rows = []
    for share in np.linspace(0.2, 0.35, 31):
        scores = brute.scores({"retailer_share": share}, orders, 10, 0)[0]
        chances = np.exp((scores - scores.max()) / (1 + preference["envy"]) / 1.5)
        taken = scores.max() > 0
        drawn = rng.choice(orders, 6, p=chances / chances.sum())
        rows += [(share, taken, order * taken) for order in drawn]
    return game, pd.DataFrame(rows, columns=["retailer_share", "accepted", "order"])


@pytest.mark.parametrize("risk", [NEUTRAL, mean_variance(0.002)])
def test_envy_is_recovered_and_refusals_inform_it(risk):
    game, rows = ultimatums(FAIR | {"risk": risk, "guilt": 0}, 0)
    model = {"kind": "inequity_averse", "guilt": 0, "risk": nvgame.Preference.build(risk)}
    found = nvgame.estimate(game, rows, ["mean_variance", model])
    best = found.models[0]
    assert best.kind == "inequity_averse"
    assert best.preference.envy == pytest.approx(0.6, abs=0.04)
    json.dumps(found.to_dict(), allow_nan=False)
    low, high = best.intervals["envy"]
    assert low < 0.6 < high
    without = nvgame.estimate(game, rows[rows["accepted"]], [model]).models[0]
    assert high - low < np.ptp(without.intervals["envy"])


@pytest.mark.parametrize("feature", ["pricing", "effort"])
def test_estimate_refuses_a_chosen_price_or_effort(feature):
    with pytest.raises(
        nvgame.InputError, match=f"estimate does not go together with market.{feature}"
    ):
        nvgame.estimate(scenario(feature), pd.DataFrame({"order": [60, 70]}))


def test_a_retailer_at_its_threshold_of_envy_does_what_suits_the_manufacturer():
    """Every decision scores 0 there, so it takes the chain's best: an effort of 12."""
    game = scenario("effort", SHARES, retailer={"preference": FAIR})
    true = nvgame.load_scenario(game).game
    offer = nvgame.Offer(nvgame.Contract.build(SHARES), {"retailer_share": 0.1, "side_payment": 0})
    believed = nvgame.load_scenario(scenario("effort", SHARES)).game
    promised = deal_of(offer, solved_response(believed, offer))
    concession, (deal, order) = revise(true, believed, promised, (None, 0.0))
    assert concession.amount == pytest.approx(0.6 / 2.2 - 0.1, abs=1e-6)
    assert (order, deal.effort) == pytest.approx((40 + 12 + 200 / 3, 12), rel=1e-4)


def test_an_envious_retailers_acceptance_noise_is_recovered():
    strategy = {"kind": "noisy", "noise": 3, "acceptance_noise": 20}
    offers = [{"kind": "wholesale", "wholesale_price": price} for price in (7, 8, 9)]
    game = scenario("fair retailer", retailer={"strategy": strategy}, play={"rounds": 600})
    results = nvgame.run(game | {"contracts": offers})
    found = nvgame.estimate(results, models=[{"kind": "inequity_averse", "guilt": 0.2}])
    low, high = found.models[0].intervals["acceptance_noise"]
    assert 16 < low < 20 < high < 25
    assert "acceptance noise" in study_section("estimate", found.to_dict()).findings[0]


def test_bargains_under_fairness_are_not_called_no_deal():
    found = nvgame.bargaining(scenario("fair retailer", WHOLESALE))
    assert found.contracts[0].nash.accepted
    assert "No deal" not in study_section("bargaining", found.to_dict()).findings[0]
