"""The noisy retailer's orders against its logit density, worked out with SciPy."""

import numpy as np
import pytest
from scipy import integrate, stats
from support.builders import market

import nvgame

SKEWED = stats.lognorm(np.log(10) ** 0.5, scale=100 / 10**0.5)  # Mean 100 and SD 300.
AT_SIX = {"kind": "wholesale", "wholesale_price": 6}


def orders(demand, noise, rounds, whole_units=False, contract=AT_SIX, **retailer):
    scenario = {
        "market": market(demand, whole_units=whole_units),
        "retailer": {"strategy": {"kind": "noisy", "noise": noise}, **retailer},
        "contracts": [contract],
        "play": {"rounds": rounds},
        "seed": 0,
    }
    return nvgame.run(scenario).rounds["order"].to_numpy()


@pytest.mark.parametrize(
    ("noise", "whole_units"), [(1e-4, False), (2, False), (2, True), (300, False), (1e9, False)]
)
def test_orders_follow_the_logit_density_on_skewed_demand(noise, whole_units):
    grid = np.arange(0, SKEWED.ppf(0.999), 0.002 if noise < 1 else 0.02)
    profit = integrate.cumulative_trapezoid(9 * SKEWED.sf(grid) - 5, grid, initial=0)
    if whole_units:
        grid, profit = grid[::50], profit[::50]
    weights = np.cumsum(np.exp((profit - profit.max()) / noise))
    placed = np.sort(orders(nvgame.Lognormal(mean=100, sd=300), noise, 500, whole_units))
    found = np.searchsorted(placed, grid + 1e-9) / len(placed)
    assert np.abs(found - weights / weights[-1]).max() < 0.073  # Kolmogorov's bound at 1%.
    assert (placed == placed.round()).all() == whole_units


def test_a_grid_that_resolves_the_density_stays_even():
    steps = (orders(market()["demand"], 2, 30) - 400 / 9) / (99.9 / 200)
    assert steps == pytest.approx(steps.round(), abs=1e-6)
    assert len(set(steps)) > 10
