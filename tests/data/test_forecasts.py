"""Demand for one period, from made-up histories whose truth is known."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import nvgame

WEEK = np.array([30, 30, 35, 40, 55, 90, 60])
MONDAY = date(2024, 1, 1)


def history(sales, step=1, **keys):
    dates = [MONDAY + timedelta(step * number) for number in range(len(sales))]
    return nvgame.History(observations=list(map(float, sales)), dates=dates, **keys)


def order(demand):
    """The quantile at 0.6."""
    return nvgame.Market(price=10, cost=4, demand=demand).best_order


def weekly(weeks=40, seed=0):
    return np.random.default_rng(seed).poisson(np.tile(WEEK, weeks))


@pytest.mark.parametrize("pattern", ["auto", ["weekday"]])
@pytest.mark.parametrize("ahead", [0, 5])
def test_each_weekday_gets_its_own_quantile(pattern, ahead):
    demand = history(weekly(), pattern=pattern, for_date=MONDAY + timedelta(280 + ahead))
    assert order(demand) == pytest.approx(stats.poisson(WEEK[ahead]).ppf(0.6), rel=0.06)


def test_the_next_open_day_is_the_default():
    days = pd.date_range(MONDAY, periods=279)  # It ends on a Saturday.
    sales = pd.Series(weekly()[:279], days)
    demand = nvgame.History(file=sales, period="day", closed=["Sunday"], pattern="auto")
    assert demand.account()["date"] == "2024-10-07"


def test_a_growing_product_is_ordered_at_its_present_level():
    sales = np.random.default_rng(1).poisson(100 + 5 * np.arange(120))
    assert order(history(sales, 7)) < 500
    assert order(history(sales, 7, pattern="auto")) == pytest.approx(707, rel=0.04)


def test_auto_follows_a_change_of_level():
    sales = np.random.default_rng(2).poisson(np.repeat([50, 90], [300, 40]))
    assert order(history(sales, pattern="auto")) == pytest.approx(92, rel=0.07)


def test_a_promotion_counts_when_the_file_announces_one():
    rng = np.random.default_rng(3)
    on_offer = np.r_[rng.random(200) < 0.2, True]
    sales = np.r_[rng.poisson(40 + 50 * on_offer[:-1]), np.nan]
    table = pd.DataFrame({"units": sales, "offer": on_offer}, pd.date_range(MONDAY, periods=201))
    demand = nvgame.History(file=table, column="units", pattern=["offer"])
    assert order(demand) == pytest.approx(92, rel=0.05)


def test_own_forecasts_are_corrected_by_their_past_errors():
    rng = np.random.default_rng(4)
    plan = np.r_[rng.uniform(50, 150, 300), 120]
    sales = np.r_[plan[:-1] + rng.normal(10, 8, 300), np.nan]
    table = pd.DataFrame({"units": sales, "plan": plan})
    demand = nvgame.History(file=table, column="units", forecast="plan")
    assert order(demand) == pytest.approx(stats.norm(130, 8).ppf(0.6), abs=1.5)


def test_steady_demand_seldom_gets_a_pattern_or_a_warning():
    rng = np.random.default_rng(5)
    samples = [
        rng.poisson(rng.choice([3, 30, 300]), rng.choice([40, 200, 700])) for _ in range(200)
    ]
    assert np.mean([bool(history(sales).cautions()) for sales in samples]) < 0.05
    chosen = [history(sales, pattern="auto").account()["terms"] for sales in samples[:40]]
    assert chosen.count(None) >= 37


@pytest.mark.parametrize(
    ("sales", "key"),
    [
        (weekly(), "pattern by weekday"),
        (np.arange(40) + weekly()[::7], "rising trend"),
        (np.minimum(weekly()[::7], 31), "sold_out"),
        ([40], "very few"),
    ],
)
def test_what_the_data_cannot_tell_is_a_warning(sales, key):
    assert key in " ".join(history(sales).cautions())


def test_capped_sales_give_the_quantiles_of_demand_back():
    rng, law = np.random.default_rng(6), stats.gamma(9, scale=10)
    demand, stock = law.rvs(4000, rng), rng.uniform(60, 170, 4000)
    table = pd.DataFrame({"units": np.minimum(demand, stock), "stock": stock})
    found = nvgame.History(file=table, column="units", sold_out="stock").frozen
    shares = [0.1, 0.5, 0.75, 0.9]
    assert found.ppf(shares) == pytest.approx(law.ppf(shares), rel=0.02)


@pytest.mark.parametrize(("price", "beyond"), [(8, False), (2, True)])
def test_an_order_above_every_stock_is_called_a_guess(price, beyond):
    sales = np.minimum(np.random.default_rng(7).normal(100, 20, 1000), 105)
    demand = {"kind": "history", "observations": sales.tolist(), "sold_out": 105}
    scenario = {
        "market": {"price": 10, "cost": price, "demand": demand},
        "contracts": [{"kind": "wholesale", "wholesale_price": price}],
    }
    (outcome,) = nvgame.solve(scenario).outcomes
    assert outcome.order == pytest.approx(stats.norm(100, 20).ppf(1 - price / 10), rel=0.03)
    assert any("beyond what the data can tell" in each for each in outcome.warnings) == beyond


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"pattern": ["weekdy"]}, "Did you mean 'weekday'"),
        ({"pattern": 3}, "should be"),
        ({"pattern": "auto", "for_date": "soon"}, "should be a date"),
        ({"pattern": "auto", "for_date": "2024-01-03"}, "earlier days"),
    ],
)
def test_bad_keys_are_named(keys, message):
    with pytest.raises(nvgame.InputError, match=message):
        history(weekly(), **keys)


def priced(sales, prices, next_price):
    days = pd.date_range(MONDAY, periods=len(sales) + 1)
    frame = pd.DataFrame({"units": [*sales, None], "price": [*prices, next_price]}, days)
    return nvgame.History(file=frame, column="units", pattern=["price"])


@pytest.mark.parametrize("price", [4.49, 5.5])
def test_a_price_far_from_all_earlier_ones_is_not_extrapolated(price):
    sales, prices = [30, 28, 33, 27, 31, 29, 34, 26] * 3, [4.99, 4.99, 4.99, 5] * 6
    demand = priced(sales, prices, price)
    assert 26 <= order(demand) <= 34
    assert f"'price' is {price} for 2024-01-25, and has only been 4.99 to 5" in demand.cautions()[0]
    # Nor does the first day at such a price leave an error that widens later forecasts.
    later = priced([*sales, 30, 31], [*prices, price, 4.99], 4.99)
    assert 20 < later.estimate.values.min() < later.estimate.values.max() < 40


def test_a_price_near_the_earlier_ones_is_extrapolated_with_a_warning():
    prices = np.tile([4, 4.5, 5, 6], 10)
    demand = priced(100 - 10 * prices, prices, 3.5)
    assert order(demand) == 65
    assert "extrapolated" in demand.cautions()[0]
