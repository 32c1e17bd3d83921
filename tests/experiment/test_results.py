"""Stored results."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest
from support.builders import FIVE_POINTS, market

import nvgame
from nvgame.experiment.summary import intervals

TABLES = ("outcomes", "rounds", "frontier", "warnings")
AWKWARD = {
    "market": market(FIVE_POINTS),
    "retailer": {"preference": {"kind": "target", "measure": "entropic", "target": 10}},
    "contracts": [
        {"kind": "wholesale", "name": "001", "wholesale_price": 5},
        {"kind": "option", "name": 'it\'s "off"; --', "exercise_price": 9, "side_payment": 900},
    ],
    "play": {"rounds": 4},
}


def test_results_come_back_with_their_types(folder):
    stored, loaded = nvgame.run(AWKWARD, out="out"), nvgame.load_results("out")
    for table in TABLES:
        pd.testing.assert_frame_equal(
            getattr(loaded, table), getattr(stored, table), check_exact=True
        )
    assert loaded.outcomes["retailer_utility"].tolist() == [float("inf"), float("-inf")]
    assert (loaded.seed, loaded.benchmarks) == (0, stored.benchmarks)
    assert {"nvgame", "python", "mesa", "numpy"} <= loaded.versions.keys()


def test_a_stored_run_repeats_without_its_files(folder):
    (folder / "sales.csv").write_text("units\n3\n9\n4\n")
    history = {"kind": "history", "file": "sales.csv", "column": "units"}
    first = nvgame.run(
        {"market": market(history), "contracts": ["wholesale"], "seed": 7}, out="out"
    )
    (folder / "sales.csv").unlink()
    again = nvgame.run(nvgame.load_results("out").scenario, out="out")
    pd.testing.assert_frame_equal(again.rounds, first.rounds, check_exact=True)


def test_format_2_opens_whole_and_repeats(folder):
    """The fixture is a stored sweep of made-up figures. Never write it again."""
    copy = shutil.copytree(
        Path(__file__).parents[1] / "releases" / "fixtures" / "format-2", folder / "copy"
    )
    stored = nvgame.load_results(copy / "sweep")
    assert stored.outcomes["contract"].tolist() == ["001", "no deal"] * 2
    assert stored.outcomes["order"].tolist() == [33, 0, 43, 0]
    assert stored.rounds["market.price"].tolist() == [10] * 6 + [12] * 6
    assert (stored.beliefs.empty, stored.measures.empty, stored.unfinished) == (False, False, 0)
    assert "Along each key" in nvgame.write_report(copy / "sweep").read_text("utf-8")
    again = nvgame.run(copy / "sweep", out="again")
    pd.testing.assert_frame_equal(again.rounds[stored.rounds.columns], stored.rounds)
    assert "Contract A is acceptable" in nvgame.write_report(copy / "single").read_text("utf-8")


def test_format_3_opens_whole_and_repeats(folder):
    fixture = Path(__file__).parents[1] / "releases" / "fixtures" / "format-3" / "sweep"
    stored = nvgame.load_results(copy := shutil.copytree(fixture, folder / "copy"))
    assert stored.outcomes["retailer_mean"].tolist() == [110, 320]
    assert stored.outcomes["fill_rate"].tolist() == [0.875, 0.875]
    assert stored.rounds["replication"].tolist() == [1, 1, 1, 2, 2, 2] * 2
    assert "Along each key" in nvgame.write_report(copy).read_text("utf-8")
    again = nvgame.run(copy, out="again")
    pd.testing.assert_frame_equal(again.rounds[stored.rounds.columns], stored.rounds)


def test_nothing_else_is_overwritten(folder):
    nvgame.run(AWKWARD, out="out")
    before = (folder / "out" / "results.sqlite").read_bytes()
    with pytest.raises(nvgame.InputError, match="another scenario's results"):
        nvgame.run(AWKWARD | {"seed": 2}, out="out")
    assert (folder / "out" / "results.sqlite").read_bytes() == before
    (folder / "report.html").write_text("mine")
    with pytest.raises(nvgame.InputError, match="of its own"):
        nvgame.run(AWKWARD, out=".")
    with pytest.raises(nvgame.InputError, match="is a file"):
        nvgame.run(AWKWARD, out="report.html")


def test_unreadable_results_are_explained(folder):
    with pytest.raises(nvgame.InputError, match="holds no results"):
        nvgame.load_results(".")
    nvgame.run(AWKWARD, out="out")
    with closing(sqlite3.connect("out/results.sqlite")) as database, database:
        database.execute("UPDATE notes SET json = '99' WHERE name = 'format'")
    with pytest.raises(nvgame.InputError, match="format 99"):
        nvgame.load_results("out")
    (folder / "out" / "results.sqlite").write_text("not a database")
    with pytest.raises(nvgame.InputError, match="is damaged"):
        nvgame.load_results("out")


def test_exported_text_cannot_run_in_a_spreadsheet(folder):
    names = ["=1+1", "@SUM(A1)", " -2+3", "001", 'say "x", y']
    contracts = [{"kind": "wholesale", "name": name, "wholesale_price": 5} for name in names]
    tables = {"market": market(), "contracts": contracts, "sweep": {"name": ["+x"]}}
    results = nvgame.run(tables | {"play": {"rounds": 3}}, out="out")
    written = {path.name for path in nvgame.export("out")}
    assert written == {"outcomes.csv", "rounds.csv", "summary.csv"}
    table = pd.read_csv(
        "out/export/rounds.csv", converters={"contract": str, "retailer_profit": float}
    )
    assert list(table["contract"].unique()) == [f"'{name}" for name in names[:3]] + names[3:]
    assert set(table["name"]) == {"'+x"}
    assert table["retailer_profit"].equals(results.rounds["retailer_profit"])


def test_an_interval_weighs_each_sample_by_its_rounds():
    samples = pd.DataFrame({"type": "a", "rounds": [98, 1, 1], "profit": [10.0, 0.0, 20.0]})
    (row,) = intervals(samples, ["type"], ["profit"]).to_dict("records")
    # The ratio estimator's variance is 3/2 * (0.1^2 + 0.1^2), and t(2) is 4.3027.
    assert row["profit_high"] == pytest.approx(10 + 4.3027 * 0.03**0.5, abs=1e-4)
