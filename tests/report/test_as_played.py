"""Where firms are not rational, a report leads with what they did."""

import pytest
from support.builders import market

import nvgame
from nvgame.report.content import report_of
from nvgame.report.wording import percent

NOISY = {"kind": "noisy", "noise": 0.001}
COORDINATING = {"kind": "buyback", "wholesale_price": 7, "buyback_price": 5.5}


def test_the_contract_that_earned_most_comes_before_the_theory():
    results = nvgame.run("pull_to_centre")
    report = report_of(results)
    earned = results.rounds.groupby("contract")["manufacturer_profit"].mean()
    played, _, theory = report.lead[1].partition("In theory")
    assert f"most under cost 9: {earned['cost 9']:.1f} a round" in played
    assert "do best under buyback" in theory
    assert report.sections[0].title == "The rounds"
    (curves,) = (each for each in report.sections if "order were different" in each.title)
    marks = curves.figures[0].variants["cost 3", "retailer"].marks
    ordered = results.rounds.query("contract == 'cost 3'")["order"].mean()
    assert {name: points[0][0] for name, points in marks.items()} == {
        "the rational order": 225,
        "the mean order as played": pytest.approx(ordered),
    }


def test_a_strategy_of_a_networks_own_firms_counts():
    network = {"retailers": [{"name": "shop", "count": 4, "strategy": NOISY}]}
    results = nvgame.run({"market": market(), "contracts": [COORDINATING], "network": network})
    rate = results.rounds["coordinated"].mean()
    played, _, theory = report_of(results).lead[2].partition("In theory")
    assert 0 < rate < 1
    assert percent(rate) in played
    assert "4 of 4" in theory


def test_a_sweep_leads_with_the_rounds():
    scenario = nvgame.load_scenario("pull_to_centre")
    lead = report_of(nvgame.run(scenario.with_changes(sweep={"seed": [1, 2]}))).lead
    assert "As played, the manufacturer earned most under cost 9 at 2 of 2 points." in lead
    assert all(each.startswith("In theory") for each in lead if "does best" in each)
