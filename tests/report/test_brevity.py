"""A report leaves out what its reader has no use for."""

from support.builders import market

import nvgame
from nvgame.report.content import report_of
from nvgame.report.content.network import network_tables
from nvgame.report.output.text import markdown


def test_the_tolerance_is_named_only_where_it_decides_a_verdict_and_no_bargain_is():
    def text(name):
        return markdown(report_of(nvgame.run(name)), ["x.svg"] * 20)

    florist = text("florist")
    assert ("counts as coordinated" in florist, "Nash" in florist) == (False, False)
    assert "A Pareto gap of up to 2.48 counts as coordinated." in text("demo")


def test_a_network_has_no_rows_of_zeros_and_like_edges_share_a_row():
    firms = {"manufacturers": [{"name": "m", "count": 2}], "retailers": [{"name": "r", "count": 5}]}
    tables = {"market": market(), "contracts": ["wholesale"], "play": {"rounds": 1}}
    (edges,) = network_tables(nvgame.run(tables | {"network": firms}))
    ((name, *_),) = edges.rows
    assert name.endswith("to r 1, r 2, r 3 and 2 more")
    assert edges.note == "Offers that a rival outbid are left out: 5."


def test_no_gain_is_claimed_over_a_baseline_that_is_refused():
    today = {"kind": "wholesale", "name": "today", "wholesale_price": 8}
    tables = {"market": market(), "retailer": {"reservation": 60}, "play": {"rounds": 1}}
    lead = report_of(nvgame.run(tables | {"contracts": [today, "buyback"]})).lead
    assert "There is no deal under today" in lead[0]
    assert "better off" not in " ".join(lead)
