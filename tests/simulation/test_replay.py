"""A history's last periods as the rounds."""

import numpy as np
import pandas as pd
import pytest

import nvgame
from nvgame.report.content import report_of

SALES = pd.Series(
    np.random.default_rng(0).poisson(np.tile([30, 30, 35, 40, 55, 90, 60], 16)),
    pd.date_range("2024-01-01", periods=112),
)
FIXED = {"kind": "wholesale", "wholesale_price": 4}


def replay(sales=SALES, contracts=(FIXED,), days=14, **keys):
    demand = {"kind": "history", "file": sales, **keys}
    market = {"price": 10, "cost": 2, "demand": demand}
    return nvgame.run({"market": market, "contracts": contracts, "play": {"replay": days}})


def test_the_rounds_have_the_real_dates_and_demand_and_the_earlier_quantile():
    rounds = replay().rounds
    assert rounds["date"].tolist() == SALES.index[-14:].tolist()
    assert rounds["demand"].tolist() == SALES.iloc[-14:].tolist()
    for day, row in enumerate(rounds.itertuples(), 98):
        past = SALES.iloc[:day]
        earns = [(10 * np.minimum(past, q) - 4 * q).mean() for q in (row.order, *past)]
        assert row.retailer_expected == pytest.approx(earns[0]) == max(earns)
        assert row.retailer_profit == pytest.approx(10 * min(row.order, row.demand) - 4 * row.order)


@pytest.mark.parametrize("keys", [{"pattern": "auto"}, {"pattern": "auto", "sold_out": 80}])
def test_a_change_to_the_future_moves_no_earlier_order_or_term(keys):
    changed = SALES.clip(upper=80)
    changed.iloc[-3:] = [3, 80, 0]
    old, new = (
        replay(sales, [FIXED, "wholesale"], 6, **keys).rounds
        for sales in (SALES.clip(upper=80), changed)
    )
    moves, known = ["order", "wholesale_price", "retailer_expected"], old["round"] <= 4
    pd.testing.assert_frame_equal(old.loc[known, moves], new.loc[known, moves], check_exact=True)
    assert not old[moves].equals(new[moves])
    assert old.groupby("contract")["wholesale_price"].nunique().tolist() == [1, 6]


def test_the_report_sets_the_forecast_against_ignoring_the_pattern():
    refund = {"kind": "buyback", "wholesale_price": 6, "buyback_price": 3}
    results, plain = replay(contracts=[FIXED, refund], pattern="auto"), replay()
    ignoring = results.without_pattern.query("contract == 'wholesale'")
    assert ignoring["order"].tolist() == plain.rounds["order"].tolist()
    lead = " ".join(report_of(results).lead)
    assert "more than by ignoring the pattern" in lead
    assert "the best is wholesale in 100%" in lead


def test_a_close_ranking_is_said_to_be_in_doubt():
    demand = {"kind": "history", "observations": [20, 35, 50, 50, 65, 80, 90, 110, 15, 60]}
    offers = [FIXED, {"kind": "buyback", "wholesale_price": 4.9, "buyback_price": 3}]
    results = nvgame.run(
        {"market": {"price": 10, "cost": 2, "demand": demand}, "contracts": offers}
    )
    assert "in doubt" in " ".join(report_of(results).lead)


def test_a_replay_needs_a_history_that_is_long_enough():
    with pytest.raises(nvgame.InputError, match="at most 111"):
        replay(days=112)
    with pytest.raises(nvgame.InputError, match="needs a history"):
        nvgame.load_scenario("demo").with_changes(play={"replay": 5})
