"""Stored results, and the report drawn from them."""

import html
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest
from support.builders import FIVE_POINTS, market

import nvgame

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


def test_format_1_opens_and_repeats(folder):
    """The fixture is a run of the bundled jornsten scenario. Never write it again."""
    stored = nvgame.load_results(Path(__file__).parent / "data" / "format-1")
    assert stored.outcomes["order"].tolist() == [33, 53]
    assert len(stored.rounds) == 200
    copy = shutil.copytree(Path(__file__).parent / "data" / "format-1", folder / "copy")
    assert "Contract A is acceptable" in nvgame.write_report(copy).read_text("utf-8")
    assert nvgame.solve(stored.scenario).outcomes[1].manufacturer.mean == pytest.approx(210.18)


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


def report(scenario):
    nvgame.run(scenario, out="out")
    return nvgame.write_report("out").read_text("utf-8")


def test_the_report_gives_verdicts_figures_and_the_reason_for_equal_rows(folder):
    page = report("textbook")
    assert "At wholesale price 7, the retailer orders 33.33 and expects to earn 50" in page
    assert "would free 50 a season" in page
    assert page.count("The chain is coordinated") == 3
    assert "one family in three spellings" in page
    assert page.count("<svg") == 4  # The frontier, two of profit, and the study's.
    assert "<script" not in page


def test_the_report_copes_with_no_deal_and_infinite_scores(folder):
    page = report(AWKWARD)
    assert "There is no deal" in page
    assert "nan" not in page.lower().replace("dominant", "")


def test_users_text_stays_text(folder):
    name = '</text></svg><img src=x onerror="alert(1)"> {{ 7*7 }}'
    page = report(
        {"name": name, "market": market(), "contracts": [{"kind": "option", "name": name}]}
    )
    assert "<img" not in page
    assert name in html.unescape(page)
