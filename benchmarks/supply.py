"""Unreliable supply with a hedge, against the simulation that Tekin's thesis uses."""

import numpy as np
from timing import Comparison, fastest

import nvgame
from nvgame.game.moves import Offer
from nvgame.solvers.best_response import best_response

MARKET = {  # Tekin, Table 5.13
    "price": 1,
    "cost": 0.6,
    "salvage": 0.1,
    "emergency_cost": 0.7,
    "interest_rate": 0.1,
    "horizon": 0.5,
    "asset": {"spot": 660, "volatility": 0.2},
    "demand": {"kind": "linked", "slope": 10, "noise_sd": 600},
    "supply_yield": {"kind": "saturating", "noise_sd": 400},
    "capacity": {"kind": "linked", "slope": 9, "noise_sd": 600},
}
RETAILER = {
    "preference": {"kind": "mean_variance", "variance_aversion": 0.01},
    "hedge": ["future", {"kind": "call", "strike_per_unit": 0.1}],
}
AT_COST = {"kind": "wholesale", "wholesale_price": 0.6}


def simulated_scores(orders: np.ndarray, draws: int = 50_000) -> np.ndarray:
    """The hedged mean-variance score of each order, from its own draws."""
    rng, scores = np.random.default_rng(0), []
    for order in orders:
        z = rng.standard_normal((4, draws))
        asset = 660 * np.exp(0.04 + 0.2 * 0.5**0.5 * z[0])
        demand = np.maximum(10 * asset + 600 * z[1], 0)
        kept = np.clip(1 - np.exp(-(asset + 400 * z[2]) / 660), 0, 1)
        delivered = kept * np.clip(9 * asset + 600 * z[3], 0, order)
        profit = 0.3 * demand + 0.6 * np.minimum(demand, delivered)
        profit -= (0.6 * np.exp(0.05) - 0.1) * delivered
        covariance = np.cov([profit, asset, np.maximum(asset - 0.1 * order, 0)])
        positions = np.linalg.lstsq(covariance[1:, 1:], -covariance[1:, 0])[0]
        scores.append(profit.mean() - 0.01 * (covariance[0, 0] + positions @ covariance[1:, 0]))
    return np.array(scores)


def scenario(contract: object) -> nvgame.Scenario:
    return nvgame.load_scenario({"market": MARKET, "retailer": RETAILER, "contracts": [contract]})


def hedged_order() -> float:
    """From the dict to the retailer's order."""
    loaded = scenario(AT_COST)
    offer = Offer(loaded.contracts[0], {"wholesale_price": 0.6, "side_payment": 0.0})
    return best_response(loaded.game, offer).order


def comparisons() -> list[Comparison]:
    (thesis, scores), (ordering, order), (solving, solution), (playing, _) = fastest(
        lambda: simulated_scores(np.linspace(50, 10_000, 200)),
        hedged_order,
        lambda: nvgame.solve(scenario(AT_COST)),
        lambda: nvgame.solve(scenario("buyback")),
    )
    (outcome,) = solution.outcomes
    # A simulated score has a standard error of about 3, so the best of many lies above the truth.
    assert order == outcome.order
    assert abs(simulated_scores(np.full(20, order)).mean() - outcome.retailer.utility) < 2.5
    assert scores.max() < outcome.retailer.utility + 12
    against = "the thesis's simulation"
    return [
        Comparison("A hedged order with yield and capacity", against, ordering, thesis, 0.1),
        Comparison("The same, with its verdict and error", against, solving, thesis, None),
        Comparison("A two-term game there, with its verdict", against, playing, thesis, 10),
    ]
