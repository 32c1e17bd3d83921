"""The range of coordinating shares, against closed forms."""

import pytest
from support.builders import market

import nvgame
from nvgame.studies.shares import ProportionalDeals


def deals(market, retailer, manufacturer="risk_neutral", **keys):
    firms = {"retailer": {"preference": retailer}, "manufacturer": {"preference": manufacturer}}
    return ProportionalDeals(nvgame.load_scenario({"market": market, **firms}).game, **keys)


@pytest.mark.parametrize(
    ("margin", "high", "unit"),
    [
        (0.001, 0.91, 1e6),
        (0.001, 0.9055, 1),  # A share of the grid lies just past the end, with next to no gap.
        (0.003, 0.35, 1e-4),
        (0.01, 0.91, 1),
        (0.03, 0.995, 1e6),
        (0.6, 0.91, 1e-4),
    ],
)
def test_variance_bounds_set_both_ends_at_any_margin_and_unit_of_money(margin, high, unit):
    """Zhang et al., Lemma 8. The chain's best order is 100 times the margin."""
    variance, low = (1000 * unit) ** 2 * (margin**3 / 3 - margin**4 / 4), 0.2
    found = deals(
        market(price=10 * unit, cost=10 * unit * (1 - margin), salvage=0),
        nvgame.Constrained(max_variance=variance * high**2),
        nvgame.Constrained(max_variance=variance * (1 - low) ** 2),
    )
    (ends,) = found.coordinating_shares()
    assert ends == pytest.approx((low, high), abs=5e-5)  # Shares print with four decimals.
    assert found.limit_at(ends[0], -1) == "the manufacturer's max_variance"
    assert found.limit_at(ends[1], 1) == "the retailer's max_variance"


@pytest.mark.parametrize(("fee", "ranges"), [(0, []), (100, [(1, 1)])])
def test_a_share_coordinates_only_if_it_insures_a_firm_with_a_target(fee, ranges):
    """The gap is 0 where the manufacturer expects just its target: 200 (1 - share) + fee = 100."""
    found = deals(market(), "risk_neutral", nvgame.Target(target=100), fee_bounds=(fee, fee))
    assert found.coordinating_shares() == [pytest.approx(ends) for ends in ranges]
