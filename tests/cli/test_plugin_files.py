"""Plug-ins that import the files beside them, or that cannot be loaded."""

import subprocess
import sys

import pytest
from typer.testing import CliRunner

import nvgame
from nvgame.cli.commands import app
from nvgame.experiment.serialise import Experiment, serialise

FILES = {
    "own/mine.py": """
import nvgame
import beside
from kit.sizes import SIZE

class Fixed(nvgame.Buyer):
    def answer(self, view, offer):
        return nvgame.Answer(beside.order() + SIZE + self.extra())

    def extra(self):
        import later
        return later.EXTRA

class Strategy(nvgame.RetailerStrategy):
    kind = "test_beside"

    def start(self, rng):
        return Fixed()
""",
    "own/beside.py": "def order():\n    return 20\n",
    "own/kit/__init__.py": "",
    "own/kit/sizes.py": "SIZE = 3\n",
    "own/later.py": "EXTRA = 1\n",
    "own/mesa.py": "raise RuntimeError('a stray file took the place of a library')\n",
    "s.toml": """
market = { price = 10, cost = 4, demand = { kind = "uniform", low = 0, high = 100 } }
contracts = [{ kind = "wholesale", wholesale_price = 6 }]
retailer.strategy = "test_beside"
play = { rounds = 2, replications = 2 }
""",
}


@pytest.fixture(autouse=True)
def _files(folder, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    for name, text in FILES.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    yield
    for name in ("beside", "kit", "kit.sizes", "later"):
        sys.modules.pop(name, None)


def invoke(*arguments):
    return CliRunner().invoke(app, [*arguments, "--plugin", "own/mine.py"], catch_exceptions=False)


@pytest.mark.slow
def test_workers_import_the_files_beside_a_plugin():
    command = ["run", "s.toml", "--out", "out", "--plugin", "own/mine.py", "--workers", "2"]
    subprocess.run([sys.executable, "-m", "nvgame", *command], check=True, capture_output=True)
    assert nvgame.load_results("out").rounds["order"].tolist() == [24] * 4


def test_an_edit_to_a_file_that_is_imported_late_is_noticed(folder):
    from nvgame.experiment.fingerprint import code_mark

    invoke("solve", "s.toml")
    before = code_mark(nvgame.load_scenario("s.toml"))
    (folder / "own/later.py").write_text("EXTRA = 10\n")
    del sys.modules["later"]
    assert code_mark(nvgame.load_scenario("s.toml")) != before


def test_a_cluster_is_sent_the_files_beside_a_plugin(folder):
    invoke("solve", "s.toml")
    sent = serialise(Experiment(nvgame.load_scenario("s.toml"), {}), remote=True)
    code = "import sys; from nvgame.experiment.serialise import deserialise\n"
    code += "scenario = deserialise(sys.stdin.buffer.read()).scenario\n"
    code += "buyer = scenario.retailer.strategy.start(None)\n"
    code += "buyer.extra = int; print(buyer.answer(None, None).order)"
    done = subprocess.run([sys.executable, "-c", code], input=sent, capture_output=True)
    assert float(done.stdout) == 23


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("import absent", "No module named 'absent' (line 1 of beside.py)"),
        ("\n1 / 0", "ZeroDivisionError: division by zero (line 2 of beside.py)"),
        ("def (", "SyntaxError: invalid syntax (beside.py, line 1)"),
    ],
)
def test_a_plugin_that_cannot_be_loaded_is_one_message(text, said, folder):
    (folder / "own/beside.py").write_text(text)
    result = invoke("solve", "s.toml")
    assert result.exit_code == 2
    assert said in result.output


def test_two_plugins_do_not_share_a_namesake(folder):
    (folder / "beside.py").write_text("")
    (folder / "other.py").write_text("import beside")
    result = invoke("solve", "s.toml", "--plugin", "other.py")
    assert result.exit_code == 2
    assert "imports 'beside', which is both in" in result.output
