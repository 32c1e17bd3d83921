"""Networks of firms. All figures are made up."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import optimize
from support import brute_force
from support.builders import FIVE_POINTS, UNIFORM, market, outcome
from support.catalogue import LAWS, preferences

import nvgame

RETURNS = {"kind": "buyback", "buyback_price": 6}
CAUTIOUS = {"preference": preferences()["mean_variance"]}


def mv(aversion):
    return {"preference": {"kind": "mean_variance", "variance_aversion": aversion}}


def scenario(network, contract=RETURNS, demand=LAWS[2], **tables):
    return {"market": market(demand), "contracts": [contract], "network": network} | tables


def shops(count, **keys):
    return {"retailers": [{"name": "shop", "count": count}], **keys}


def test_two_firms_are_the_network_of_one_edge():
    tables = scenario(None, manufacturer=mv(0.002), retailer=CAUTIOUS, play={"rounds": 5})
    plain = nvgame.run(tables).rounds
    single = nvgame.run(tables | {"network": {"edges": [["manufacturer", "retailer"]]}}).rounds
    pd.testing.assert_frame_equal(single.drop(columns="outbid"), plain, check_exact=True)


@pytest.mark.parametrize(
    ("contract", "demand"),
    [("buyback", UNIFORM), (RETURNS, LAWS[2]), (RETURNS, FIVE_POINTS)],
    ids=str,
)
@pytest.mark.parametrize(("correlation", "times"), [(0, 1), (1, 5)])
def test_an_mv_manufacturer_pools_like_retailers(contract, demand, correlation, times):
    tables = scenario(
        shops(5, correlation=correlation),
        contract,
        demand,
        manufacturer=mv(0.002),
        retailer=CAUTIOUS,
    )
    found = nvgame.solve(tables)
    pair = outcome(contract, market(demand), manufacturer=mv(0.002 * times), retailer=CAUTIOUS)
    assert [each.edge for each in found.outcomes] == [
        ("manufacturer", f"shop {n}") for n in range(1, 6)
    ]
    for each in found.outcomes:
        assert each.terms == pytest.approx(pair.terms, rel=3e-4)
    assert found.totals[0].profit.utility == pytest.approx(5 * pair.manufacturer.utility, rel=3e-4)


@pytest.mark.parametrize("name", ["mvsk", "cvar"])
def test_the_total_is_scored_as_the_rounds_realise_it(name):
    other = {
        "name": "other",
        "market": {
            "demand": FIVE_POINTS,
            "supply_yield": {"kind": "disruption", "probability": 0.2},
        },
        "loading": -0.5,
    }
    network = {"retailers": [{"name": "shop", "count": 2}, other], "correlation": 0.6}
    fixed, rounds = RETURNS | {"wholesale_price": 8}, 8000
    preference = preferences(3)[name]
    results = nvgame.run(
        scenario(network, fixed, manufacturer={"preference": preference}, play={"rounds": rounds})
    )
    total, computed = (
        results.rounds.groupby("round")["manufacturer_profit"].sum(),
        results.totals.iloc[0],
    )
    for power, key in enumerate(["variance", "third_moment", "fourth_moment"], start=2):
        powers = (total - computed["mean"]) ** power
        assert powers.mean() == pytest.approx(computed[key], abs=4 * powers.std() / rounds**0.5)
    simulated = brute_force.score(preference, total.to_numpy(), np.full(rounds, 1 / rounds))
    assert computed["utility"] == pytest.approx(simulated, abs=0.05 * computed["sd"])
    demands = results.rounds.pivot_table("demand", "round", "retailer").corr("spearman")
    assert demands.loc["shop 1", "shop 2"] == pytest.approx(6 / np.pi * np.arcsin(0.3), abs=0.03)
    assert demands.loc["shop 1", "other"] < -0.3


def test_tailored_offers_to_unlike_retailers_are_the_best_together():
    sizes, shares = np.array([100, 200]), (np.arange(2000) + 0.5) / 2000

    def score(prices):
        orders = sizes * (10 - prices) / 4
        left = np.maximum(orders - np.outer(shares, sizes), 0)
        total = ((prices - 4) * orders - 5 * left).sum(axis=1)
        return total.mean() - 0.004 * total.var()

    large = {"name": "large", "market": {"demand": UNIFORM | {"high": 200}}}
    network = {"retailers": [{"name": "small"}, large], "correlation": 1}
    found = nvgame.solve(scenario(network, demand=UNIFORM, manufacturer=mv(0.004)))
    best = optimize.minimize(lambda prices: -score(prices), [8.0, 8.5], method="Nelder-Mead")
    assert [o.terms["wholesale_price"] for o in found.outcomes] == pytest.approx(best.x, abs=5e-3)
    assert found.totals[0].profit.utility == pytest.approx(-best.fun, rel=1e-3)


@pytest.mark.parametrize(("price", "common", "deals"), [(8, 6.4375, 2), (5, 7, 1)])
def test_one_offer_for_all_is_a_compromise_or_leaves_a_retailer_out(price, common, deals):
    network = {"retailers": [{"name": "dear"}, {"name": "cheap", "market": {"price": price}}]}
    found = nvgame.solve(scenario(network | {"offers": "one_for_all"}, "wholesale", UNIFORM))
    assert [o.terms["wholesale_price"] for o in found.outcomes] == pytest.approx([common] * 2)
    assert sum(o.accepted for o in found.outcomes) == deals


@pytest.mark.parametrize("contract", ["wholesale", "proportional"])
def test_two_like_manufacturers_compete_their_margin_away(contract):
    network = {"manufacturers": [{"name": "maker", "count": 2}]}
    rounds = nvgame.run(scenario(network, contract, UNIFORM, play={"rounds": 30})).rounds
    deals = rounds[rounds["accepted"]].set_index("round")
    assert deals.index.tolist() == list(range(1, 31))
    assert deals["retailer_utility"].is_monotonic_increasing
    assert deals.loc[1, "manufacturer_utility"] >= 100 - 1e-6
    assert deals.loc[30, ["retailer_utility", "manufacturer_utility"]].tolist() == pytest.approx(
        [200, 0], abs=0.01
    )


def test_the_cheaper_manufacturer_keeps_its_cost_advantage():
    network = {"manufacturers": [{"name": "dear", "market": {"cost": 5}}, {"name": "cheap"}]}
    dear, cheap = nvgame.solve(scenario(network, "wholesale")).outcomes
    assert (dear.reason, cheap.accepted) == ("the retailer takes a rival's offer", True)
    assert cheap.terms["wholesale_price"] == pytest.approx(5, abs=1e-3)


def test_a_relative_target_is_one_amount_with_every_supplier():
    network = {"manufacturers": [{"name": "dear", "market": {"cost": 5}}, {"name": "cheap"}]}
    retailer = {"preference": {"kind": "target", "measure": "probability", "target_share": 0.3}}
    dear, cheap = nvgame.solve(scenario(network, "wholesale", UNIFORM, retailer=retailer)).outcomes
    assert (dear.accepted, cheap.terms["wholesale_price"]) == (False, pytest.approx(5, abs=1e-3))


def test_a_rival_bids_down_to_the_least_that_it_needs_in_total():
    wide, needy = UNIFORM | {"high": 200}, {"preference": {"kind": "constrained", "min_mean": 40}}
    network = shops(2, manufacturers=[{"name": "dear", "market": {"cost": 5}}, {"name": "cheap"}])
    tables = scenario(network, "proportional", wide, manufacturer=needy)
    found = nvgame.solve(tables | {"market": market(wide, salvage=0)})
    assert [o.terms["retailer_share"] for o in found.outcomes[:2]] == pytest.approx(
        [0.92, 0.6389], abs=1e-3
    )
    network = {
        "manufacturers": [{"name": "a", "reservation": 250}, {"name": "b"}],
        "edges": [["a", "x"], ["a", "y"], ["b", "y"]],
    }
    found = nvgame.solve(scenario(network, "wholesale") | {"market": market(wide, salvage=0)})
    assert found.outcomes[-1].terms["wholesale_price"] == pytest.approx(4.655, abs=1e-3)


def test_a_graph_is_a_network_and_its_scenario_is_stored(folder):
    graph = nx.complete_bipartite_graph(1, 2)
    graph.nodes[2]["market"] = {"price": 12}
    results = nvgame.run(
        scenario({"edges": graph}, "wholesale", UNIFORM, play={"rounds": 2}), out="out"
    )
    assert results.outcomes[["manufacturer", "retailer"]].to_numpy().tolist() == [
        ["0", "1"],
        ["0", "2"],
    ]
    again = nvgame.solve(nvgame.load_results("out").scenario).outcomes
    assert [o.terms["wholesale_price"] for o in again] == pytest.approx([7, 8])
    assert "The network" in nvgame.write_report("out").read_text("utf-8")


@pytest.mark.parametrize(
    ("network", "message"),
    [
        (
            shops(2, edges=[["maker", "shpo"]]),
            "network.edges: name 'shpo', which is no retailer. Did you",
        ),
        (shops(2, edges=[["maker", "shop 1"]]), "has none for 'shop 2'"),
        ({"edges": [["a", "b"], ["b", "c"]]}, "'b' is both"),
        ({"retailers": [{"name": "a"}, {"name": "a"}]}, "use a name twice"),
        (
            {"retailers": [{"name": "a", "market": {"price": 3}}]},
            "between 'manufacturer' and 'a', market.cost",
        ),
        (shops(1000, manufacturers=[{"name": "m", "count": 1000}]), "over 100,000 edges"),
    ],
)
def test_a_faulty_network_is_refused(network, message):
    with pytest.raises(nvgame.InputError) as raised:
        nvgame.load_scenario(scenario(network))
    assert message in str(raised.value)
