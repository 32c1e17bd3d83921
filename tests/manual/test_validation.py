"""The validation page is current, and says what it should."""

import make_validation as validation
import numpy as np
import pytest
from support.staleness import assert_same_but_for_rounding

import nvgame
from nvgame.studies.choice import chens_five, decide


def test_the_page_is_current():
    assert_same_but_for_rounding(validation.PAGE.read_text("utf-8"), validation.page())


def test_printed_values_recompute_unless_a_reason_is_given():
    rows = [row for paper in validation.rows().values() for row in paper]
    rows += validation.textbook() + validation.price_effort_and_fairness()
    assert [str(row) for row in rows if not row.agrees and not row.misprint] == []


def test_misprints_have_their_recomputed_values():
    found = [row.computed for paper in validation.rows().values() for row in paper if row.misprint]
    assert found[:4] == pytest.approx([0.1314, 36.2, 308.2, 2648], rel=1e-3)
    assert found[5:9] == pytest.approx([11.39, 24.53, 30.22, 0.0304], rel=2e-3)
    assert found[9:] == pytest.approx(
        [0.003401, 0.008013, 0.2338, 1525.88, 2456.87, 1905.83], rel=2e-4
    )


def test_chen_table_1_ratios():
    ratios = [0.58, 0.70, 0.91, 0.88]
    assert validation.chen_continuous_ratios() == pytest.approx(ratios, abs=0.01)
    means = validation.chen_table()[0.7][:, 0]
    assert means[2:] / means[0] == pytest.approx(ratios[1:], abs=0.01)


def test_chen_attainment_differs_only_by_its_tie_rule():
    """The paper's order, target / margin, reaches the target as often and earns less."""
    market = nvgame.load_scenario("chen").market.with_changes(cost=3)
    target = 0.7 * market.best_profit
    ours, theirs = decide(market, chens_five(target)[1], target), market.chain_profit(target / 9)
    assert theirs.chance_of(target) == pytest.approx(ours.attainment_probability)
    assert theirs.mean / market.best_profit == pytest.approx(0.58, abs=0.005)
    assert ours.mean > theirs.mean


@pytest.mark.parametrize("share", validation.CHEN_MEANS)
def test_chen_table_1_orderings(share):
    neutral, attainment, variance, cvar, entropic = validation.chen_table()[share]
    if share < 1:
        ranked = np.array([attainment, variance, entropic, cvar, neutral])
        assert np.all(np.diff(ranked[:, 0]) > 0)
    else:
        ranked = np.array([attainment, neutral, cvar, entropic])
        assert np.isnan(variance).all()
        assert attainment[0] < entropic[0] < cvar[0] <= neutral[0]
    assert np.all(np.diff(ranked[:, 2]) < 0)  # The chance of the target falls,
    assert np.all(np.diff(ranked[:, [1, 3, 4, 5, 6]], axis=0) > 0)  # and every risk rises.
