"""What a sweep's points are, and what comes of them. All figures are made up."""

import tomllib

import numpy as np
import pytest
from scipy import stats
from support.builders import FIVE_POINTS, UNIFORM, market, outcome

import nvgame

AVERSION = "retailer.preference.variance_aversion"
BASE = {"market": market(), "contracts": ["wholesale"], "play": {"rounds": 2}}


def values(sweep, **tables):
    scenario = nvgame.load_scenario(BASE | tables | {"sweep": sweep})
    return [tuple(scenario.points.at(n + 1).values()) for n in range(scenario.points.size)]


def test_lists_and_ranges_are_crossed():
    sweep = {
        "market.price": {"low": 10, "high": 1000, "steps": 3, "scale": "log"},
        "market.salvage": {"low": 0.1, "high": 0.3, "steps": 2},
        "seed": [7],
    }
    assert values(sweep) == [
        (price, salvage, 7) for price in (10, 100, 1000) for salvage in (0.1, 0.3)
    ]
    assert values(tomllib.loads("market.price = [9, 11]")) == [(9,), (11,)]


@pytest.mark.parametrize("kind", ["sobol", "latin_hypercube"])
def test_a_sample_fills_each_range_evenly_and_follows_the_seed(kind):
    sweep = {
        "market.price": {"low": 8, "high": 16},
        "market.cost": {"low": 2, "high": 6},
        "sample": {"kind": kind, "points": 8},
    }
    prices, costs = np.array(values(sweep)).T
    assert sorted(prices // 1) == list(range(8, 16))
    assert sorted(costs // 0.5) == list(range(4, 12))
    assert values(sweep) == values(sweep) != values(sweep, seed=1)


def test_each_point_is_the_scenario_with_its_values_and_meets_the_same_seasons():
    sweep = {AVERSION: [0, 0.01], "contracts.buyback.buyback_price": [2, 3]}
    retailer = {"preference": {"kind": "mean_variance"}}  # The weight is only in the sweep.
    results = nvgame.run(BASE | {"retailer": retailer, "contracts": ["buyback"], "sweep": sweep})
    for row in results.outcomes.to_dict("records"):
        alone = outcome(
            {"kind": "buyback", "buyback_price": row["contracts.buyback.buyback_price"]},
            retailer={"preference": nvgame.MeanVariance(variance_aversion=row[AVERSION])},
        )
        assert (row["order"], row["pareto_gap"]) == (alone.order, alone.pareto_gap)
    assert results.rounds[AVERSION].tolist() == [0] * 4 + [0.01] * 4
    assert results.rounds.groupby("round")["demand"].nunique().tolist() == [1, 1]


def test_whole_laws_preferences_and_contracts_are_values_and_a_folder_needs_no_files(folder):
    (folder / "sales.csv").write_text("units\n3\n9\n4\n")
    laws = [
        FIVE_POINTS,
        stats.expon(scale=5),
        {"kind": "history", "file": "sales.csv", "column": "units"},
    ]
    sweep = {
        "market.demand": laws,
        "retailer.preference": [nvgame.CVaR(level=0.2)],
        "contracts[0]": ["wholesale", "proportional"],
    }
    first = nvgame.run(BASE | {"sweep": sweep}, out="out")
    (folder / "sales.csv").unlink()
    assert nvgame.run("out", out="again").rounds.equals(first.rounds)
    assert (
        first.outcomes["market.demand"].iloc[-1] == "history (source column 'units' of sales.csv)"
    )
    assert first.outcomes["retailer_share"].isna().tolist() == [True, False] * 3


def test_a_study_is_swept_too():
    sweep = {"retailer.preference.kurtosis_aversion": [0, 1e-6]}
    retailer = {"preference": {"kind": "mvsk", "variance_aversion": 0.001}}
    results = nvgame.run(BASE | {"retailer": retailer, "studies": ["compare"], "sweep": sweep})
    losses = results.measures.query('measure == "manufacturer\'s loss, retailer taken as MV"')[
        "value"
    ]
    assert losses.iloc[0] == 0 < losses.iloc[1]
    assert (
        results.studies_at(2)["compare"]["situations"][1]["contracts"][0]["manufacturer"]["loss"]
        == losses.iloc[1]
    )


def test_contracts_are_compared_on_paired_seasons_with_t_intervals():
    contracts = [{"kind": "wholesale", "wholesale_price": price} for price in (6, 6.1)]
    results = nvgame.run(BASE | {"contracts": contracts, "play": {"rounds": 5, "replications": 12}})
    means = results.rounds.pivot_table("retailer_profit", "replication", "contract")
    row = results.summary.loc["wholesale 2"]
    first, second = results.outcomes["retailer_sd"]
    for name, sample, known_sd in (
        ("retailer_profit", means["wholesale 2"], second),
        ("retailer_gain", means["wholesale 2"] - means["wholesale"], abs(second - first)),
    ):
        by_samples = stats.ttest_1samp(sample, 0).confidence_interval()
        interval = min(by_samples, stats.norm.interval(0.95, sample.mean(), known_sd / 60**0.5))
        assert row[[f"{name}_low", f"{name}_high"]].tolist() == pytest.approx(list(interval))
    assert row["retailer_gain_high"] < 0 < row["retailer_profit_high"] - means["wholesale"].mean()


def test_every_point_is_checked_before_the_first_runs(folder):
    sweep = {"market.cost": {"low": 2, "high": 10, "steps": 150}}
    with pytest.raises(
        nvgame.InputError, match=r"sweep: at point 150 \(market.cost = 10.0\), market.cost: 10 must"
    ):
        nvgame.run(BASE | {"sweep": sweep}, out="out")
    assert not (folder / "out").exists()


@pytest.mark.parametrize(
    ("sweep", "message"),
    [
        ({"market.prize": [9]}, "market.prize: unknown key. Did you mean 'price'?"),
        ({"market.price": 9}, "sweep.market.price: should be a list"),
        ({"market.price": []}, "should be a list"),
        ({"market.price.low": [9]}, "market.price: is a single value"),
        ({"contracts.option.option_price": [1]}, "contracts: has no entry 'option'"),
        ({"market.price": {"low": 8, "high": 9}}, "sweep.market.price: needs steps"),
        ({"market.salvage": {"low": 0, "high": 1, "steps": 3, "scale": "log"}}, "above 0"),
        ({"market.demand": [UNIFORM, {"kind": "gama"}]}, "at point 2"),
        (
            {"seed": {"low": 0, "high": 1, "steps": 10**12}},
            "steps: should be less than or equal to 1000000",
        ),
        ({key: list(range(2000)) for key in ("seed", "tolerance")}, "has 4,000,000 points"),
        ({"play.rounds": [1, 10**9]}, "would log"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_a_faulty_or_huge_sweep_is_refused_on_loading(sweep, message):
    with pytest.raises(nvgame.InputError) as raised:
        nvgame.load_scenario(BASE | {"sweep": sweep})
    assert message in str(raised.value)
