"""Firms that learn and err. All figures are made up, except Schweitzer and Cachon's."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support.builders import FIVE_POINTS, market
from support.catalogue import LAWS, preferences

import nvgame
from nvgame.strategies.retailers.learning import kaplan_meier

PREFERENCES = preferences()
MVSK = PREFERENCES["mvsk"]
GRID = {"variance_aversion": [0, 0.002, 0.004, 0.008, 0.02], "kurtosis_aversion": [0, 2e-8, 1e-6]}
AT_SIX = {"kind": "wholesale", "wholesale_price": 6}


def run(contract="wholesale", demand=LAWS[2], rounds=15, seed=0, **firms):
    tables = {"market": market(demand), "contracts": [contract], "play": {"rounds": rounds}}
    return nvgame.run(tables | firms | {"seed": seed})


@pytest.mark.parametrize(
    "family", [nvgame.ManufacturerStrategy, nvgame.RetailerStrategy, nvgame.Protocol]
)
def test_every_built_in_kind_is_documented(family):
    page = (Path(__file__).parents[2] / "docs/theory/negotiation.md").read_text("utf-8")
    for kind, cls in family.kinds.items():
        if cls.__module__.startswith("nvgame."):
            assert cls.__doc__
            assert all(f"`{key}`" in page for key in (kind, *cls.model_fields))


@pytest.mark.parametrize(
    ("contract", "demand", "reservation"),
    [
        ("wholesale", LAWS[2], None),
        ("wholesale", FIVE_POINTS, 40),
        ({"kind": "wholesale", "wholesale_price": 4, "side_payment": "free"}, FIVE_POINTS, None),
        ({"kind": "buyback", "buyback_price": 4}, LAWS[5], 50),
    ],
)
def test_a_learner_with_the_truth_among_its_candidates_nears_the_informed_score(
    contract, demand, reservation
):
    results = run(
        contract,
        demand,
        manufacturer={"strategy": {"kind": "learning", "grid": GRID, "candidates": [MVSK]}},
        retailer={"preference": MVSK, "reservation": reservation},
    )
    last, informed = results.rounds.iloc[-1], results.outcomes["manufacturer_utility"].item()
    assert last["manufacturer_utility"] >= 0.99 * informed
    assert last["regret"] == pytest.approx(informed - last["manufacturer_utility"], abs=1e-5)
    assert results.rounds["belief_fits"].all()
    totals = results.beliefs.groupby("round")["probability"].sum()
    assert totals.tolist() == pytest.approx([1] * 15)
    assert results.beliefs.query("round == 1")["probability"].tolist() == pytest.approx(
        [1 / 16] * 16
    )


def test_a_learner_with_only_mv_candidates_keeps_a_loss_and_says_that_none_fits():
    results = nvgame.run("wrong_candidates")
    late = results.rounds.query("round > 20").groupby("contract", sort=False)
    # It settles on the fee of the nearest candidate, which is not the true retailer's.
    fees = results.outcomes["side_payment"].item() - late["side_payment"].max().item()
    assert late["regret"].min().item() == pytest.approx(fees)
    assert fees > 0.1
    assert not late["belief_fits"].any().any()
    assert late["accepted"].all().all()


@pytest.mark.parametrize("strategy", [{"kind": "learning", "grid": GRID}, "bandit"], ids=str)
def test_an_uninformed_manufacturer_opens_alike_against_any_retailer(strategy):
    first, second = (
        run(rounds=1, manufacturer={"strategy": strategy}, retailer={"preference": preference})
        for preference in (MVSK, PREFERENCES["cvar"])
    )
    assert first.rounds["wholesale_price"].item() == second.rounds["wholesale_price"].item()


@pytest.mark.parametrize(
    "contract", ["wholesale", {"kind": "buyback", "buyback_price": 4}], ids=str
)
def test_a_bandit_learns_good_terms_from_its_profits(contract):
    results = run(contract, rounds=600, manufacturer={"strategy": "bandit"})
    regret = results.rounds["regret"] / results.outcomes["manufacturer_utility"].item()
    assert regret[:15].mean() > 0.2
    assert regret[-100:].mean() < 0.05


@pytest.mark.parametrize(
    "strategy",
    [{"kind": "noisy", "noise": 0}, {"kind": "anchoring", "mean_pull": 0, "last_demand_pull": 0}],
    ids=lambda table: table["kind"],
)
def test_noise_or_anchoring_at_zero_is_the_rational_retailer(strategy):
    erring, rational = (
        run(retailer={"preference": MVSK, "strategy": each}).rounds
        for each in (strategy, "rational")
    )
    pd.testing.assert_frame_equal(erring, rational, check_exact=True)


def test_noisy_orders_follow_the_logit_law():
    # With uniform demand the cost of an error e is 9 e ** 2 / 200, so orders are normal.
    strategy = {"kind": "noisy", "noise": 2}
    orders = run(AT_SIX, market()["demand"], 2000, retailer={"strategy": strategy}).rounds["order"]
    assert (orders.mean(), orders.std()) == pytest.approx((400 / 9, (200 / 9) ** 0.5), abs=0.3)


def test_anchoring_pulls_orders_as_in_the_laboratory_and_spoils_a_coordinating_contract():
    results = nvgame.run("pull_to_centre")
    assert results.outcomes["order"].tolist() == [225, 75, 225]
    orders = results.rounds.groupby("contract", sort=False)["order"].mean()
    assert orders.tolist() == pytest.approx([177, 134, 177], abs=8)
    assert results.outcomes["coordinated"].iloc[2]
    assert results.summary.loc["buyback", "coordination_rate"] < 0.05
    own = results.rounds.query("contract == 'cost 3' and replication == 1")
    expected = 0.3 * 225 + 0.5 * 150 + 0.2 * own["demand"].shift(fill_value=150)
    assert own["order"].tolist() == np.floor(expected.round(6) + 0.5).tolist()


def test_kaplan_meier_moves_the_weight_of_a_sell_out_to_the_right():
    law = kaplan_meier(np.array([3.0, 5, 7, 9]), np.array([False, True, False, True]))
    assert law.values == (3, 7, 18)
    assert law.probabilities == pytest.approx((0.25, 0.375, 0.375))


@pytest.mark.parametrize(("name", "seed"), [("risk_neutral", 0), ("mvsk", 1), ("cvar", 2)])
def test_the_demand_learners_order_nears_the_informed_one(name, seed):
    retailer = {"preference": PREFERENCES[name], "strategy": "learning"}
    results = run(AT_SIX, rounds=500, seed=seed, retailer=retailer)
    orders = results.rounds["order"]
    assert orders.iloc[0] == 1  # It knows nothing of the law.
    assert orders[-50:].mean() == pytest.approx(results.outcomes["order"].item(), rel=0.07)


@pytest.mark.parametrize("keys", [{}, {"emergency_cost": 10}], ids=["censored", "seen"])
def test_the_demand_learner_finds_the_right_lump_of_discrete_demand(keys):
    lumps = {"kind": "discrete", "values": [50, 100, 150], "probabilities": [0.3, 0.4, 0.3]}
    tables = {"market": market(lumps, salvage=0, **keys), "retailer": {"strategy": "learning"}}
    contract = {"kind": "wholesale", "wholesale_price": 4.5}
    late = nvgame.run(tables | {"contracts": [contract], "play": {"rounds": 400}}).rounds["order"][
        200:
    ]
    assert (late.between(100, 101).mean() > 0.95, late.median()) == (True, 100)


def test_early_seasons_without_demand_do_not_end_all_trade():
    tables = {
        "market": market({"kind": "poisson", "mean": 1.5}, salvage=0),
        "retailer": {"strategy": "learning"},
    }
    rounds = nvgame.run(
        tables | {"contracts": [AT_SIX], "play": {"rounds": 30, "replications": 8}}
    ).rounds
    assert rounds.query("round > 15").groupby("replication")["accepted"].any().all()


@pytest.mark.parametrize(
    "strategy",
    [{"kind": "learning", "candidates": ["risk_neutral", MVSK]}, "bandit"],
    ids=["learning", "bandit"],
)
def test_a_manufacturer_withdraws_once_it_finds_its_reservation_out_of_reach(strategy):
    retailer = {"preference": PREFERENCES["mvsk"]}
    best = run(rounds=1, retailer=retailer).outcomes["manufacturer_utility"].item()
    manufacturer = {"strategy": strategy, "reservation": 1.05 * best}
    assert (
        run(rounds=500, manufacturer=manufacturer, retailer=retailer)
        .rounds["accepted"][-100:]
        .mean()
        < 0.1
    )


def test_a_bandit_that_wants_the_least_variance_keeps_little_of_the_risk():
    steady = {"kind": "constrained", "objective": "variance", "min_mean": 60}
    firm = {"strategy": "bandit", "preference": steady}
    play = {"rounds": 400, "replications": 5}  # One run alone may stay on a neighbouring share.
    scenario = {"market": market(), "contracts": ["proportional"], "manufacturer": firm}
    results = nvgame.run(scenario | {"play": play})
    # Of the shares that it tries, 0.7 is the largest that leaves it a mean of 60.
    assert results.rounds.query("round > 300")["retailer_share"].median() == pytest.approx(0.7)
    assert results.rounds.query("retailer_share < 0.5")["regret"].eq(np.inf).all()


def test_a_learner_learns_from_talks_that_fail():
    franchise = {"kind": "wholesale", "wholesale_price": 4, "side_payment": "free"}
    strategy = {"kind": "learning", "candidates": ["risk_neutral", PREFERENCES["cvar"], MVSK]}
    play = {"protocol": "alternating_offers", "rounds": 3}
    results = run(
        franchise, manufacturer={"strategy": strategy}, retailer={"preference": MVSK}, play=play
    )
    assert results.rounds["accepted"].tolist() == [False, True, True]
    assert results.rounds["regret"].iloc[-1] == 0


class Stubborn(nvgame.ManufacturerStrategy):
    kind = "test_stubborn"

    def start(self, brief, outlet, rng):
        class Lowering(nvgame.Seller):
            price = 10.0

            def offer(self):
                return nvgame.Offer(
                    brief.contracts[0], {"wholesale_price": self.price, "side_payment": 0}
                )

            def observe(self, news):
                self.price -= not news.accepted

        return Lowering()


def test_a_users_strategy_is_played_by_name():
    rounds = run(
        rounds=4, manufacturer={"strategy": "test_stubborn"}, retailer={"reservation": 50}
    ).rounds
    assert rounds["wholesale_price"].tolist() == [10, 9, 8, 8]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"manufacturer": {"strategy": "learning"}}, "strategy.candidates: is missing"),
        (
            {
                "manufacturer": {"strategy": "bandit"},
                "contracts": [{"kind": "option", "side_payment": "free"}],
            },
            "a bandit needs a range",
        ),
        ({"retailer": {"strategy": {"kind": "anchoring", "mean_pull": 0.9}}}, "sum to more than 1"),
        (
            {"market": market(None, states={"demand": [1]}), "retailer": {"strategy": "learning"}},
            "retailer.strategy: cannot be",
        ),
    ],
)
def test_a_strategy_that_cannot_be_played_is_refused(keys, message):
    with pytest.raises(nvgame.InputError, match=message):
        nvgame.load_scenario({"market": market()} | keys)
