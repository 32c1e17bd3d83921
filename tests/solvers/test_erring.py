"""Offers for retailers who err, against closed forms, plain sums and the rounds themselves."""

import numpy as np
import pytest
from scipy import stats
from scipy.special import expit

import nvgame
from tests.support.builders import FIVE_POINTS, market, outcome

PLAIN = market(price=12, cost=3, salvage=0)
HALFWAY = {"kind": "anchoring", "mean_pull": 0.5, "last_demand_pull": 0}
CHASING = {"kind": "anchoring", "mean_pull": 0.2, "last_demand_pull": 0.4}
NOISY = {"kind": "noisy", "noise": 5}
BUYBACK = {"kind": "buyback", "buyback_price": 2}
DISCOUNT = {"kind": "quantity_discount", "list_price": 7, "breakpoint": 50, "discount_price": 6.7}


def believing(*strategies, **keys):
    return {"belief": {"candidates": [{"strategy": each} for each in strategies]}, **keys}


def test_a_pull_to_the_mean_raises_the_price_as_in_becker_peth_katok_and_thonemann():
    """The order is 25 + 50 (12 - w) / 12, so (w - 3) times it peaks at 10.5."""
    found = outcome(market=PLAIN, manufacturer=believing(HALFWAY))
    (candidate,) = found.candidates
    assert found.terms["wholesale_price"] == pytest.approx(10.5, abs=1e-4)
    assert candidate.expected_order == pytest.approx(31.25, abs=1e-3)
    assert candidate.manufacturer_mean == pytest.approx(7.5 * 31.25)
    assert candidate.shortfall == pytest.approx(0.06 * 31.25**2 - 1.5 * 31.25, abs=1e-2)
    assert "below its reservation on average" in found.warnings[0]


def test_the_price_goes_to_the_brink_against_one_who_accepts_everything():
    stubborn = HALFWAY | {"mean_pull": 0.9}
    found = outcome(market=PLAIN, manufacturer=believing(stubborn))
    assert 11.99 < found.terms["wholesale_price"] < 12
    assert found.accepted


def test_noisy_acceptance_is_logistic_in_the_gain_over_the_reservation():
    prices = np.linspace(3, 12, 90_001)
    best = 100 * (12 - prices) / 12
    chances = expit(((12 - prices) * best / 2 - 30) / 10)
    profits = chances * (prices - 3) * (25 + best / 2)
    manufacturer = believing(HALFWAY | {"acceptance_noise": 10})
    found = outcome(market=PLAIN, manufacturer=manufacturer, retailer={"reservation": 30})
    assert found.terms["wholesale_price"] == pytest.approx(prices[profits.argmax()], abs=1e-3)
    assert found.candidates[0].acceptance_probability == pytest.approx(
        chances[profits.argmax()], abs=1e-4
    )


def test_under_noisy_acceptance_a_free_fee_weighs_the_chance_of_a_refusal():
    """At cost the retailer gains 337.5 before the fee, which is then all that the other earns."""
    fees = np.linspace(0, 2000, 200_001)
    contract = {"kind": "wholesale", "wholesale_price": 3, "side_payment": "free"}
    for noise in (20, 400):
        manufacturer = believing({"kind": "noisy", "noise": 0, "acceptance_noise": noise})
        best = fees[np.argmax(fees * expit((337.5 - fees) / noise))]
        found = outcome(contract, PLAIN, manufacturer=manufacturer)
        assert found.terms["side_payment"] == pytest.approx(best, abs=0.05)


@pytest.mark.parametrize("noise", [0.01, 1, 30, 1e4])
def test_the_logit_order_is_that_of_a_fine_sum(noise):
    orders = np.linspace(0, 99.9, 1_000_001)
    profits = 2 * orders - 0.06 * orders**2
    weights = np.exp((profits - profits.max()) / noise)
    contract = {"kind": "wholesale", "wholesale_price": 10}
    found = outcome(contract, PLAIN, manufacturer=believing(NOISY | {"noise": noise}))
    (candidate,) = found.candidates
    assert candidate.expected_order == pytest.approx(np.average(orders, weights=weights), rel=1e-5)
    assert candidate.retailer_mean == pytest.approx(np.average(profits, weights=weights), rel=1e-4)


@pytest.mark.parametrize(
    "preference",
    [
        {"kind": "cvar", "level": 0.7},
        {"kind": "mean_variance", "variance_aversion": 0.004},
        {"kind": "entropic", "risk_aversion": 0.01},
    ],
)
def test_a_cautious_manufacturer_scores_its_profit_over_the_orders_too(preference):
    """Under a wholesale price its only risk is the last demand."""
    prices = np.linspace(6, 12, 3001)[:-1, None]
    last = (np.arange(1000) + 0.5) / 10
    profits = (prices - 3) * (0.4 * 100 * (12 - prices) / 12 + 10 + 0.4 * last)
    scores = {
        "cvar": profits[:, :300].mean(axis=1),
        "mean_variance": profits.mean(axis=1) - 0.004 * profits.var(axis=1),
        "entropic": -100 * np.log(np.exp(-profits / 100).mean(axis=1)),
    }[preference["kind"]]
    found = outcome(market=PLAIN, manufacturer=believing(CHASING, preference=preference))
    assert found.terms["wholesale_price"] == pytest.approx(prices[scores.argmax()].item(), abs=0.01)


@pytest.mark.parametrize(
    ("strategy", "where", "contract"),
    [
        (NOISY | {"acceptance_noise": 40}, market(), BUYBACK),
        (CHASING | {"order_noise": 0.5, "acceptance_noise": 40}, market(), BUYBACK),
        (CHASING, market(FIVE_POINTS, whole_units=True), BUYBACK),
        (NOISY, market(FIVE_POINTS, whole_units=True), BUYBACK),
        (CHASING, market(effort={"kind": "additive", "cost": 0.5}), BUYBACK),
        (NOISY, market(supply_yield={"kind": "uniform", "low": 0.5, "high": 1}), BUYBACK),
        (NOISY, market(), DISCOUNT),
    ],
)
def test_what_a_candidate_is_expected_to_do_is_what_that_retailer_does(strategy, where, contract):
    """Within four standard errors of 1,500 rounds."""
    scenario = {
        "market": where,
        "contracts": [contract if contract is DISCOUNT else contract | {"wholesale_price": 7}],
        "manufacturer": believing(strategy),
        "retailer": {"strategy": strategy},
        "play": {"rounds": 1500},
    }
    (candidate,) = nvgame.solve(scenario)[0].candidates
    model = nvgame.SupplyChain(scenario, collect=False)
    model.recorder.defers = True  # No verdict is needed.
    played = []
    while model.running:
        model.step()
        ((result),) = model.match_results
        profits = [result.trade[f"{role}_profit"] for role in ("retailer", "manufacturer")]
        played.append([result.deal is not None, result.answer.order, *profits])
    expected = [
        candidate.acceptance_probability,
        candidate.expected_order,
        candidate.retailer_mean,
        candidate.manufacturer_mean,
    ]
    errors = np.std(played, axis=0) / 1500**0.5
    assert (np.abs(np.mean(played, axis=0) - expected) <= 4 * errors + 1e-9).all()


def test_a_candidate_without_errors_is_its_preference():
    cautious = {"kind": "cvar", "level": 0.5}
    candidates = [{"preference": cautious, "strategy": NOISY | {"noise": 0}}]
    found = outcome(BUYBACK, manufacturer={"belief": {"candidates": candidates}})
    assert found.terms == outcome(BUYBACK, manufacturer={"belief": cautious}).terms


def test_a_strategy_that_cannot_be_foreseen_is_refused_and_bargaining_is_warned_of():
    with pytest.raises(nvgame.InputError, match="cannot be designed for a learning retailer"):
        outcome(manufacturer=believing("learning"))
    play = {"protocol": "alternating_offers"}
    scenario = {"market": PLAIN, "contracts": ["wholesale"], "play": play}
    solution = nvgame.solve(scenario | {"manufacturer": believing(HALFWAY)})
    assert "only where the manufacturer leads" in solution.warnings[0]


def test_a_noisy_manufacturers_prices_follow_the_logit_density():
    """Its profit is 168.75 - 100 (w - 7.5)^2 / 12, so the price is normal with variance 0.6."""
    manufacturer = {"strategy": {"kind": "noisy", "noise": 10}}
    scenario = {"market": PLAIN, "contracts": ["wholesale"], "manufacturer": manufacturer}
    model = nvgame.SupplyChain(scenario)
    (maker,), (shop,) = model.manufacturers, model.retailers
    prices = np.array([maker.make_offer(shop).terms["wholesale_price"] for _ in range(8000)])
    assert prices.mean() == pytest.approx(7.5, abs=0.03)
    assert prices.var() == pytest.approx(0.6, rel=0.07)


def test_noisy_acceptance_is_foreseen_at_the_retailers_best_price():
    """Demand is surely 100 - 10 (p - 10), so at a price of 14 the retailer earns 6 * 60."""
    table = market(100) | {"pricing": {"kind": "linear", "slope": 10, "high": 20}}
    manufacturer = believing({"kind": "noisy", "noise": 0, "acceptance_noise": 400})
    found = outcome({"kind": "wholesale", "wholesale_price": 8}, table, manufacturer=manufacturer)
    assert found.candidates[0].acceptance_probability == pytest.approx(expit(360 / 400))


def test_an_error_in_whole_units_gives_each_order_its_own_chance():
    """The best order is 1 and mean demand 2, so the error is round 1.5, with an SD of 0.2 * 2."""
    table = market([0, 0, 1, 1, 1, 3, 4, 6], whole_units=True)
    manufacturer = believing(HALFWAY | {"order_noise": 0.2})
    found = outcome({"kind": "wholesale", "wholesale_price": 6}, table, manufacturer=manufacturer)
    error = stats.truncnorm(-1.5 / 0.4, 4.5 / 0.4, 1.5, 0.4)
    (candidate,) = found.candidates
    assert candidate.expected_order == pytest.approx(error.sf(np.arange(6) + 0.5).sum())
    assert candidate.acceptance_probability == pytest.approx(error.sf(0.5))
