"""Python as people write it."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support.builders import market, outcome

import nvgame
from nvgame.report.content import report_of

AT_COST = {"kind": "wholesale", "wholesale_price": 4}
SALES = [20, 50, 50, 80, 90, 110]
new_scipy = pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="needs SciPy 1.16")


def test_keys_may_go_by_position_where_their_order_is_plain():
    assert nvgame.Normal(100, 30) == nvgame.Normal(mean=100, sd=30)
    assert nvgame.Market(10, 4, 1, 50).best_order == 50
    assert (nvgame.Wholesale(6).wholesale_price, nvgame.CVaR(0.5).level) == (6, 0.5)
    for bad in (lambda: nvgame.Buyback(8, 5), lambda: nvgame.Normal(1, 2, mean=3)):
        with pytest.raises(nvgame.InputError, match="by position"):
            bad()


@pytest.mark.parametrize(
    "sales",
    [SALES, np.array(SALES), pd.Series(SALES), pd.Series(SALES, pd.date_range("2025", periods=6))],
)
def test_past_sales_serve_as_demand(sales):
    assert nvgame.Market(10, 4, demand=sales).best_order == 80
    assert outcome(AT_COST, market(sales, salvage=0)).order == 80


@pytest.mark.parametrize("bad", [[], [3, -1], [3, float("nan")], ["3"], [[1, 2]]])
def test_a_bad_list_is_named(bad):
    with pytest.raises(nvgame.InputError, match=r"market\.demand"):
        outcome(market=market(bad))


@new_scipy
def test_scipys_new_distributions_serve_also_in_a_sweep():
    mixture = stats.Mixture(
        [stats.Normal(mu=50, sigma=5), stats.Normal(mu=100, sigma=10)], weights=[0.5, 0.5]
    )
    gamma = stats.make_distribution(stats.gamma)(a=9) * 10
    demands = [stats.Normal(mu=100, sigma=30), mixture, gamma, stats.Binomial(n=100, p=0.5)]
    sweep = {"market.demand": [*demands, 40, pd.Series(SALES)]}
    scenario = {"market": market(salvage=0), "contracts": [AT_COST], "play": {"rounds": 1}}
    orders = nvgame.run(scenario | {"sweep": sweep}).outcomes["order"]
    assert orders.tolist() == pytest.approx([*(float(each.icdf(0.6)) for each in demands), 40, 80])


def test_a_solution_is_a_collection_of_outcomes():
    contracts = ["wholesale", {"kind": "revenue_sharing", "name": "ours"}]
    solution = nvgame.solve({"market": market(), "contracts": contracts})
    assert list(solution) == [solution["wholesale"], solution["ours"]]
    assert solution[-1] is solution["revenue sharing"]
    assert solution.to_frame()["retailer_mean"].tolist() == [
        each.retailer.mean for each in solution
    ]
    with pytest.raises(KeyError, match="Did you mean 'wholesale'"):
        solution["wholesail"]


def test_a_nested_key_changes_in_one_call():
    scenario = nvgame.load_scenario("demo")
    changed = scenario.with_changes(
        {"retailer.preference.risk_aversion": 1e-4, "contracts.buyback.buyback_price": 50}
    )
    assert (changed.retailer.preference.risk_aversion, changed.contracts[2].buyback_price) == (
        1e-4,
        50,
    )
    with pytest.raises(nvgame.InputError, match=r"market\.prise"):
        scenario.with_changes(**{"market.prise": 3})


def test_every_built_in_strategy_and_protocol_is_a_public_class():
    for family in (nvgame.ManufacturerStrategy, nvgame.RetailerStrategy, nvgame.Protocol):
        for kind in (
            kind for kind in family.kinds.values() if kind.__module__.startswith("nvgame")
        ):
            assert getattr(nvgame, kind.__name__) is kind


@pytest.mark.parametrize(("currency", "sum_shown"), [("€", "€50 "), ("CHF", "50 CHF ")])
def test_the_report_names_contracts_in_words_and_money_in_its_currency(currency, sum_shown):
    contracts = ["wholesale", "revenue_sharing", {"kind": "buyback", "name": "my_offer"}]
    report = report_of(
        nvgame.run({"market": market(), "contracts": contracts, "currency": currency})
    )
    assert list(report.contracts) == ["wholesale", "revenue sharing", "my_offer"]
    assert f"It expects {sum_shown}a season" in report.lead[0]
    assert report.sections[0].tables[0].headings[1:5] == [
        "Order",
        "Expected profit",
        "Chance of a loss",
        "Fill rate",
    ]


@new_scipy
@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("poisson", {"mu": 20}),
        ("geom", {"p": 0.1}),
        ("randint", {"low": 2, "high": 30}),
        ("rice", {"b": 2}),
    ],
)
def test_a_new_distribution_with_a_formula_for_one_tail_gives_its_fractile(name, parameters):
    family = getattr(stats, name)
    prices = {"price": 10, "cost": 4, "demand": stats.make_distribution(family)(**parameters)}
    found = nvgame.solve({"market": prices, "contracts": [nvgame.Wholesale(6)]}).outcomes[0]
    assert found.order == pytest.approx(family(**parameters).ppf(0.4))
