"""Equilibria from `nvgame.solve` against a grid of offers, each answered by trying every order.

The grid spans the free terms, and is finer around the reported offer. All figures are made up.
"""

import numpy as np
import pytest
from support import brute_force
from support.builders import market

import nvgame

DEMAND, CHANCES = np.array([2.0, 5, 7, 11]), np.array([0.2, 0.35, 0.3, 0.15])
SMALL = {"kind": "discrete", "values": DEMAND.tolist(), "probabilities": CHANCES.tolist()}
PRICES = market()
RANGES = {
    "revenue_sharing": {"wholesale_price": (0, 10), "retailer_share": (0, 1)},
    "buyback": {"wholesale_price": (4, 10), "buyback_price": (1, 10)},
    "option": {"option_price": (0, 9), "exercise_price": (1, 10)},
    "quantity_flexibility": {"wholesale_price": (4, 10), "flexibility": (0, 1)},
    "wholesale": {"wholesale_price": (4, 10)},
}
NEUTRAL = {"kind": "risk_neutral"}
MV = {"kind": "mean_variance", "variance_aversion": 0.03}
MVSK = {"kind": "mvsk", "risk_aversion": 0.05}
CVAR = {"kind": "cvar", "level": 0.4}
ENTROPIC = {"kind": "entropic", "risk_aversion": 0.08}
CLOSE = 1e-6


def target(measure, amount):
    return {"kind": "target", "measure": measure, "target": amount}


def offers(contract, reported, points):
    """A column for each term. The first row is the reported offer."""
    kind = contract["kind"]
    given = RANGES[kind] | {"side_payment": 0} | contract
    bounds = {name: np.resize(given[name], 2) for name in reported}
    columns = []
    for reach, count in ((0, 1), (np.inf, points), (0.02, 7), (0.001, 5)):
        axes = [
            np.linspace(*np.clip(reported[name] + reach * np.array([-1, 1]), *ends), count)
            for name, ends in bounds.items()
        ]
        columns.append(np.reshape(np.meshgrid(*map(np.unique, axes)), (len(axes), -1)))
    terms = dict(zip(bounds, np.hstack(columns), strict=True))
    least = terms.get("buyback_price", terms.get("retailer_share", 0) * PRICES["salvage"])
    allowed = terms.get("wholesale_price", np.inf) >= least - 1e-12 + 0 * terms["side_payment"]
    assert allowed[0]
    assert {name: column[0] for name, column in terms.items()} == pytest.approx(reported)
    return {name: column[allowed, None] for name, column in terms.items()}


def solved(contract, market, retailer, manufacturer, reservation):
    (found,) = nvgame.solve(
        {
            "market": market,
            "contracts": [contract],
            "retailer": {"preference": retailer, "reservation": reservation},
            "manufacturer": {"preference": manufacturer},
        }
    ).outcomes
    assert found.accepted
    return found


def on_the_scale(preference, score):
    return np.arctan(score) if preference.get("measure") == "entropic" else score


def check_whole_orders(contract, retailer, manufacturer, reservation, points):
    found = solved(contract, market(SMALL, whole_units=True), retailer, manufacturer, reservation)
    terms = {name: each[..., None] for name, each in offers(contract, found.terms, points).items()}
    orders = np.arange(15.0)[:, None]
    bought = brute_force.retailer_profit(contract["kind"], terms, PRICES, orders, DEMAND)
    earned = brute_force.chain_profit(PRICES, orders, DEMAND) - bought
    own, other = (
        (brute_force.target_level if "target" in firm else brute_force.score)(firm, profit, CHANCES)
        for firm, profit in ((retailer, bought), (manufacturer, earned))
    )
    # The reported offer is allowed its rounding, and no other offer gains by it.
    slack = np.r_[CLOSE, np.full(len(own) - 1, 1e-9)][:, None]
    best = own >= np.maximum(own.max(axis=1, keepdims=True), reservation) - slack
    if "target" in retailer:
        means = np.where(best, bought @ CHANCES, -np.inf)
        best &= means >= means.max(axis=1, keepdims=True) - slack
    order, utility = int(found.order), on_the_scale(manufacturer, found.manufacturer.utility)
    assert found.order == order
    assert best[0, order]
    assert (on_the_scale(retailer, found.retailer.utility), utility) == pytest.approx(
        (own[0, order], other[0, order]), abs=CLOSE
    )
    assert other[1:][best[1:]].max() <= utility + CLOSE


@pytest.mark.parametrize(
    ("contract", "retailer", "manufacturer", "reservation"),
    [
        ({"kind": "revenue_sharing"}, MV, CVAR, 3),
        ({"kind": "revenue_sharing", "retailer_share": [0.6, 0.9]}, CVAR, NEUTRAL, 0),
        ({"kind": "buyback"}, ENTROPIC, MV, 0),
        ({"kind": "buyback", "buyback_price": [2, 5], "side_payment": 2}, MVSK, ENTROPIC, 1),
        ({"kind": "option"}, CVAR, MVSK, 4),
        ({"kind": "option", "option_price": [1, 3], "side_payment": [0, 3]}, MV, ENTROPIC, 2),
        ({"kind": "quantity_flexibility"}, MV, ENTROPIC, 3),
        ({"kind": "quantity_flexibility", "flexibility": [0.1, 0.4]}, CVAR, MV, 0),
    ],
)
def test_no_pair_of_terms_beats_the_offer(contract, retailer, manufacturer, reservation):
    points = 21 if isinstance(contract.get("side_payment"), list) else 81
    check_whole_orders(contract, retailer, manufacturer, reservation, points)


@pytest.mark.parametrize(
    ("kind", "retailer", "manufacturer", "reservation"),
    [
        ("wholesale", target("cvar", 5), NEUTRAL, 0),
        ("buyback", target("cvar", 5), MV, 0),
        ("revenue_sharing", target("entropic", 5), CVAR, 0),
        ("option", target("probability", 5), MV, 0.5),
        ("buyback", MV, target("cvar", 15), 3),
        ("revenue_sharing", CVAR, target("entropic", 15), 3),
        ("option", MV, target("probability", 18), 3),
    ],
)
def test_no_offer_does_better_where_a_firm_has_a_target(kind, retailer, manufacturer, reservation):
    points = 601 if kind == "wholesale" else 31
    check_whole_orders({"kind": kind}, retailer, manufacturer, reservation, points)


@pytest.mark.parametrize(
    ("contract", "reservation"),
    [
        ({"kind": "revenue_sharing"}, 60),
        ({"kind": "buyback", "buyback_price": [1, 4], "side_payment": -10}, 0),
    ],
)
def test_no_pair_of_terms_beats_the_offer_under_continuous_demand(contract, reservation):
    firms = [{"kind": "mean_variance", "variance_aversion": each} for each in (0.01, 0.004)]
    found = solved(contract, PRICES, *firms, reservation)
    terms = offers(contract, found.terms, 61)
    idle, unsold, sold = (
        brute_force.retailer_profit(contract["kind"], terms, PRICES, order, demand)
        for order, demand in ((0, 0), (1, 0), (1, 1))
    )

    def scores(orders):
        mean, variance = brute_force.uniform_sales(orders)
        bought = (sold - unsold) * mean + (unsold - idle) * orders + idle
        return (
            bought - 0.01 * (sold - unsold) ** 2 * variance,
            9 * mean - 3 * orders - bought - 0.004 * (9 - sold + unsold) ** 2 * variance,
        )

    orders = np.full(idle.shape, 50.0)
    for reach in 50 / 20 ** np.arange(6):
        tried = np.clip(orders + reach * np.linspace(-1, 1, 41), 0, 100)
        orders = np.take_along_axis(tried, scores(tried)[0].argmax(axis=1)[:, None], axis=1)
    own, other = scores(orders)
    assert (found.order, found.retailer.utility, found.manufacturer.utility) == pytest.approx(
        (orders[0, 0], own[0, 0], other[0, 0]), abs=1e-4
    )
    assert found.retailer.utility >= reservation - CLOSE
    assert other[own >= reservation].max() <= found.manufacturer.utility + 1e-4
