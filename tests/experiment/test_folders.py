"""No stale result passes for a new one, and no file of the user's is replaced."""

import json
import sqlite3
from contextlib import closing

import numpy as np
import pytest
from scipy import stats
from support.builders import market
from typer.testing import CliRunner

import nvgame
from nvgame.cli.commands import app
from nvgame.cli.plugin_files import load_plugins

PLUGIN = """
import functools, math
import numpy as np
import nvgame

SIZES = {"pallet": np.array([25.0])}

@functools.cache
def rounded(order):
    return math.ceil(order / SIZES["pallet"][0]) * SIZES["pallet"][0]

class Pallets(nvgame.Buyer):
    extra = 0

    def answer(self, view, offer):
        return nvgame.Answer(rounded(view.answer(offer).order) + self.extra)

class Rounding(nvgame.RetailerStrategy):
    kind = "test_rounding"

    def start(self, rng):
        return Pallets()
"""


def scenario(demand=None, **tables):
    own = market() if demand is None else market(demand)
    return {"market": own, "contracts": ["wholesale"], "play": {"rounds": 2}, **tables}


def histogram(top):
    return stats.rv_histogram(([1, 2, 1], [0, 30, 60, top]), density=False)


@pytest.mark.parametrize("law", [lambda mean: stats.truncnorm(-2, np.inf, mean, 30), histogram])
def test_another_distribution_is_another_scenario(folder, law):
    first = nvgame.run(scenario(law(100)), "out").outcomes
    with pytest.raises(nvgame.InputError, match="another scenario"):
        nvgame.run(scenario(law(500)), "out")
    assert nvgame.run(scenario(law(100)), "out").outcomes.equals(first)


@pytest.mark.parametrize(
    "edit", [("25.0", "20.0"), ("math.ceil", "math.floor"), ("extra = 0", "extra = 1"), ("", "")]
)
def test_an_edit_to_anything_behind_a_plug_in_is_noticed(folder, edit):
    played = scenario(retailer={"strategy": "test_rounding"})
    (folder / "own.py").write_text(PLUGIN)
    load_plugins([folder / "own.py"])
    nvgame.run(played, "out")
    (folder / "own.py").write_text("# Edited.\n" + PLUGIN.replace(*edit))
    load_plugins([folder / "own.py"])
    if any(edit):
        with pytest.raises(nvgame.InputError, match="your own code"):
            nvgame.run(played, "out")
    else:
        nvgame.run(played, "out")
    assert nvgame.load_results("out").rounds["order"].tolist() == [50, 50]


def test_a_built_in_does_not_stand_in_for_a_missing_plug_in(folder):
    built_in = nvgame.Contract.kinds["consignment"]

    class Own(nvgame.Wholesale):
        kind = "consignment"

    nvgame.run(scenario(contracts=["consignment"]), "out")
    nvgame.Contract.kinds["consignment"] = built_in
    with pytest.raises(nvgame.InputError, match="your own classes"):
        nvgame.run("out", "again")


def test_going_on_under_other_libraries_says_so(folder):
    played = scenario(play={"rounds": 2, "replications": 3})
    versions = nvgame.run(played, "out").versions | {"numpy": "1.0"}
    with closing(sqlite3.connect("out/results.sqlite")) as database, database:
        database.execute(
            "UPDATE notes SET json = ? WHERE name = 'versions'", [json.dumps(versions)]
        )
        database.execute("UPDATE parts SET failure = 'stopped' WHERE part = 2")
    with pytest.warns(UserWarning, match=r"numpy 1\.0 \(now"):
        assert len(nvgame.run(played, "out").rounds) == 6


@pytest.mark.parametrize(("kind", "name"), [("md", "README.md"), ("csv", "rounds.csv")])
def test_an_export_replaces_only_its_own_files(folder, kind, name):
    nvgame.run(scenario(), "out")
    (folder / name).write_text("mine")
    result = CliRunner().invoke(app, ["export", "out", "--format", kind, "--out", "."])
    assert (result.exit_code, name in result.stderr) == (2, True)
    assert sorted(path.name for path in folder.iterdir()) == sorted([name, "out"])
    assert (folder / name).read_text() == "mine"


def test_an_export_replaces_an_earlier_one_unless_that_was_edited(folder):
    for seed in (1, 2):
        nvgame.run(scenario(seed=seed), str(seed))
        nvgame.export(str(seed), out="files")
    (folder / "files" / "rounds.csv").write_text("with my notes")
    with pytest.raises(nvgame.InputError, match=r"rounds\.csv"):
        nvgame.export("1", out="files")


def test_a_report_does_not_replace_another_page(folder):
    nvgame.run(scenario(), "out")
    (folder / "out" / "report.html").write_text("<title>Mine</title>")
    with pytest.raises(nvgame.InputError, match="not written by nvgame"):
        nvgame.write_report("out")


def test_a_folder_gets_a_name_that_windows_allows(folder):
    demand = 'demand = { kind = "poisson", mean = 4 }'
    (folder / "con.toml").write_text(f"[market]\nprice = 2\ncost = 1\n{demand}")
    assert CliRunner().invoke(app, ["run", "con.toml"]).exit_code == 0
    assert (folder / "nvgame-results" / "con-results").is_dir()


def test_the_store_is_opened_by_its_plain_path(folder, monkeypatch):
    """SQLite refuses the URI of a Windows share, and a timeout by position is deprecated."""
    calls, connect = [], sqlite3.connect
    monkeypatch.setattr(
        sqlite3, "connect", lambda *a, **k: calls.append((a, k)) or connect(*a, **k)
    )
    nvgame.run(scenario(), "a?b#c%20")
    assert {(len(given), "uri" in named) for given, named in calls} == {(1, False)}


def test_an_interval_allows_for_a_rare_loss_that_no_round_met():
    flop = {"kind": "discrete", "values": [0, 100], "probabilities": [0.02, 0.98]}
    played = scenario(
        flop, contracts=[{"kind": "wholesale", "wholesale_price": 6}], play={"rounds": 100}
    )
    summary = nvgame.run(played | {"sweep": {"seed": list(range(100))}}).summary
    low, high = summary["retailer_profit_low"], summary["retailer_profit_high"]
    assert (high - low).min() > 40
    assert ((low <= 382) & (high >= 382)).mean() >= 0.93
