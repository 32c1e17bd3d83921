"""A population's report says what happened by type, briefly, and no more than the run shows."""

import pandas as pd
import pytest
from typer.testing import CliRunner

import nvgame
from nvgame.cli.commands import app
from nvgame.cli.terminal import show_results
from nvgame.report.content import report_of
from nvgame.report.content.population import shares
from nvgame.report.output.text import markdown
from nvgame.report.wording import without_repeats

MARKET = {"price": 12, "cost": 3, "demand": {"kind": "uniform", "low": 0, "high": 100}}
ODD_NAME = "=[bold]<b>x"
RETAILERS = [{"name": ODD_NAME, "count": 3}, {"name": "NA", "count": 3, "strategy": "anchoring"}]
IMITATION = {"firms": "retailers", "rate": 1, "intensity": 1, "by": "expected_profit"}


def scenario(**keys):
    usual = {"market": MARKET, "contracts": ["wholesale"], "play": {"rounds": 4, "replications": 2}}
    return nvgame.Scenario(**usual | keys)


def section(report, title):
    (found,) = (each for each in report.sections if title in each.title)
    return found


def test_names_stay_text_in_the_terminal_the_page_and_the_export(folder, capsys):
    population = {"retailers": RETAILERS, "imitation": IMITATION}
    show_results(nvgame.run(scenario(population=population), out="out"))
    assert ODD_NAME in capsys.readouterr().out
    assert CliRunner().invoke(app, ["report", "out"]).exit_code == 0
    assert "<b>x" not in (folder / "out" / "report.html").read_text("utf-8")
    files = {path.stem: path for path in nvgame.export("out")}
    for name, column in (
        ("by_type", "type"),
        ("by_pair", "retailer_type"),
        ("type_shares", "type"),
    ):
        assert {f"'{ODD_NAME}", "NA"} <= set(pd.read_csv(files[name], na_filter=False)[column])


def test_the_table_of_pairs_and_the_bands_are_those_of_the_log():
    results = nvgame.run(scenario(population={"retailers": RETAILERS, "imitation": IMITATION}))
    report = report_of(results)
    logged = results.rounds.groupby("retailer_type")["retailer_expected"].mean()
    rows = section(report, "against each").tables[0].rows
    shown = {row[2]: float(row[-2].split()[0]) for row in rows}
    assert shown == pytest.approx(logged.to_dict(), abs=0.01)
    (plot,) = section(report, "shares").figures[0].variants.values()
    last = results.population.query("round == 4 and type == 'NA'")["count"].mean() / 6
    assert plot.lines["NA"][-1] == pytest.approx([4, last])
    assert plot.bands["NA"][3][1] <= last <= plot.bands["NA"][4][1]


@pytest.mark.parametrize(
    ("share", "low", "high", "replications", "trend"),
    [
        (0.5, 0.3, 0.7, 5, "spread"),
        (0.5, 0.1, 0.9, 5, "unclear"),
        (0.1, 0.05, 0.15, 5, "declined"),
        (0.9, float("nan"), float("nan"), 1, "unclear"),
        (0, 0, 0, 13, "unclear"),  # Drift ends a share of 20% with a chance of 80%.
        (0, 0, 0, 14, "died out"),
        (1, 1, 1, 2, "took over"),
    ],
)
def test_a_trend_needs_evidence(share, low, high, replications, trend):
    row = {"share": share, "share_low": low, "share_high": high, "replications": replications}
    assert shares._trend(row | {"first": 0.2}) == trend


def test_a_hundred_types_and_a_thousand_firms_take_few_lines(capsys):
    retailers = [
        {
            "name": f"player {n}",
            "count": 10,
            "strategy": {"kind": "anchoring", "mean_pull": n / 200},
        }
        for n in range(100)
    ]
    population = {
        "retailers": retailers,
        "imitation": IMITATION,
        "observed_terms": {"wholesale_price": [3, 4]},
    }
    results = nvgame.run(scenario(population=population, play={"rounds": 2}))
    show_results(results)
    printed = capsys.readouterr().out
    assert len(printed.splitlines()) < 120
    assert printed.count("Warning") == 1
    assert len(markdown(report_of(results), ["picture"] * 20).splitlines()) < 200


def test_warnings_that_differ_only_in_names_and_numbers_are_told_once():
    messages = ["Between a and b: 'b' lacks 1.5.", "Between a and c: 'c' lacks 20.", "A tie."]
    assert without_repeats(messages) == [f"{messages[0]} (1 more like this.)", "A tie."]


def test_a_sweep_over_counts_draws_each_type():
    key = "population.retailers.NA.count"
    results = nvgame.run(
        scenario(
            manufacturer={"belief": "population"},
            population={"retailers": RETAILERS},
            sweep={key: [0, 3]},
        )
    )
    plots = section(report_of(results), "Along each key").figures[0].variants
    lines = plots["Retailers' expected profit under wholesale",].lines
    assert [count for count, _ in lines["NA"]] == [3]
    assert lines[ODD_NAME][0] == (0, pytest.approx(84.375))
    assert lines[ODD_NAME][1][1] < 80  # Anchoring neighbours raise the price.


def test_two_firms_show_each_candidate_and_the_expectation_over_them(capsys):
    candidates = ["risk_neutral", {"name": "pulled", "strategy": {"kind": "anchoring"}}]
    results = nvgame.run(
        scenario(
            contracts=[{"kind": "wholesale", "wholesale_price": 9}],
            manufacturer={"belief": {"candidates": candidates, "prior": [3, 1]}},
        )
    )
    rows = section(report_of(results), "each candidate").tables[0].rows
    # The best order is 25, and both pulls are toward 50 on average: 25 + 0.7 * 25.
    assert [(row[1], float(row[4]), float(row[6])) for row in rows] == [
        ("risk neutral", 25, 150),
        ("pulled", 42.5, 255),
        ("over all 2", pytest.approx(29.375, abs=0.01), pytest.approx(176.25, abs=0.1)),
    ]
    show_results(results)
    assert "over all 2" in capsys.readouterr().out


def test_solve_and_a_notebook_show_the_pairs_of_types():
    printed = " ".join(CliRunner().invoke(app, ["solve", "envy_seen"]).stdout.split())
    assert "expect 97.5 and 165 under wholesale" in printed  # 0.8 of 84.375 and 0.2 of 150.
    assert "manufacturer to envious" in nvgame.solve("envy_seen")._repr_html_()


def test_types_that_get_different_offers_have_their_own_candidates_and_warnings():
    retailers = [{"name": "easy", "reservation": 10}, {"name": "proud", "reservation": 100}]
    population = {"retailers": retailers, "observed_terms": {"wholesale_price": [6, 8]}}
    belief = {"candidates": ["risk_neutral", {"kind": "cvar", "level": 0.5}]}
    results = nvgame.run(scenario(population=population, manufacturer={"belief": belief}))
    chances = results.candidates.groupby("retailer")["probability"].sum()
    assert chances.to_dict() == pytest.approx({"easy": 1, "proud": 1})
    (warning,) = results.warnings["message"]
    assert warning.endswith("This is for manufacturer with proud.")
