"""Best offers that lie within a hair of a worse one, or of no deal."""

import numpy as np
import pytest
from support.builders import market, outcome

import nvgame
from benchmarks import random_games


def target(measure, share):
    return {"kind": "target", "measure": measure, "target_share": share}


@pytest.mark.parametrize("measure", ["cvar", "entropic"])
@pytest.mark.parametrize("highest", [0.88, 0.96])
def test_prices_that_leave_a_target_all_but_sure_are_searched(measure, highest):
    prices = market({"kind": "lognormal", "mean": 195, "sd": 48}, 1.26, 0.66, 0)

    def earned(price):
        contract = {"kind": "wholesale", "wholesale_price": price}
        found = outcome(contract, prices, retailer={"preference": target(measure, 0.19)})
        return found.manufacturer.mean

    assert earned([0.66, highest]) == pytest.approx(earned(highest), rel=1e-8)


def test_a_retailer_held_to_level_zero_gets_its_target_share():
    """At that level its mean must reach the target, and it orders as the chain would."""
    demand = {"kind": "discrete", "values": [42, 60, 63], "probabilities": [0.11, 0.42, 0.47]}
    for share in 0.21875 + np.arange(1, 25) * 3e-5:
        found = outcome(
            {"kind": "proportional"},
            market(demand, 10.8, 6.2, 0),
            retailer={"preference": target("cvar", share)},
            manufacturer={"preference": {"kind": "cvar", "level": 0.59}},
        )
        assert (found.order, found.terms["retailer_share"]) == pytest.approx((60, share), rel=1e-7)


def test_a_share_at_a_jump_in_the_order_lies_on_its_better_side():
    """In this game, rounding alone decides the order at the share where the search ends."""
    scenario = nvgame.load_scenario(random_games.game(713))
    (found,) = nvgame.solve(scenario).outcomes
    for move in (-1e-7, 1e-7):
        terms = {"retailer_share": found.terms["retailer_share"] + move}
        beside = random_games.with_terms(scenario, terms)
        assert beside.manufacturer.utility <= found.manufacturer.utility + 1e-6


def test_rounding_takes_no_term_out_of_its_range():
    scenario = nvgame.load_scenario(random_games.game(2738))
    (found,) = nvgame.solve(scenario).outcomes
    assert found.terms["wholesale_price"] == scenario.pair.market.price
