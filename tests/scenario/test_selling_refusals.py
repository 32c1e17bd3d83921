"""What does not go together with a price, an effort or fairness, and their bad values."""

import pytest
from support.selling import EFFORT, FAIR, PRICING, scenario

import nvgame

NAMES = {
    "pricing": "market.pricing",
    "effort": "market.effort",
    "fair retailer": "inequity_averse",
    "fair manufacturer": "inequity_averse",
}
HISTORY = {"kind": "history", "observations": [50 + 7 * n % 40 for n in range(40)]}
OTHERS = {
    "network": {"network": {"retailers": [{"name": "a"}, {"name": "b"}]}},
    "market.states": {"keys": {"demand": None, "states": {"demand": [20, 50, 80]}}},
    "market.supply_yield": {"keys": {"supply_yield": {"kind": "uniform", "low": 0.5, "high": 1}}},
    "market.capacity": {"keys": {"capacity": 70}},
    "retailer.hedge": {
        "keys": {"asset": {"spot": 100, "volatility": 0.2}},
        "retailer": {"hedge": ["future"]},
    },
    "replay": {"keys": {"demand": HISTORY}, "play": {"replay": 3}},
    "consignment": {"contract": {"kind": "consignment"}},
    "risk_transfer": {"studies": ["risk_transfer"]},
    "sharing_rule": {"studies": ["sharing_rule"]},
    "choice": {"studies": ["choice"]},
}


def message_of(call, *arguments):
    with pytest.raises(nvgame.InputError) as caught:
        call(*arguments)
    return str(caught.value)


@pytest.mark.parametrize("other", OTHERS)
@pytest.mark.parametrize("feature", NAMES)
def test_a_refusal_names_both_things(feature, other):
    message = message_of(nvgame.load_scenario, scenario(feature, **OTHERS[other]))
    assert "does not go together with" in message
    assert NAMES[feature] in message
    assert other in message


@pytest.mark.parametrize("study", ["risk_transfer", "sharing_rule", "choice"])
@pytest.mark.parametrize("feature", NAMES)
def test_a_study_that_is_called_refuses_too(feature, study):
    message = message_of(getattr(nvgame, study), scenario(feature))
    assert f"the {study} study does not go together with" in message
    assert NAMES[feature] in message


@pytest.mark.parametrize(
    "tables",
    [
        {"manufacturer": {"belief": FAIR}},
        {"manufacturer": {"strategy": {"kind": "learning", "candidates": [FAIR]}}},
        {"studies": [{"kind": "compare", "assumed_retailer": FAIR}]},
        {"studies": [{"kind": "choice", "preferences": [FAIR]}]},
        {"sweep": {"retailer.preference": ["risk_neutral", FAIR]}},
    ],
)
def test_fairness_that_is_only_supposed_is_refused_too(tables):
    game = scenario("pricing", keys={"pricing": None, "capacity": 70}, **tables)
    message = message_of(nvgame.load_scenario, game)
    assert "does not go together with" in message
    assert "inequity_averse" in message


def test_an_agent_in_a_network_cannot_turn_fair():
    model = nvgame.SupplyChain(scenario("pricing", keys={"pricing": None}, **OTHERS["network"]))
    for agent in (model.retailers[0], model.manufacturers[0]):
        message = message_of(setattr, agent, "preference", nvgame.InequityAverse(envy=1))
        assert "a network does not go together with the preference inequity_averse" in message


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("market.pricing.slope", 0, "greater than 0"),
        ("market.pricing.slope", -2, "greater than 0"),
        ("market.pricing.low", 15, "above high"),
        ("market.effort.cost", 0, "greater than 0"),
        ("retailer.preference.guilt", 1, "less than 1"),
        ("retailer.preference.envy", -1, "0"),
        ("retailer.preference.fair_ratio", 0, "greater than 0"),
        ("retailer.preference.risk", {"kind": "target", "target": 5}, "should score in money"),
        ("retailer.preference.risk", FAIR, "should weigh risk alone"),
    ],
)
def test_a_bad_value_is_named(key, value, words):
    game = nvgame.load_scenario(scenario(retailer={"preference": FAIR}))
    message = message_of(game.with_changes, {key: value})
    assert key in message
    assert words in message


def test_a_term_may_be_called_price_unless_the_log_has_that_column():
    class PricedPerUnit(nvgame.Contract):
        price: nvgame.Term = None

        def limits(self, prices, terms):
            return {"price": (prices.cost, prices.price)}

        def retailer_profit(self, prices, terms, season):
            margin = prices.price - prices.salvage
            return margin * season.sold - (terms["price"] - prices.salvage) * season.delivered

    contract = PricedPerUnit(price=6)
    results = nvgame.run(scenario("effort", contract, {"effort": EFFORT}, play={"rounds": 1}))
    assert results.rounds[["price", "effort"]].iloc[0].tolist() == pytest.approx([6, 8], rel=1e-4)
    message = message_of(nvgame.load_scenario, scenario("effort", contract, {"pricing": PRICING}))
    assert "price: is a column of the results" in message
