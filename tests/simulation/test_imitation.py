"""Types spread by what they earn."""

import numpy as np
import pytest

import nvgame
from tests.support.builders import market

# At a price of 7 an order q earns 3q - 9q^2 / 200 on average: 48 from 40, and 25.5 from 10.
WHOLESALE = {"kind": "wholesale", "wholesale_price": 7}


def scenario(bold, timid, manufacturers=None, demand=None, **imitation):
    retailers = [
        {"name": "bold", "count": bold, "order": 40},
        {"name": "timid", "count": timid, "order": 10},
    ]
    population = {"retailers": retailers, "imitation": {"firms": "retailers", **imitation}}
    if manufacturers:
        population["manufacturers"] = [{"name": "maker", "count": manufacturers}]
    return nvgame.Scenario(
        market=market(*[demand] if demand else []),
        contracts=[WHOLESALE],
        population=population,
        play={"rounds": 2},
    )


def bold_after_one_step(source, replications):
    counts = []
    for replication in range(1, replications + 1):
        model = nvgame.Population(source, replication=replication, collect=False)
        model.step()
        counts.append(sum(model.type_of(firm) == "bold" for firm in model.retailers))
    return np.array(counts)


@pytest.mark.parametrize(
    ("keys", "lead"),
    [
        ({"by": "expected_profit"}, 48 - 25.5),
        ({"demand": {"kind": "discrete", "values": [50], "probabilities": [1]}}, 120 - 30),
    ],
)
def test_one_step_moves_the_count_by_the_formula(keys, lead):
    """k + rate k(N - k)/(N - 1) tanh(intensity (a - b)/2), within 3.5 standard errors.

    The standard error is under 0.05, and the count moves by 0.42 and by 1.19.
    """
    counts = bold_after_one_step(scenario(2, 3, rate=0.9, intensity=0.03, **keys), 400)
    expected = 2 + 0.9 * 2 * 3 / 4 * np.tanh(0.03 * lead / 2)
    error = counts.std(ddof=1) / len(counts) ** 0.5
    assert error < 0.05
    assert counts.mean() == pytest.approx(expected, abs=3.5 * error)


def test_a_type_that_nobody_has_comes_only_by_mutation():
    """Each of 400 firms becomes bold with a chance of 0.1, so the count has an SD of 6."""
    assert bold_after_one_step(scenario(0, 400, rate=1, intensity=1), 1) == 0
    mutating = scenario(0, 400, rate=1, intensity=1, mutation=0.2)
    assert bold_after_one_step(mutating, 1) == pytest.approx(40, abs=20)


def test_firms_that_sat_out_take_no_part():
    model = nvgame.Population(scenario(20, 20, 15, rate=1, intensity=0, mutation=1))
    before = {firm.name: model.type_of(firm) for firm in model.retailers}
    model.step()
    changed = {firm.name for firm in model.retailers if model.type_of(firm) != before[firm.name]}
    assert changed
    assert changed <= set(model.rounds["retailer"])


def test_an_imitator_starts_afresh_with_the_other_firms_draws():
    draw = {"strategy.mean_pull": {"kind": "uniform", "low": 0, "high": 0.5}}
    retailers = [{"name": "shop", "count": 6, "strategy": "anchoring", "draw": draw}]
    population = {"retailers": retailers, "imitation": {"rate": 1, "intensity": 0}}
    model = nvgame.Population({"market": market(), "population": population})
    before = {firm: (firm.strategy, firm.buyer) for firm in model.retailers}
    model.step()
    imitators = [firm for firm in model.retailers if firm.strategy != before[firm][0]]
    assert imitators
    for firm in model.retailers:
        assert firm.strategy in [strategy for strategy, _ in before.values()]
        assert (firm.buyer is not before[firm][1]) == (firm in imitators)
    later = model.draws.query("round == 2").set_index("firm")["value"].to_dict()
    assert later == {firm.name: firm.strategy.mean_pull for firm in imitators}
