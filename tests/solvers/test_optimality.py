"""Seeded properties of the solver, over all the plug-ins."""

import itertools

import numpy as np
import pytest
from support import brute_force
from support.builders import market, outcome
from support.catalogue import LAWS, LINEAR_CONTRACTS, preferences

import nvgame
from nvgame.game.moves import Offer
from nvgame.game.terms import TermSpace
from nvgame.solvers.best_order import best_orders

PREFERENCES = preferences()
NAMES = list(PREFERENCES)
ADDITIVE = [name for name in NAMES if nvgame.Preference.build(PREFERENCES[name]).cash_additive]


def random_terms(space, rng, count):
    terms = {}
    for name in space.names:
        low, high = space.span(name, terms)
        terms[name] = low + (np.minimum(high, low + 6) - low) * rng.random(count)
    return terms | {"side_payment": np.zeros(count)}


def scenario(seed, retailer, manufacturer, kind, **keys):
    return nvgame.load_scenario(
        {
            "market": market(LAWS[seed % len(LAWS)], whole_units=seed % 7 == 0),
            "retailer": {"preference": PREFERENCES[retailer], **keys},
            "manufacturer": {"preference": PREFERENCES[manufacturer]},
            "contracts": [{"kind": kind}],
        }
    )


@pytest.mark.parametrize(
    ("seed", "pair"), list(enumerate(itertools.product(NAMES, LINEAR_CONTRACTS)))
)
def test_no_order_on_a_fine_grid_beats_the_reported_one(seed, pair):
    built = scenario(seed, pair[0], "risk_neutral", pair[1])
    game, preference = built.game, built.game.retailer.preference
    space = TermSpace(built.contracts[0], game.market)
    split = space.split(random_terms(space, np.random.default_rng(seed), 5))
    grid = np.arange(0, 160, 1 if game.market.whole_units else 0.25)
    reported = preference.score(split.retailer_profit(game.market, best_orders(game, split)))
    rivals = preference.score(split[np.arange(5)[:, None]].retailer_profit(game.market, grid))
    assert np.all(reported >= rivals.max(axis=1) - 1e-8)


def pairings():
    """Each preference in each role and each contract, with the slow targets on single terms."""
    for seed, retailer in enumerate(NAMES * 2):
        manufacturer = NAMES[(5 * seed + 3 + seed // len(NAMES)) % len(NAMES)]
        slow = {"entropic_target", "crra", "loss_averse", "seldom_losing"} & {
            retailer,
            manufacturer,
        }
        yield seed, retailer, manufacturer, LINEAR_CONTRACTS[-(seed % 2) if slow else seed % 5]


@pytest.mark.parametrize(("seed", "retailer", "manufacturer", "kind"), list(pairings()))
def test_no_acceptable_offer_beats_the_reported_one(seed, retailer, manufacturer, kind):
    built = scenario(seed, retailer, manufacturer, kind, reservation=[None, "wholesale"][seed % 2])
    game, (found,) = built.game, nvgame.solve(built).outcomes
    space = TermSpace(built.contracts[0], game.market)
    split = space.split(random_terms(space, np.random.default_rng(seed), 600))
    orders = best_orders(game, split)
    bought, earned = split.profits(game.market, orders)
    deals = (
        game.retailer.participation_violation(bought)
        + game.manufacturer.participation_violation(earned)
        == 0
    ) & (orders > 0)
    assert found.accepted or not deals.any()
    scores = game.manufacturer.preference.score(earned)
    assert np.all(scores[deals] <= found.manufacturer.utility + 1e-7)
    if found.accepted:
        profits = Offer(built.contracts[0], found.terms).profits(game.market, found.order)
        assert game.retailer.accepts(profits[0])
        assert game.manufacturer.accepts(profits[1])


@pytest.mark.parametrize("seed", range(len(ADDITIVE)))
def test_the_game_matches_a_brute_force_that_shares_no_code(seed):
    rng = np.random.default_rng(seed)
    demands, chances = np.sort(rng.choice(80, 5, replace=False)) + 5.0, rng.dirichlet([3] * 5)
    table = market(nvgame.Discrete(values=demands, probabilities=chances), whole_units=True)
    retailer, manufacturer = PREFERENCES[ADDITIVE[seed]], PREFERENCES[ADDITIVE[seed - 3]]
    found = outcome(
        {"kind": "buyback", "buyback_price": 3},
        table,
        retailer={"preference": retailer},
        manufacturer={"preference": manufacturer},
    )
    orders = np.arange(91.0)[:, None]
    chain = brute_force.chain_profit(table, orders, demands)

    def scores(bought):
        return (
            brute_force.score(retailer, bought, chances),
            brute_force.score(manufacturer, chain - bought, chances),
        )

    prices = np.append(np.linspace(4, 10, 601), found.terms["wholesale_price"] - 1e-9)
    terms = {"buyback_price": 3, "wholesale_price": prices[:, None, None]}
    own, others = scores(brute_force.retailer_profit("buyback", terms, table, orders, demands))
    earned = others[np.arange(len(prices)), own.argmax(axis=1)]
    assert earned.max() == pytest.approx(found.manufacturer.utility, abs=1e-6)
    assert own[-1].argmax() == found.order
    shares = np.linspace(0, 1, 1001)
    best = shares[sum(scores(shares[:, None, None] * chain)).max(axis=1).argmax()]
    shares = np.clip(best + np.linspace(-0.01, 0.01, 1001), 0, 1)
    together = sum(scores(shares[:, None, None] * chain)).max()
    gap = together - found.retailer.utility - found.manufacturer.utility
    assert gap - 1e-9 <= found.pareto_gap <= gap + 0.01


@pytest.mark.parametrize("seed", range(len(NAMES)))
def test_a_change_of_money_unit_changes_no_order(seed):
    def solved(unit):
        firms = preferences(unit)
        return outcome(
            {"kind": "buyback", "buyback_price": 3 * unit},
            market(LAWS[seed % len(LAWS)], 10 * unit, 4 * unit, unit),
            retailer={"preference": firms[NAMES[seed]]},
            manufacturer={"preference": firms["mean_variance"]},
        )

    usual, unit = solved(1), [1e-4, 1e6][seed % 2]
    rescaled = solved(unit)
    assert usual.accepted
    assert rescaled.order == pytest.approx(usual.order, rel=1e-5)
    assert rescaled.pareto_gap / unit == pytest.approx(usual.pareto_gap, rel=1e-4, abs=1e-6)


def test_thousands_of_whole_orders_are_searched_exactly():
    built = nvgame.Market(**market(nvgame.Normal(mean=5000, sd=1500)))
    orders = np.arange(9000.0)
    prices = 1 + 9 * np.diff(built.sales(orders).mean)
    best = orders[1:][np.argmax((prices - 4) * orders[1:])]
    assert outcome(market=built.with_changes(whole_units=True)).order == best


@pytest.mark.parametrize("seed", range(4))
def test_the_offer_is_the_price_at_which_a_wary_retailer_leaves_a_past_demand(seed):
    sales = np.random.default_rng(seed).gamma(5, 5, 300).round()
    tables = {
        "market": market({"kind": "history", "observations": sales.tolist()}),
        "retailer": {"preference": nvgame.MeanVariance(variance_aversion=0.01)},
    }
    price = outcome(**tables).terms["wholesale_price"] - 1
    # Mean less 0.01 of the variance of 9 x sales has this slope just below an order q.
    orders = np.unique(sales)
    left_over = np.maximum(orders[:, None] - sales, 0).mean(axis=1)
    slopes = (sales >= orders[:, None]).mean(axis=1) * (9 - 0.02 * 81 * left_over)
    assert price == pytest.approx(slopes[np.argmax((slopes - 3) * orders)], rel=1e-9)


def test_a_range_of_terms_does_as_well_as_its_end_among_hundreds_of_whole_orders():
    table = market(nvgame.Exponential(mean=81.8), 212.42, 91.967, 0, whole_units=True)
    retailer = {"preference": nvgame.Entropic(risk_aversion=0.000212)}
    ranged, fixed = (
        outcome({"kind": "revenue_sharing", "retailer_share": share}, table, retailer=retailer)
        for share in ([0.5, 1], 0.5)
    )
    assert ranged.order == fixed.order == 32
    assert ranged.manufacturer.utility == pytest.approx(fixed.manufacturer.utility)


def test_an_order_that_the_manufacturers_bound_allows_only_in_a_pocket_is_found():
    demand = nvgame.Discrete(
        values=[4, 13, 15, 26, 27], probabilities=[0.043, 0.095, 0.1, 0.213, 0.549]
    )
    table = market(demand, 198.19, 83.326, 49.558, whole_units=True)
    wary, bounded = (
        nvgame.MeanVariance(variance_aversion=0.00017),
        nvgame.Constrained(max_variance=175846),
    )
    firms = {
        "retailer": {"preference": wary, "reservation": "wholesale"},
        "manufacturer": {"preference": bounded, "reservation": "wholesale"},
    }
    ranged, fixed = (
        outcome({"kind": "option", "exercise_price": price}, table, **firms)
        for price in ([49.558, 149.6], 114)
    )
    assert ranged.order == fixed.order == 27
    assert ranged.manufacturer.utility >= fixed.manufacturer.utility


def test_the_demos_offers_are_the_best_of_every_whole_order():
    demo = nvgame.load_scenario("demo")
    game, orders = demo.game, np.arange(600.0)
    found = nvgame.solve(demo.with_changes(contracts=demo.contracts[1:3])).outcomes
    for contract, reported in zip(demo.contracts[1:3], found, strict=True):
        space = game.space(contract)
        unpriced = space.split(reported.terms | {"wholesale_price": 0.0})[0]
        scores = game.retailer.preference.score(unpriced.retailer_profit(game.market, orders))
        split = space.split(reported.terms | {"wholesale_price": np.diff(scores)})
        earned = game.manufacturer.preference.score(split.profits(game.market, orders[1:])[1])
        assert reported.order == orders[1:][earned.argmax()]


def test_a_target_all_but_out_of_reach_gets_its_best_level():
    # Only the best 0.04% of seasons can average the target, at an order of about 100.
    table = market(nvgame.Exponential(mean=13.2), 54.62, 12.187, 6.466)
    terms = {"buyback_price": 7.54, "wholesale_price": 54.04}
    retailer = {"preference": nvgame.Target(target_share=0.15), "reservation": "none"}
    found = outcome({"kind": "buyback", **terms}, table, retailer=retailer)
    game = nvgame.load_scenario({"market": table, "retailer": retailer}).game
    split = Offer(nvgame.Buyback(), found.terms).split(game.market)[0]
    levels = game.retailer.preference.score(split.retailer_profit(game.market, np.arange(300.0)))
    assert -1 + 1e-4 < levels.max() <= found.retailer.utility < levels.max() + 1e-4
