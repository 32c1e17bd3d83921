"""No reply of a text function is lost, or asked for twice."""

import os
import threading
from pathlib import Path

import pandas as pd
import pytest
from support.builders import market

import nvgame

pytestmark = pytest.mark.filterwarnings("ignore:The text function", "ignore:.* points failed")


def chat(prompt):
    """Logs each reply in a file, and fails once that has as many as the environment allows."""
    log = Path(os.environ["REPLY_LOG"])
    if len(log.read_text()) >= int(os.environ["REPLY_LIMIT"]):
        raise {"error": ConnectionError, "stop": KeyboardInterrupt}[os.environ["REPLY_FAILURE"]]
    with log.open("a") as file:
        file.write(".")
    return "hm" if "round 2." in prompt and "could not" not in prompt else str(len(prompt) % 50 + 1)


@pytest.fixture
def allow(folder, monkeypatch):
    log = folder / "log"
    log.touch()
    monkeypatch.setenv("REPLY_LOG", str(log))

    def allow(replies, failure="error"):
        monkeypatch.setenv("REPLY_LIMIT", str(replies))
        monkeypatch.setenv("REPLY_FAILURE", failure)
        return log

    return allow


def scenario(function=chat, replications=1, **keys):
    return {
        "market": market(),
        "manufacturer": {"strategy": "bandit"},
        "retailer": {"strategy": nvgame.TextRetailer(function=function)},
        "contracts": ["wholesale"],
        "play": {"rounds": 10, "replications": replications},
        **keys,
    }


@pytest.mark.parametrize(
    ("failure", "error"), [("error", ConnectionError), ("stop", KeyboardInterrupt)]
)
def test_a_run_goes_on_from_its_stored_replies(allow, failure, error):
    for replies, rounds in ((8, 7), (8, 7), (9, 8)):
        allow(replies, failure)
        with pytest.raises(error):
            nvgame.run(scenario(), "out")
        assert len(nvgame.load_results("out").rounds) == rounds
    log = allow(100)
    resumed = nvgame.run(scenario(), "out")
    assert len(log.read_text()) == 11
    undisturbed = nvgame.run(scenario())
    pd.testing.assert_frame_equal(resumed.rounds, undisturbed.rounds)
    pd.testing.assert_frame_equal(resumed.transcript, undisturbed.transcript)


@pytest.mark.slow
def test_workers_keep_the_replies_of_each_point_and_replication(allow):
    swept = scenario(replications=2, sweep={"market.price": [10, 11]})
    allow(17)
    assert nvgame.run(swept, "out", workers=2).unfinished
    log = allow(100)
    assert not nvgame.run(swept, "out").unfinished
    assert len(log.read_text()) == 44


def test_a_function_that_holds_a_connection_goes_on_with_a_warning(allow):
    connection = threading.Lock()

    def locked(prompt):
        with connection:
            return chat(prompt)

    allow(5)
    with pytest.raises(ConnectionError):
        nvgame.run(scenario(locked), "out")
    log = allow(100)
    with pytest.warns(UserWarning, match="stored replies are kept"):
        nvgame.run(scenario(locked), "out")
    assert len(log.read_text()) == 11
    with pytest.raises(nvgame.InputError, match="your own code"):
        nvgame.run(scenario(locked), "out")


def test_a_mended_function_of_another_name_goes_on(allow):
    def with_retries(prompt):
        return chat(prompt)

    allow(5)
    with pytest.raises(ConnectionError):
        nvgame.run(scenario(), "out")
    log = allow(100)
    with pytest.warns(UserWarning, match="stored replies are kept"):
        nvgame.run(scenario(with_retries), "out")
    assert len(log.read_text()) == 11
