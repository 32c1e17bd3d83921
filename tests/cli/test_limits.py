"""Input past a limit gets one message, also where memory is scarce."""

import io
import os
import re
import subprocess
import sys
import zipfile

import openpyxl
import pytest
from scipy import stats
from support.builders import market, outcome

import nvgame

MARKET = 'market = { price = 10, cost = 4, demand = { kind = "uniform", low = 0, high = 100 } }\n'
SALES = MARKET.replace('"uniform", low = 0, high = 100', '"history", file = "a.xlsx", column = "n"')
SEEDS = "[sweep]\nseed = { low = 1, high = 1000, steps = 1000 }\n"
linux_only = pytest.mark.skipif(
    sys.platform != "linux", reason="needs a limit on the address space"
)


def capped(*arguments, **environment):
    """The command under a limit of 2 GB."""
    command = ["bash", "-c", 'ulimit -v 2000000; exec "$@"', "-", sys.executable, "-m", "nvgame"]
    threads = {"OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(
        [*command, *arguments], capture_output=True, env=os.environ | threads | environment
    )
    assert b"Traceback" not in done.stderr, done.stderr.decode()
    return done.returncode, re.sub(r"Working: .*\n", "", done.stderr.decode())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            SEEDS + '"play.rounds" = [1, 1000000]',
            "500,000,000",
        ),
        (
            SEEDS + "play = [{ rounds = 1 }, { rounds = 1000000 }]",
            "500,000,000",
        ),
        (
            'network = { manufacturers = [{ name = "m", count = 20000 }] }',
            "over 1,000 manufacturers",
        ),
        (
            "".join(f'[[network.retailers]]\nname = "r{n}"\ncount = 100000\n' for n in range(300)),
            "30,000,000 firms",
        ),
        (f"[sweep]\n{'a.' * 900}a = [1]", "nested"),
        (f"[sweep]\nseed = {'[' * 200}{']' * 200}", "nested"),
        (f'[sweep]\n"{"a." * 400}a" = [1]', "too long"),
        (f"seed = {'9' * 5000}", "digits"),
        (f"name = 0x{'f' * 5000}", "digits"),
    ],
    ids=range(9),
)
def test_a_scenario_past_a_limit_is_refused(folder, text, message):
    (folder / "s.toml").write_text(MARKET + text)
    with pytest.raises(nvgame.InputError, match=message):
        nvgame.load_scenario("s.toml")


def test_many_like_rivals_come_to_the_price_of_two():
    def price(count):
        network = {"manufacturers": [{"name": "m", "count": count}]}
        found = nvgame.solve({"market": market(), "contracts": ["wholesale"], "network": network})
        return [each.terms["wholesale_price"] for each in found.outcomes if each.accepted]

    assert price(200) == pytest.approx(price(2), abs=0.01)


@linux_only
@pytest.mark.slow
def test_a_run_needs_neither_v8_nor_unicode_file_names_and_an_export_says_why_it_fails(folder):
    (folder / "s.toml").write_text('name = "Übung"\ncontracts = ["wholesale"]\n' + MARKET, "utf-8")
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    assert capped("run", "s.toml", **ascii_only) == (0, "")
    status, message = capped("export", "nvgame-results/bung", "--format", "svg")
    assert (status, "ulimit" in message) == (2, True)


def test_a_control_character_in_a_name_is_drawn_as_a_space(folder):
    contracts = [{"kind": "wholesale", "name": "a\x0bb"}, "buyback"]
    nvgame.run({"market": market(), "contracts": contracts, "play": {"rounds": 2}}, "out")
    assert any("a b" in path.read_text("utf-8") for path in nvgame.export("out", ["svg"]))


def workbook(folder, far_cells):
    book = openpyxl.Workbook()
    for value in ("n", 3, 5):
        book.active.append([value])
    for place in far_cells:
        book.active[place] = " "
    book.save(folder / "a.xlsx")
    (folder / "s.toml").write_text('contracts = ["wholesale"]\n' + SALES)


@linux_only
def test_a_stray_cell_far_away_does_no_harm(folder):
    workbook(folder, ["AZ1048576"])
    assert capped("solve", "s.toml") == (0, "")


def test_a_sheet_of_thirty_million_cells_is_refused_unread(folder):
    workbook(folder, [f"AD{row}" for row in range(5000, 1_000_001, 5000)])
    with pytest.raises(nvgame.InputError, match="spans 30,000,000 cells"):
        nvgame.load_scenario("s.toml")
    cell = '<table:table-cell table:number-columns-repeated="30" office:value-type="float"/>'
    row = f'<table:table-row table:number-rows-repeated="1000000">{cell}</table:table-row>'
    with zipfile.ZipFile(saved := io.BytesIO(), "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("content.xml", f'<table:table table:name="S">{row}</table:table>')
    (folder / "a.xlsx").write_bytes(saved.getvalue())
    with pytest.raises(nvgame.InputError, match="spans 30,000,000 cells"):
        nvgame.load_scenario("s.toml")


def test_a_shifted_discrete_distribution_keeps_its_mass():
    found = outcome(
        {"kind": "wholesale", "wholesale_price": 6}, market(stats.poisson(20, loc=0.1), salvage=0)
    )
    expected = stats.poisson(20).expect(lambda demand: 10 * demand.clip(max=19)) + 1 - 6 * 19.1
    assert (found.order, found.retailer.mean) == pytest.approx((19.1, expected))


def test_a_distribution_that_contradicts_itself_is_refused():
    class Halved(stats.rv_continuous):
        def _cdf(self, x):
            return x

        def _stats(self):
            return 0.25, None, None, None

    with pytest.raises(nvgame.InputError, match=r"mean of 0\.25, but its probabilities give 0\.5"):
        outcome(market=market(Halved(a=0, b=1)))
