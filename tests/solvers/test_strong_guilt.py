"""A firm whose guilt is one half or more, and so would pay the other to be level with it.

The chain's best profit is 180, at an order of 60.
"""

import pytest
from support.builders import market, outcome

import nvgame

TABLE = market(salvage=0)
GUILTY = {"preference": {"kind": "inequity_averse", "envy": 1, "guilt": 0.75}}
FRANCHISE = {"kind": "wholesale", "wholesale_price": 4, "side_payment": "free"}


def scores(found):
    return found.retailer.utility, found.manufacturer.utility


@pytest.mark.parametrize("leader", ["manufacturer", "retailer"])
@pytest.mark.parametrize("keys", [{}, {"price_step": 0.5}])
def test_a_guilty_leader_sets_the_fee_that_halves_the_profit(leader, keys):
    tables = {leader: GUILTY | {"reservation": 60}, "play": {"leader": leader}}
    assert scores(outcome(FRANCHISE, TABLE | keys, **tables)) == pytest.approx((90, 90))


def test_it_does_so_under_a_belief_too():
    belief = {"candidates": ["risk_neutral", {"kind": "mean_variance", "variance_aversion": 1e-9}]}
    found = outcome(FRANCHISE, TABLE, manufacturer=GUILTY | {"belief": belief})
    assert scores(found) == pytest.approx((90, 90), abs=0.01)


def test_bargains_are_over_the_scores():
    """A share s up to a half scores 540 s - 180, and none scores more than the half's 90."""
    tables = {"market": TABLE, "contracts": ["proportional"], "retailer": GUILTY}
    (agreed,) = nvgame.solve(tables | {"play": {"protocol": "alternating_offers"}})
    assert scores(agreed) == pytest.approx((0.9 * 90, 93), abs=0.01)
    (bargains,) = nvgame.bargaining(tables).contracts
    assert scores(bargains.nash) == pytest.approx((90, 90), abs=0.01)
    assert scores(bargains.kalai_smorodinsky) == pytest.approx((0.8 * 90, 0.8 * 120), abs=0.01)


@pytest.mark.parametrize(("share", "coordinated"), [(0.5, True), (0.75, False), (1, False)])
def test_a_deal_is_dominated_if_the_retailer_would_as_soon_give_profit_away(share, coordinated):
    retailer = {"preference": {"kind": "inequity_averse", "guilt": 0.5}}
    found = outcome({"kind": "proportional", "retailer_share": share}, TABLE, retailer=retailer)
    assert (found.retailer.utility, found.coordinated) == (pytest.approx(90), coordinated)
