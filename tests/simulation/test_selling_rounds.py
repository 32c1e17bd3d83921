"""The rounds and the strategies, with a chosen price, a chosen effort or fairness."""

import numpy as np
import pytest
from support.brute_decisions import BruteGame
from support.selling import FAIR, NEUTRAL, best_decisions, expected_profit, scenario

import nvgame

WHOLESALE = {"kind": "wholesale"}
AVERSE = {"kind": "mean_variance", "variance_aversion": 0.004}
THREE = ["pricing", "fair retailer", "fair manufacturer"]


def played(game, rounds):
    model = nvgame.SupplyChain(game | {"play": {"rounds": rounds, **game.get("play", {})}})
    while model.running:
        model.step()
    return model.rounds


def decisions(row):
    return row["order"], row.get("price", 10), row.get("effort", 0)


def assert_scored_as_by_brute_force(game, row):
    scores = BruteGame(game).scores({"wholesale_price": row["wholesale_price"]}, *decisions(row))
    assert row["accepted"]
    assert [row["retailer_utility"], row["manufacturer_utility"]] == pytest.approx(scores, abs=1e-3)


@pytest.mark.parametrize(
    ("contract", "keys"),
    [
        ({"kind": "proportional", "retailer_share": 0.4}, {"retailer_goodwill": 2}),
        ({"kind": "buyback", "wholesale_price": 6, "buyback_price": 3}, {"emergency_cost": 9}),
        (
            {"kind": "revenue_sharing", "wholesale_price": 3, "retailer_share": 0.6},
            {
                "demand": {"kind": "normal", "mean": 40, "sd": 40},
                "effort": {"kind": "multiplicative", "cost": 300},
            },
        ),
    ],
)
def test_simulated_means_meet_the_computed_ones(contract, keys):
    game = scenario(contract=contract, keys=keys)
    outcome = nvgame.solve(game).outcomes[0]
    rounds = played(game, 4000)
    assert outcome.accepted
    for role in ("retailer", "manufacturer"):
        computed = getattr(outcome, role)
        error = rounds[f"{role}_profit"].mean() - computed.mean
        assert abs(error) < 3.5 * computed.sd / 4000**0.5
        assert rounds[f"{role}_profit"].std() == pytest.approx(computed.sd, rel=0.06)


def test_a_sweep_over_the_effort_and_the_slope_is_stored(folder):
    sweep = {"market.pricing.slope": [10, 20], "market.effort.cost": [0.25, 1]}
    nvgame.run(scenario(sweep=sweep, play={"rounds": 2}), "out")
    rounds = nvgame.load_results("out").rounds
    assert decisions(rounds.iloc[0]) == pytest.approx(best_decisions(), rel=1e-4)
    best_efforts = (rounds["price"] - 6) / (2 * rounds["market.effort.cost"])
    assert rounds["effort"].tolist() == pytest.approx(best_efforts.tolist(), rel=1e-3)
    assert rounds["price"].nunique() == 4


@pytest.mark.parametrize("strategy", [{"kind": "noisy", "noise": 5}, {"kind": "anchoring"}])
def test_an_erring_retailer_errs_only_in_its_order(strategy):
    order, price, effort = best_decisions()
    rounds = played(scenario(retailer={"strategy": strategy}), 150)
    assert np.allclose(rounds[["price", "effort"]], [price, effort], rtol=1e-4)
    if strategy["kind"] == "noisy":  # Profit is quadratic in the order, so the error is normal.
        assert rounds["order"].mean() == pytest.approx(order, abs=2)
        assert rounds["order"].std() == pytest.approx((500 / (price - 1)) ** 0.5, rel=0.2)
    else:
        mean_demand = 90 - 10 * (price - 10) + effort
        assert rounds["order"][0] == pytest.approx(0.3 * order + 0.7 * mean_demand, rel=1e-4)


def test_a_learning_retailer_finds_the_best_price_and_effort():
    rounds = played(scenario(retailer={"strategy": "learning"}), 150)
    best = expected_profit(*best_decisions())
    assert rounds["retailer_utility"][0] < 0.5 * best
    assert rounds["retailer_utility"][-20:].mean() > 0.98 * best


@pytest.mark.parametrize("feature", [*THREE, "effort"])
@pytest.mark.parametrize("play", [{}, {"leader": "retailer"}, {"protocol": "alternating_offers"}])
def test_each_protocol_plays_what_solve_finds(feature, play):
    game = scenario(feature, WHOLESALE, play=play)
    row = played(game, 1).iloc[0]
    assert_scored_as_by_brute_force(game, row)
    assert row["order"] == pytest.approx(nvgame.solve(game).outcomes[0].order)


@pytest.mark.parametrize("feature", THREE)
def test_a_learner_ends_at_the_informed_offer(feature):
    truth = scenario(feature)["retailer"]["preference"]
    strategy = {"kind": "learning", "candidates": [AVERSE, truth]}
    game = scenario(feature, WHOLESALE, manufacturer={"strategy": strategy})
    row = played(game, 4).iloc[-1]
    assert row["belief"] == nvgame.Preference.build(truth).description
    assert abs(row["regret"]) < 0.01
    assert_scored_as_by_brute_force(game, row)


@pytest.mark.parametrize("feature", THREE)
def test_a_bandit_settles_near_the_informed_offer(feature):
    game = scenario(feature, WHOLESALE, manufacturer={"strategy": {"kind": "bandit", "steps": 8}})
    rounds = played(game, 200)
    usual = rounds[rounds["wholesale_price"] == rounds["wholesale_price"][-50:].mode()[0]].iloc[0]
    assert usual["manufacturer_utility"] > 0.95 * rounds["manufacturer_utility"].max()
    assert_scored_as_by_brute_force(game, usual)


@pytest.mark.parametrize("feature", ["fair retailer", "effort"])
def test_a_manufacturer_who_overlooks_envy_concedes_up_to_its_threshold(feature):
    game = scenario(
        feature,
        {"kind": "proportional", "retailer_share": [0.1, 1]},
        retailer={"preference": FAIR},
        manufacturer={"belief": NEUTRAL, "strategy": {"kind": "conceding", "step": 0.05}},
    )
    rounds = played(game, 6)  # A share s is taken from s = envy * (1 - 2 s), which is 0.273.
    assert rounds["retailer_share"].tolist() == pytest.approx([0.1, 0.15, 0.2, 0.25, 0.3, 0.3])
    assert rounds["accepted"].tolist() == [False] * 4 + [True] * 2


@pytest.mark.parametrize(("feature", "other"), [("fair retailer", FAIR), ("effort", AVERSE)])
def test_an_offer_is_made_under_a_belief(feature, other):
    game = scenario(feature, WHOLESALE, manufacturer={"belief": {"candidates": [other, NEUTRAL]}})
    assert_scored_as_by_brute_force(game, played(game, 1).iloc[0])
