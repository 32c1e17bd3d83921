"""The live page's server: its guards, its jobs, and how it starts and stops."""

import base64
import re
import signal
import socket
import sys
import tomllib

import pytest
from support.builders import market
from support.serving import call, started
from typer.testing import CliRunner

import nvgame
from nvgame.cli.commands import app
from nvgame.scenario import example_names
from nvgame.scenario.writing import as_toml
from nvgame.web.live import jobs, schema, uploads


@pytest.fixture(scope="module")
def url():
    with started("serve", "textbook") as (_, line):
        yield line.split()[-1]


def encoded(text):
    return base64.b64encode(text.encode()).decode()


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({}, 200),
        ({"Host": "shop.example"}, 403),
        ({"Origin": "http://shop.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"Content-Type": "text/plain"}, 415),
    ],
)
def test_only_the_servers_own_pages_are_answered(url, headers, status):
    assert call(url, "/api/example", {"name": "demo"}, **headers)[0] == status


@pytest.mark.parametrize("body", [b"{", b"[]", b'{"scenario": 3}', b'{"other": 1}', b"[" * 10**5])
def test_a_malformed_request_is_explained(url, body):
    status, answer = call(url, "/api/see", body)
    assert status < 500
    assert "request" in answer["error"]


def test_no_request_can_name_a_file_on_the_server(url, tmp_path):
    private = tmp_path / "private.csv"
    private.write_text("demand\n31337\n")
    (tmp_path / "own.toml").write_text(as_toml(nvgame.load_scenario("textbook")))
    history = {"kind": "history", "file": str(private), "column": "demand"}
    toml = f"[market]\nprice = 9\ncost = 4\nstates = {{ file = '{private}' }}"
    for job, body in (
        ("see", {"scenario": {"market": market(history)}}),
        ("toml", {"scenario": {"market": market(), "sweep": {"market.demand": [history]}}}),
        ("see", {"scenario": str(tmp_path / "own.toml")}),
        ("example", {"name": str(tmp_path / "own")}),
        ("open_files", {"files": {"s.toml": encoded(toml)}}),
        ("preview", {"files": {"a.csv": encoded("a\n1")}, "further": f"file = '{private}'"}),
    ):
        answer = call(url, f"/api/{job}", body)[1]
        assert "31337" not in str(answer)
        assert "error" in answer or job == "preview"


def test_an_upload_has_a_limit(monkeypatch):
    monkeypatch.setattr(uploads, "MOST_UPLOADED", 10**6)
    with pytest.raises(nvgame.InputError, match="Uploads may be 1 MB"):
        jobs.run_job("preview", {"files": {"a.csv": encoded("1\n" * 10**6)}})


@pytest.mark.parametrize("name", example_names())
def test_the_downloaded_file_is_the_same_scenario(name):
    scenario = nvgame.load_scenario(name)
    text = jobs.run_job("toml", {"scenario": scenario.to_dict()})["text"]
    assert nvgame.load_scenario(tomllib.loads(text)).to_dict() == scenario.to_dict()


def test_stepping_gives_the_rounds_of_a_run():
    scenario = nvgame.load_scenario("pull_to_centre")
    scenario = scenario.with_changes(play={"rounds": 5}, sweep={})
    stepped = jobs.SteppedRun(scenario)
    for _ in range(5):
        stepped.step()
    assert stepped.results().rounds.equals(nvgame.run(scenario).rounds)


def test_an_offer_that_ties_with_the_best_matches_at_its_own_price():
    html = jobs.run_job("see", {"scenario": nvgame.load_scenario("textbook").to_dict()})["html"]
    table = html.split("Matches at")[1].split("</table>")[0]
    assert re.findall(r">([\d.]+)</td>", table) == ["1.2", "1.2", "8.2", "8.2", "0.9", "0.9"]


def test_a_score_that_a_sweep_does_not_move_is_not_given_as_a_range():
    scenario = nvgame.load_scenario("textbook").to_dict()
    swept = {"key": "seed", "low": 1, "high": 2, "whole": True}
    html = jobs.run_job("sweep", {"scenario": scenario, "swept": swept})["html"]
    assert "best score is 140 wherever there is a deal" in html


def test_the_comparison_names_contracts_in_words():
    html = jobs.run_job("compare", {"scenario": nvgame.load_scenario("demo").to_dict()})["html"]
    assert "revenue sharing" in html
    assert "revenue_sharing" not in html


def test_an_optional_term_has_the_slider_of_its_unit():
    fields = schema.form_schema()["families"]["Contract"]["buyback"]["fields"]
    shapes = next(each["shapes"] for each in fields if each["key"] == "return_limit")
    assert [each["top"] for each in shapes if "top" in each] == [1, 1]


def test_curves_that_hide_one_another_are_named():
    def seen(name):
        return jobs.run_job("see", {"scenario": nvgame.load_scenario(name).to_dict()})["html"]

    assert "The curves of revenue sharing, buyback and option coincide." in seen("textbook")
    assert "coincide" not in seen("demo")


def test_a_busy_port_gets_a_clear_message():
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        result = CliRunner().invoke(app, ["serve", "--port", str(port), "--no-browser"])
    assert (result.exit_code, f"port {port} is in use" in result.stderr) == (2, True)


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C is not a signal there")
@pytest.mark.slow
def test_ctrl_c_ends_the_server_and_its_worker():
    with started("serve") as (process, line):
        assert call(line.split()[-1], "/api/example", {"name": "demo"})[0] == 200
        process.send_signal(signal.SIGINT)
        process.communicate(timeout=30)  # It returns once the worker has closed its output too.
        assert process.returncode == 0
