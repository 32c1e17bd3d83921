import json
import subprocess
import sys

import pytest
from typer.testing import CliRunner

import nvgame
from nvgame.cli.commands import app
from nvgame.scenario import example_names

MARKET = '[market]\nprice = 1e9\ncost = 4e8\ndemand = { kind = "uniform", low = 0, high = 1e7 }\n'


def nvgame_says(*arguments, status=0):
    result = CliRunner().invoke(app, arguments, catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def test_run_alone_shows_a_manufacturer_who_learns(folder):
    *lines, last = nvgame_says("run").stdout.splitlines()
    assert max(map(len, lines)) <= 80
    assert "Warning" not in (printed := " ".join(" ".join(lines).split()))
    assert "It comes to take the retailer for MVSK" in printed
    assert (folder / last.removeprefix("Report: ")).is_file()


def test_the_demos_contracts_differ_and_its_report_can_be_remade(folder):
    assert "Warning" not in nvgame_says("run", "demo").stdout
    results = folder / "nvgame-results" / "winter-jackets"
    outcomes = nvgame.load_results(results).outcomes
    assert (outcomes["order"].diff().dropna() > 30).all()
    assert outcomes["coordinated"].tolist() == [False, False, False, True]
    page = (results / "report.html").read_text("utf-8")
    (results / "report.html").unlink()
    nvgame_says("report", str(results))
    assert (results / "report.html").read_text("utf-8") == page


def test_an_example_is_copied_with_its_data_and_edits_get_a_new_folder(folder):
    assert all(name in nvgame_says("examples").stdout for name in example_names())
    nvgame_says("examples", "bakery")
    assert "bakery.toml" in nvgame_says("examples", "bakery", status=2).stderr
    nvgame_says("run", "bakery.toml")
    (folder / "bakery.csv").write_text("croissants\n40\n60\n")
    nvgame_says("run", "bakery.toml")
    assert len(list(folder.glob("nvgame-results/*/report.html"))) == 2


def test_json_is_all_that_solve_prints():
    assert json.loads(nvgame_says("solve", "jornsten", "--json").stdout) == (
        nvgame.solve("jornsten").to_dict()
    )


def test_long_names_and_large_numbers_fit_80_columns(folder):
    name = "[red]a very long name for a contract[/red]\\u001b[2J" * 2
    (folder / "s.toml").write_text(f'{MARKET}[[contracts]]\nkind = "wholesale"\nname = "{name}"')
    printed = nvgame_says("solve", "s.toml").stdout
    assert max(map(len, printed.splitlines())) <= 80
    assert "[red]" in printed
    assert "4.5e+14" in printed.replace("\n", " ")
    assert not {"…", "\x1b"} & set(printed)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "bad.toml", "--json"], "Error: bad.toml: market.salvge: unknown key. Did you"),
        (["run", "bad.toml"], "bad.toml: market.salvge"),
        (["report", "nowhere"], "'nowhere' holds no results.sqlite"),
        (["examples", "bakry"], "Did you mean 'bakery'?"),
    ],
)
def test_bad_input_exits_with_2_and_one_message(folder, arguments, message):
    (folder / "bad.toml").write_text(f"{MARKET}salvge = 1\n")
    result = nvgame_says(*arguments, status=2)
    assert message in result.stderr
    assert (result.stdout, result.stderr.count("\n")) == ("", 1)
    assert [path.name for path in folder.iterdir()] == ["bad.toml"]


def test_a_plugin_file_adds_a_kind(folder):
    (folder / "mine.py").write_text(
        "import nvgame\nprint('loading')\n"
        "class Median(nvgame.Preference):\n"
        "    kind = 'test_median'\n"
        "    cash_additive = True\n"
        "    def score(self, profit): return profit.assured(0.5)\n"
    )
    contract = '[[contracts]]\nkind = "wholesale"\nwholesale_price = 5e8\n'
    (folder / "s.toml").write_text(f'{MARKET}[retailer]\npreference = "test_median"\n{contract}')
    printed = nvgame_says("solve", "s.toml", "--json", "--plugin", "mine.py").stdout
    assert json.loads(printed)["outcomes"][0]["order"] == pytest.approx(5e6)


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "nvgame", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "examples" in result.stdout
    assert "numpy" not in result.stderr
