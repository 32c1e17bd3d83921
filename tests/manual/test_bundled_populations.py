"""The bundled populations show what their titles say, for the reasons that their comments give."""

import pytest

import nvgame
from nvgame.report.content import report_of


def played(name, **changes):
    return nvgame.run(nvgame.load_scenario(name).with_changes(**changes))


@pytest.mark.parametrize(
    ("name", "trend"), [("envy_seen", "took over"), ("envy_unseen", "died out")]
)
def test_envy_spreads_only_where_it_is_seen(name, trend):
    results = played(name, play={"rounds": 25, "replications": 14})
    assert f"'envious' {trend}" in report_of(results).lead[0]


def test_seen_envy_lowers_the_price():
    """At a price of 6, the best order of 50 earns each firm 150, and leaves nothing to envy."""
    solution = nvgame.solve("envy_seen")
    found = [x for each in solution for x in (each.terms["wholesale_price"], each.retailer.mean)]
    assert found == pytest.approx([7.5, 84.375, 6, 150], rel=1e-4)


def test_unseen_envy_only_lowers_the_order():
    selfish, envious = nvgame.solve("envy_unseen")
    price = selfish.terms["wholesale_price"]
    assert envious.terms["wholesale_price"] == price
    # The envious act as if the price were higher by envy / (1 + envy) of the manufacturer's margin.
    felt = price + 0.4 / 1.4 * (price - 3)
    assert envious.order == pytest.approx(100 * (12 - felt) / 12, rel=1e-4)
    assert envious.retailer.mean < selfish.retailer.mean


def test_anchoring_narrows_the_gain_from_buyback_in_the_laboratory():
    results = played("laboratory", play={"rounds": 10})
    orders = results.by_type.set_index(["contract", "type"])["order"]
    assert orders["wholesale", "anchoring"] > orders["wholesale", "rational"] + 5
    assert orders["buyback", "anchoring"] < orders["buyback", "rational"] - 10
    efficiency = results.summary["efficiency"]
    assert 0.1 < efficiency["buyback"] - efficiency["wholesale"] < 0.2  # In theory it is 0.25.
