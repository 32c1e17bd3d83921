"""The study of MV against MVSK: its page follows from its data, and its data from the code."""

import map_misspecification
import pandas as pd
import pytest
from mistake_study import page
from scipy import stats

import nvgame

TABLES = map_misspecification.tables()


def test_the_page_is_current():
    stored = (map_misspecification.HERE / "misspecification.md").read_text("utf-8")
    assert stored == page.text(TABLES)


@pytest.mark.parametrize(
    ("name", "place"),
    [("factorial", 200), ("factorial", 335), ("random", 0), ("random", 7), ("learning", 33)],
)
def test_a_stored_cell_is_what_the_code_gives(name, place):
    function, cells = map_misspecification.EXPERIMENTS[name]
    fresh = pd.DataFrame(function(cells[place]))
    figures = [column for column in fresh if column.endswith(("loss", "regret"))]
    keys = [column for column in fresh if column in ("contract", "rival", "seed", "rounds")]
    keys += [*cells[place]] if name != "random" else []
    if name == "learning":  # A learner chooses among near ties, so rounding can change its path.
        fresh = fresh[~fresh["manufacturer"].str.startswith("learns")]
        keys += ["manufacturer", "retailer"]
    stored = fresh[keys].merge(TABLES[name], on=keys)
    assert fresh[figures].to_numpy() == pytest.approx(stored[figures].to_numpy(), abs=0.05)


def test_the_lumpy_season_has_the_moments_of_the_smooth_one():
    lumpy = map_misspecification.games.flop_demand(0, 0, lumpy=True).frozen
    assert lumpy.stats("mvsk") == pytest.approx(stats.norm(100, 15).stats("mvsk"), abs=1e-6)


def test_the_rule_does_not_pass_the_costly_mistake_and_passes_the_harmless_one():
    limit = page.threshold(TABLES["factorial"])
    exposure = map_misspecification.games.exposure
    costly, harmless = map(nvgame.load_scenario, ("costly_mistake", "harmless_mistake"))
    assert exposure(harmless) < limit < exposure(costly)


def test_the_games_that_limit_the_rule_cost_what_the_page_says():
    games = map_misspecification.games

    def dropped(game):
        assert games.exposure(game) < 0.5
        rows = map_misspecification.losses.losses(game)
        return {row["contract"]: row for row in rows if row["rival"] == "dropped"}

    near = dropped(games.factorial_game(0.1, 0.6, False, 6, 0.0018, "wholesale"))
    assert min(near["option"]["loss"], near["fee"]["loss"]) > 20
    demand = nvgame.Mixture([10, nvgame.Normal(100, 5)], [0.005, 0.995])
    market = nvgame.Market(price=10, cost=4, demand=demand)
    rare = dropped(games.scenario(market, nvgame.MVSK(risk_aversion=0.007)))["wholesale"]
    assert min(rare["loss"], rare["retailer_loss"]) > 10
