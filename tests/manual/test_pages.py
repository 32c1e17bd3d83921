"""The manual's examples run, its links lead somewhere, and the sample reports are current."""

import doctest
import inspect
import re
import shlex
import shutil
import tomllib
from pathlib import Path

import make_api
import nbclient
import nbformat
import pytest
from support.staleness import assert_same_but_for_rounding
from typer.testing import CliRunner

import nvgame
from nvgame.cli.commands import app
from nvgame.report.content import report_of
from nvgame.report.output.text import markdown

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*/*.md")), *sorted(ROOT.glob("reports/*.md"))]
SAMPLES = sorted(path.parent.name for path in ROOT.glob("reports/*/README.md"))


def blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda p: p.name)
def test_every_example_runs(page, folder, capsys):
    """A scenario headed by a file name is saved, and a text block is what was last printed."""
    names, printed = {"__name__": "example"}, ""
    if "nvgame examples florist" not in page.read_text("utf-8"):
        shutil.copy(ROOT / "scenarios" / "florist.csv", folder)
    for language, block in blocks(page):
        if language == "python":
            exec(block, names)
            printed = capsys.readouterr().out
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(block, {"nvgame": nvgame}, "", "", 0)
            assert not doctest.DocTestRunner().run(test).failed, capsys.readouterr().out
        elif language == "toml" and (saved := re.match(r"# (\w+\.toml)\n", block)):
            (folder / saved[1]).write_text(block, "utf-8")
        elif language == "toml":
            assert nvgame.load_scenario(tomllib.loads(block)).contracts
        elif language == "text":
            assert " ".join(block.split()) in " ".join(printed.split())
        elif language != "console":  # Those need people. .ci/run runs the commands that install.
            assert language == "sh"
            for line in (line for line in block.splitlines() if "pip install" not in line):
                program, *arguments = shlex.split(line, comments=True)
                if arguments[0] in ("serve", "host"):  # These never end. See tests/web.
                    assert CliRunner().invoke(app, [*arguments, "--help"]).exit_code == 0
                    continue
                result = CliRunner().invoke(app, arguments, catch_exceptions=False)
                assert (program, result.exit_code) == ("nvgame", 0), result.output
                printed = result.stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        text = (page.parent / target if target else page).read_text("utf-8", "replace")
        headings = re.findall(r"^#+ (.*)", text.lower(), re.MULTILINE)
        assert not anchor or anchor in [heading.replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("name", SAMPLES)
def test_a_sample_report_is_current(name):
    stored = (ROOT / "reports" / name / "README.md").read_text("utf-8")
    pictures = re.findall(r"\]\((\S+\.svg)\)", stored)
    assert all((ROOT / "reports" / name / picture).is_file() for picture in pictures)
    fresh = markdown(report_of(nvgame.run(name), name), pictures)
    assert_same_but_for_rounding(*(page.partition("Made with")[0] for page in (stored, fresh)))


def test_the_api_page_is_current_and_has_an_entry_for_each_public_name():
    page = make_api.PAGE.read_text("utf-8")
    assert page == make_api.page()
    assert sorted(re.findall(r"^(?:###|\|) `(\w+)[`(]", page, re.MULTILINE)) == sorted(
        nvgame.__all__
    )


@pytest.mark.parametrize(
    "name", [n for n in nvgame.__all__ if inspect.isfunction(getattr(nvgame, n))]
)
def test_a_public_function_documents_each_argument_and_has_an_example(name):
    function = getattr(nvgame, name)
    documented = re.findall(r"^    (\w+): ", inspect.getdoc(function), re.MULTILINE)
    assert documented == list(inspect.signature(function).parameters)
    assert ">>> " in function.__doc__


def test_the_notebook_runs_and_draws(folder):
    notebook = nbformat.read(ROOT / "examples" / "tour.ipynb", 4)
    nbclient.execute(notebook)
    assert "<svg" in notebook.cells[1].outputs[-1].data["text/html"]
