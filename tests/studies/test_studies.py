"""The studies. The papers' own numbers are in manual/test_validation.py."""

import json

import numpy as np
import pytest
from support import brute_force
from support.builders import FIVE_POINTS, market, outcome
from support.catalogue import LAWS
from typer.testing import CliRunner

import nvgame
from nvgame.cli.commands import app
from nvgame.market.sales import PiecewiseProfit
from nvgame.studies import STUDIES
from nvgame.studies.shares import ProportionalDeals


def firms(retailer, manufacturer="risk_neutral", **keys):
    return {
        "market": market(),
        "retailer": {"preference": retailer},
        "manufacturer": {"preference": manufacturer},
        "contracts": ["wholesale"],
    } | keys


def mv(aversion):
    return nvgame.MeanVariance(variance_aversion=aversion)


def test_compare_says_when_there_is_nothing_to_misspecify():
    study = nvgame.compare(firms("risk_neutral") | {"retailer": {"reservation": 50}})
    assert not study.misspecified
    assert "nothing to misspecify" in study.notes[-1]
    for situation in study.situations:
        assert situation.coordinating_shares == pytest.approx((0.25, 1))
        assert situation.binding_limits == ("the retailer's reservation", "the share itself")
        assert (situation.mismatch, situation.contracts[0].manufacturer.loss) == (0, 0)


def test_compare_plays_the_offer_that_a_belief_would_give():
    truth = nvgame.MVSK(risk_aversion=0.01)
    informed, mistaken, *_ = (s.contracts[0] for s in nvgame.compare(firms(truth)).situations)
    believed = outcome(retailer={"preference": truth}, manufacturer={"belief": mv(0.005)})
    assert (mistaken.actual.terms, mistaken.actual.retailer) == (believed.terms, believed.retailer)
    assert mistaken.promised == outcome(retailer={"preference": mv(0.005)})
    loss = informed.actual.manufacturer.utility - believed.manufacturer.utility
    assert mistaken.manufacturer.loss == pytest.approx(loss)
    assert loss > 0


def test_one_bundled_mistake_is_costly_and_the_others_are_not():
    names = "costly_mistake", "narrow_refusal", "harmless_mistake"
    costly, narrow, harmless = map(nvgame.compare, names)
    for trial in costly.situations[1].contracts:
        assert trial.manufacturer.revised_loss > 0.09 * costly.best_profit
    for trial in narrow.situations[1].contracts:
        assert trial.manufacturer.loss > 0.4 * narrow.best_profit
        assert (trial.refused, trial.manufacturer.revised_loss) == (True, 0)
    for trial in harmless.situations[1].contracts:
        assert max(trial.retailer.loss, trial.manufacturer.loss) < 1e-3 * harmless.best_profit


def test_compare_reports_broken_bounds_and_false_coordination():
    bounded = nvgame.Constrained(max_fourth_moment=100**4)
    scenario = firms("risk_neutral", bounded, contracts=["proportional"])
    study = nvgame.compare(scenario | {"retailer": {"reservation": 20}})
    (trial,) = study.to_dict()["situations"][2]["contracts"]
    assert trial["false_coordination"]
    assert trial["manufacturer"]["broken_bounds"] == ["max_fourth_moment"]
    assert trial["manufacturer"]["loss"] == "inf"
    assert study.situations[0].binding_limits[0] == "the manufacturer's max_fourth_moment"


@pytest.mark.parametrize("law", [LAWS[2], FIVE_POINTS], ids=["gamma", "discrete"])
def test_the_fitted_weight_explains_the_wholesale_order(law):
    fixed = [{"kind": "wholesale", "wholesale_price": 5}]
    study = nvgame.compare(firms(nvgame.CVaR(level=0.3), market=market(law), contracts=fixed))
    assert study.fit.variance_aversion > 0
    assert study.fit.fitted_order == pytest.approx(study.fit.observed_order)
    (trial,) = study.fitted_situations[1].contracts
    assert trial.promised.order == pytest.approx(trial.actual.order)


def test_coordination_in_the_textbook_case():
    study = nvgame.coordination(firms("risk_neutral", contracts=["wholesale", "proportional"]))
    wholesale, proportional = study.contracts
    assert study.improving_shares[0] == pytest.approx((0.25, 0.5))
    assert (wholesale.dominates, proportional.dominates) == ((), ("wholesale",))
    assert (proportional.retailer_gain, proportional.manufacturer_gain) == pytest.approx((0, 50))
    for level, deal, best in zip(study.levels, wholesale.deals, proportional.deals, strict=True):
        order = np.sqrt(max(level, 50) / 0.045)
        assert deal.manufacturer_utility == pytest.approx((6 - 0.09 * order) * order, abs=1e-4)
        assert best.manufacturer_utility == pytest.approx(200 - level, abs=1e-4)
        assert best.beats_status_quo == (49.99 < level < 100.01)


@pytest.mark.parametrize("family", [nvgame.RevenueSharing, nvgame.Buyback, nvgame.Option])
def test_zhang_proposition_5_terms_give_the_share_in_every_season(family):
    terms, demands = family.terms_for_share(nvgame.Prices(10, 4, 1), 0.37), np.arange(100)
    retailer = brute_force.retailer_profit(family.kind, terms, market(), 60, demands)
    assert retailer == pytest.approx(0.37 * brute_force.chain_profit(market(), 60, demands))


def test_the_best_sharing_rule_for_zhang_case_a():
    study = nvgame.sharing_rule("zhang_case_a")
    assert (study.proportional.value, study.best.value) == pytest.approx(
        (0.5951085, 0.5951946), abs=5e-8
    )
    assert (study.tied_price.coordinated, study.free_price.coordinated) == (False, True)


def test_two_mean_variance_firms_gain_nothing_beyond_proportional_sharing():
    study = nvgame.sharing_rule(firms(mv(0.01), mv(0.005), market=market(FIVE_POINTS)))
    assert (study.gain, study.best.slopes) == (0, pytest.approx([1 / 3]))


def test_tail_averse_firms_give_each_piece_of_sales_to_one_of_them():
    """Both scores add over the pieces, so each goes whole to the firm that values it more."""
    law = {"kind": "uniform", "low": 0, "high": 200}
    retailer = {"kind": "cvar", "level": 0.2}
    manufacturer = {"kind": "mean_cvar", "weight": 0.4, "level": 0.8}
    given = market(law, cost=4)
    best = nvgame.sharing_rule(firms(retailer, manufacturer, market=given)).best
    chances = np.linspace(0, best.order, 16_001)[:-1] / 200 + best.order / 200 / 32_000
    to_retailer = np.maximum(1 - chances / 0.8, 0)
    to_manufacturer = 0.6 * (1 - chances) + 0.4 * np.maximum(1 - chances / 0.2, 0)
    worth = np.array([to_retailer, to_manufacturer]).reshape(2, 16, -1).mean(axis=2).max(axis=0)
    per_unit = (given["price"] - given["salvage"]) * worth.mean() + given["salvage"] - given["cost"]
    assert best.value == pytest.approx(best.order * per_unit, rel=1e-6)


def test_piecewise_profit_matches_a_sum_over_demands():
    knots, per_sale = np.array([0, 32, 41, 50.0]), np.array([2.0, 0, 5])
    profit = PiecewiseProfit(nvgame.Market(**market(FIVE_POINTS)).table, knots, per_sale, -7.0)
    values = np.interp(FIVE_POINTS["values"], knots, [-7, 57, 57, 102])
    chances = np.array(FIVE_POINTS["probabilities"])
    for preference in (
        nvgame.MVSK(risk_aversion=0.1),
        nvgame.CVaR(level=0.4),
        nvgame.Entropic(risk_aversion=0.1),
    ):
        expected = brute_force.score(preference.to_dict(), values, chances)
        assert preference.score(profit) == pytest.approx(expected)
    assert profit.chance_of(np.array([57, 58, 103])) == pytest.approx([0.94, 0.65, 0])
    assert profit.assured(0.5) == pytest.approx(67)


@pytest.mark.parametrize("law", LAWS, ids=lambda law: law["kind"])
def test_contract_a_is_the_option_equilibrium_under_any_law(law):
    study = nvgame.risk_transfer({"market": market(law)})
    solved = outcome({"kind": "option"}, market(law), retailer={"reservation": "wholesale"})
    assert study.A.manufacturer.mean == pytest.approx(solved.manufacturer.mean)
    assert study.A.retailer.sd == pytest.approx(solved.retailer.sd, rel=1e-3)
    continuous = law["kind"] not in ("poisson", "history", "discrete")
    assert (study.A.terms == study.B.terms) == continuous
    assert study.expected_shortfall["B"][-1] == pytest.approx(study.original.retailer.mean)


def test_the_feasible_set_holds_options_that_harm_neither_firm():
    study = nvgame.risk_transfer("jornsten_c")
    sectors = [sector for sector in study.feasible_set if sector.order > 33]
    assert [sector.order for sector in sectors] == [53, 73, 76]
    for sector in sectors:
        price, exercise = np.mean(sector.corners, axis=0)
        option = nvgame.Option(option_price=price, exercise_price=exercise)
        found = outcome(option, nvgame.load_scenario("jornsten_c").market)
        assert found.order == sector.order
        assert found.retailer.mean > 16.2
        assert found.manufacturer.mean > 180.18


def test_the_least_concession_is_the_retailers_risk_premium():
    study = nvgame.risk_transfer("jornsten_none")
    deal = study.concession.outcome
    assert (study.acceptable, deal.order, deal.retailer.utility) == (
        "none",
        93,
        pytest.approx(16.2),
    )
    assert study.concession.amount == pytest.approx(0.01 * deal.retailer.variance)
    lower = {"kind": "option", "exercise_price": deal.terms["exercise_price"] + 1e-3}
    safer = nvgame.load_scenario("jornsten_none").with_changes(
        contracts=[lower], retailer={"preference": mv(0.01), "reservation": 16.2}
    )
    assert nvgame.solve(safer).outcomes[0].manufacturer.mean < deal.manufacturer.mean


def test_choice_measures_under_uniform_demand():
    settings = {"kind": "choice", "target": 100, "preferences": ["risk_neutral"]}
    study = nvgame.choice({"market": market(), "studies": [settings]})
    (firm,) = study.decisions  # Its profit is 9 min(D, 200/3) - 200.
    assert (
        firm.attainment_probability,
        firm.conditional_expected_loss,
        firm.expected_loss,
    ) == pytest.approx((2 / 3, 150, 50))
    assert (firm.value_at_risk_95, firm.value_at_risk_99) == pytest.approx((155, 191))
    assert study.skewness_turning_point == pytest.approx(200 / 3)  # Zhang et al., section 4.
    assert np.all(np.diff([study.efficient_frontier[key] for key in ("mean", "variance")]) > 0)


SCENARIO = """
contracts = [{ kind = "proportional", name = "<b>shares</b>" }]
[market]
price = 10
cost = 4
demand = { kind = "discrete", values = [10, 20, 60], probabilities = [0.3, 0.4, 0.3] }
[retailer]
preference = { kind = "mvsk", risk_aversion = 0.02 }
"""


def test_every_study_has_a_command_and_a_section_with_a_figure(folder):
    (folder / "s.toml").write_text(SCENARIO)
    added = [word for kind in STUDIES for word in ("--study", kind)]
    assert CliRunner().invoke(app, ["run", "s.toml", "--out", "out", *added]).exit_code == 0
    page = (folder / "out" / "report.html").read_text("utf-8")
    sections = page.split("<h2>Assumptions")[0].split("<h2>")[7:]
    assert ["<figure" in each and "<p>" in each for each in sections] == [True] * len(STUDIES)
    assert set(nvgame.load_results("out").measures["study"]) == set(STUDIES)
    assert not any("<b>" in section for section in sections)
    stored = nvgame.load_results("out").studies
    for kind in STUDIES:
        printed = CliRunner().invoke(app, [kind.replace("_", "-"), "s.toml"]).stdout
        assert 0 < max(map(len, printed.splitlines())) <= 80
        assert "…" not in printed
    assert (
        json.loads(CliRunner().invoke(app, ["compare", "s.toml", "--json"]).stdout)
        == stored["compare"]
    )


def test_a_narrow_range_of_shares_is_found_beside_a_jump_in_the_order():
    """Zhang et al., Lemma 8. Just above the range, the skewness floor makes the order collapse."""
    built = nvgame.Market(**market(nvgame.Exponential(mean=50), 10, 6, 1))
    chain, low, high = built.chain_profit(built.best_order), 0.7047, 0.7094
    retailer = nvgame.Constrained(
        max_fourth_moment=float(chain.fourth_moment) * high**4,
        min_third_moment=float(chain.third_moment) * 0.76**3,
    )
    manufacturer = nvgame.Constrained(max_variance=float(chain.variance) * (1 - low) ** 2)
    game = nvgame.load_scenario(firms(retailer, manufacturer, market=built)).game
    assert ProportionalDeals(game).coordinating_shares() == [pytest.approx((low, high))]
