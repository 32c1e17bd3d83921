"""Protocols and bargains, on demand that is uniform from 0 to 100. The chain can earn 200."""

import numpy as np
import pytest
from scipy import optimize
from support.builders import market, outcome
from support.catalogue import preferences

import nvgame

FRANCHISE = {"kind": "wholesale", "side_payment": "free"}


def haggling(manufacturer, retailer, **keys):
    patience = {"manufacturer_patience": manufacturer, "retailer_patience": retailer}
    return {"protocol": {"kind": "alternating_offers", **patience, **keys}, "rounds": 2}


def wholesale_gains(price):
    return (10 - price) ** 2 * 100 / 18, (price - 4) * (10 - price) * 100 / 9


@pytest.mark.parametrize(
    ("contract", "own", "other"),
    [
        ("proportional", 0.9, 0.8),
        (FRANCHISE, 0.5, 0.95),
        ("buyback", 0.9, 0.9),
        ("proportional", 0.3, 0),
    ],
    ids=str,
)
def test_neutral_firms_split_the_surplus_as_rubinstein_says(contract, own, other):
    results = nvgame.run(
        {"market": market(), "contracts": [contract], "play": haggling(own, other)}
    )
    share = (1 - other) / (1 - own * other)
    assert results.rounds["manufacturer_utility"].tolist() == pytest.approx(
        [200 * share] * 2, abs=1e-3
    )
    assert results.rounds["coordinated"].all()
    assert results.offers[["round", "turn", "proposer", "agreed"]].to_numpy().tolist() == [
        [number, 1, "manufacturer", True] for number in (1, 2)
    ]


def test_the_surplus_is_counted_from_the_reservations():
    firms = {"retailer": {"reservation": 50}, "manufacturer": {"reservation": 30}}
    found = outcome("proportional", play=haggling(0.9, 0.8), **firms)
    assert found.manufacturer.utility == pytest.approx(30 + 120 * 0.2 / 0.28, abs=1e-3)


def test_the_bargains_over_a_wholesale_price_and_patient_firms_near_nash():
    prices = np.linspace(4, 7, 30_001)
    nash = prices[np.argmax(np.multiply(*wholesale_gains(prices)))]
    even = optimize.brentq(lambda w: np.dot(wholesale_gains(w), [1 / 200, -1 / 100]), 4, 7)
    found = nvgame.bargaining({"market": market(), "contracts": ["wholesale"]})
    (bargains,) = found.contracts
    assert bargains.nash.terms["wholesale_price"] == pytest.approx(nash, abs=2e-3)
    assert bargains.kalai_smorodinsky.terms["wholesale_price"] == pytest.approx(even, abs=1e-4)
    assert found.unrestricted == pytest.approx((100, 100))
    misses = [outcome(play=haggling(p, p)).terms["wholesale_price"] - nash for p in (0.9, 0.999)]
    assert 0.02 < misses[0] < 0.2
    assert abs(misses[1]) < 3e-3


@pytest.mark.parametrize(
    ("deadline", "share"), [(1, 1), (2, 0.2), (3, 1 - 0.8 * 0.1), (201, 0.2 / 0.28)]
)
def test_a_deadline_is_solved_backwards(deadline, share):
    found = outcome("proportional", play=haggling(0.9, 0.8, deadline=deadline))
    assert found.manufacturer.utility == pytest.approx(200 * share, abs=1e-3)


def test_a_mistaken_manufacturer_is_refused_and_every_offer_is_logged():
    timid = preferences()["mean_variance"] | {"variance_aversion": 0.02}
    tables = {"market": market(), "contracts": ["wholesale"], "manufacturer": {"belief": timid}}
    results = nvgame.run(tables | {"play": haggling(0.9, 0.9, deadline=4)})
    first = results.offers.query("round == 1")
    assert first["proposer"].tolist() == (["manufacturer", "retailer"] * 2)[: len(first)]
    assert len(first) > 1
    assert not first["agreed"].iloc[:-1].any()


@pytest.mark.parametrize("name", ["mvsk", "bounded", "probability_target"])
def test_any_retailer_gains_from_a_turn_to_speak(name):
    retailer = {"preference": preferences()[name]}
    dictated, agreed = (outcome(retailer=retailer, **k) for k in ({}, {"play": haggling(0.9, 0.9)}))
    assert agreed.terms["wholesale_price"] < dictated.terms["wholesale_price"]
    assert 0 < agreed.manufacturer.utility < dictated.manufacturer.utility


def test_the_manufacturer_may_choose_among_the_contracts():
    play = {"protocol": {"kind": "stackelberg", "choose_contract": True}, "rounds": 1}
    results = nvgame.run(
        {"market": market(), "contracts": ["wholesale", "proportional"], "play": play}
    )
    chosen = results.rounds.iloc[-1]
    assert (chosen["contract"], chosen["offered"]) == ("manufacturer's choice", "proportional")
    assert results.outcomes["manufacturer_utility"].tolist() == pytest.approx([100, 200, 200])


def test_talks_that_could_never_end_are_refused():
    with pytest.raises(nvgame.InputError, match=r"play\.protocol\.deadline: is needed"):
        outcome(play=haggling(1, 1))


def haggled(retailer_class, **keys):
    tables = {"market": market(), "contracts": ["wholesale"], "play": haggling(0.9, 0.9, **keys)}
    model = nvgame.SupplyChain(tables, retailer_class=retailer_class)
    model.step()
    return model.offers, model.rounds.iloc[0]


def test_a_users_refusal_is_logged_as_one_in_both_tables():
    class Refusing(nvgame.Retailer):
        def respond(self, offer):
            return nvgame.Answer(refusal="not at any price")

    offers, played = haggled(Refusing, deadline=3)
    assert (offers["agreed"].tolist(), played["accepted"]) == ([False] * 3, False)


def test_a_users_retailer_can_counter():
    class Countering(nvgame.Retailer):
        def respond(self, offer):
            other = offer.terms["wholesale_price"] != 6
            return nvgame.Answer(refusal="not my price") if other else nvgame.Answer(40)

        def make_offer(self, manufacturer):
            return nvgame.Offer(manufacturer.contract, {"wholesale_price": 6, "side_payment": 0})

    offers, played = haggled(Countering, deadline=4)
    assert offers[["proposer", "agreed"]].iloc[-1].tolist() == ["retailer", True]
    assert played[["wholesale_price", "order"]].tolist() == [6, 40]


def test_solve_the_rounds_and_compare_reach_one_outcome():
    retailer = {"preference": preferences()["mvsk"]}
    tables = {"market": market(), "contracts": ["wholesale"], "retailer": retailer}
    tables["play"] = haggling(0.9, 0.8)
    (solved,) = nvgame.solve(tables).outcomes
    informed, mistaken = (each.contracts[0] for each in nvgame.compare(tables).situations[:2])
    assert informed.promised == informed.actual == solved
    assert nvgame.run(tables).rounds["wholesale_price"][0] == solved.terms["wholesale_price"]
    belief = {"belief": nvgame.MeanVariance(variance_aversion=0.004)}
    assert mistaken.actual == nvgame.solve(tables | {"manufacturer": belief}).outcomes[0]


def test_a_study_names_its_own_protocol_and_solve_the_strategies_that_it_sets_aside():
    tables = {"market": market(), "contracts": ["wholesale"]}
    assert nvgame.risk_transfer(tables).notes == nvgame.solve(tables).warnings == ()
    (note,) = nvgame.risk_transfer(tables | {"play": haggling(0.9, 0.8)}).notes
    assert "its own protocol" in note
    (warning,) = nvgame.solve(tables | {"retailer": {"strategy": "anchoring"}}).warnings
    assert "set aside the retailer's anchoring strategy" in warning
