"""Reports on a chosen price, a chosen effort and fairness."""

import pytest
from support.builders import market

import nvgame
from nvgame.report.content import report_of
from nvgame.report.output.text import markdown

EFFORT = {"kind": "additive", "cost": 0.1}
PRICING = {"kind": "linear", "slope": 1, "high": 20}
ENVIOUS = {"preference": {"kind": "inequity_averse", "envy": 0.5}}


def wholesale(price, **keys):
    return {"kind": "wholesale", "name": f"w{price}", "wholesale_price": price, **keys}


def run(market, *contracts, **tables):
    return nvgame.run({"market": market, "contracts": contracts, "play": {"rounds": 1}, **tables})


def text(results):
    return markdown(report_of(results), ["figure.svg"] * 20)


def test_an_order_that_suits_a_distorted_effort_is_not_blamed():
    """Effort is the retailer's margin over 0.2, and the order that plus 100 times its fractile."""
    buyback = {"kind": "buyback", "buyback_price": 5, "wholesale_price": 7}
    refused = wholesale(9, side_payment=500)
    results = run(market(salvage=0, effort=EFFORT), buyback, wholesale(4), wholesale(6), refused)
    said = text(results)
    assert (
        "Under buyback, the effort is distorted: too low, at 15 against the chain's 30. "
        "The order, 75, is what the chain itself would order at that effort."
    ) in said
    assert "The order, 60, is too low at that effort, where the chain would order 80." in said
    assert "Under w4, no decision is distorted" in said
    assert "Under w9, " not in said
    assert "an effort of 30 and an order of 90, for an expected profit of 270" in said
    assert "drawn at the effort of its deal. Without a deal" in said
    curve = results.order_curves.query("contract == 'buyback'")
    assert curve["retailer_mean"].max() == pytest.approx(112.5)


def test_a_sweep_sets_each_price_beside_the_chains_best_at_its_point():
    """With a sure demand of 20 - p, a firm that pays w for a unit charges (20 + w) / 2."""
    results = run(market(10, pricing=PRICING), wholesale(6), sweep={"market.cost": [4, 6]})
    prices = results.decisions.query("decision == 'price'")
    assert prices["chosen"].tolist() == pytest.approx([13, 13])
    assert prices["chain_best"].tolist() == pytest.approx([12, 13])
    assert "Under w6, the price is above the chain's best in 1 of 2 deals." in text(results)


def test_a_fair_firm_is_told_what_envy_costs_it():
    """It orders 80 / 3, and expects 520 / 9 against the manufacturer's 600 / 9."""
    results = run(market(salvage=0), wholesale(6.5), retailer=ENVIOUS)
    assert results.inequity["given_up"].tolist() == pytest.approx([40 / 9])
    said = text(results)
    assert "expects 8.889 less than it finds fair" in said
    assert "gives up 4.444 to envy" in said
    assert "fair ratio 1, risk neutral)" in said
    assert "attitude to risk" not in said


def test_a_plain_game_stores_no_decisions_and_no_inequity():
    results = run(market(), wholesale(6), retailer={"preference": "inequity_averse"})
    assert results.decisions.empty
    assert results.inequity.empty
    assert "other firm's profit" not in text(results)
