"""The report: as a page in a browser, as files, and in a notebook."""

import html
import re
from xml.etree import ElementTree

import pytest
from support.builders import FIVE_POINTS, market
from support.catalogue import SEASONS

import nvgame
from nvgame.report.output import charts
from nvgame.report.section import Plot

NASTY = '</script></text><img src=x onerror="alert(1)"> {{7*7}} \\" $x_1$ & 5% [a](b) | \''
HISTORY = {"kind": "history", "observations": [12, 30, 31, 44, 47, 52, 60, 85], "fit": "gamma"}
SCENARIOS = {
    "single": {
        "name": NASTY,
        "market": market(HISTORY),
        "manufacturer": {"strategy": {"kind": "learning", "grid": {"risk_aversion": [0, 0.01]}}},
        "retailer": {"preference": {"kind": "mvsk", "risk_aversion": 0.01}},
        "contracts": ["wholesale", {"kind": "buyback", "name": NASTY, "buyback_price": 3}],
        "studies": ["compare"],
        "play": {"rounds": 5},
    },
    "network": {
        "market": market(None, states=SEASONS),
        "retailer": {
            "preference": {"kind": "mean_variance", "variance_aversion": 0.01},
            "hedge": ["future"],
        },
        "contracts": [{"kind": "wholesale", "name": NASTY}],
        "network": {"retailers": [{"name": NASTY, "count": 2}]},
        "play": {"rounds": 3},
    },
    "sweep": {
        "market": market(),
        "contracts": ["wholesale", "proportional"],
        "play": {"rounds": 1},
        "sweep": {"market.price": [8, 10, 12], "name": [NASTY, "b"]},
    },
}


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("runs")
    for name, scenario in SCENARIOS.items():
        nvgame.run(scenario, out=folder / name)
        nvgame.write_report(folder / name)
    return folder


def opened(browser, folder, width=900):
    page, faults = browser.new_page(offline=True, viewport={"width": width, "height": 800}), []
    page.on(
        "console", lambda message: faults.append(message.text) if message.type == "error" else None
    )
    page.on("pageerror", faults.append)
    page.on("dialog", faults.append)
    page.on(
        "request", lambda request: request.url.startswith("file:") or faults.append(request.url)
    )
    page.goto((folder / "report.html").as_uri())
    for figure in page.locator("figure").all():
        figure.locator(".role-mark > path").first.wait_for(state="attached")
    return page, faults


@pytest.mark.parametrize("name", SCENARIOS)
def test_every_chart_is_drawn_offline_on_a_phone_with_no_error(browser, runs, name):
    page, faults = opened(browser, runs / name, width=380)
    assert page.locator("figure").count() == page.locator("figure svg").count() >= 2
    assert page.evaluate("document.documentElement.scrollWidth") <= 380
    assert (page.locator("img").count(), faults) == (0, [])
    assert NASTY in page.locator("body").text_content()


def test_a_selector_redraws_its_chart_and_a_cell_has_a_tooltip(browser, runs):
    page, faults = opened(browser, runs / "sweep")
    figure = page.locator("figure").nth(1)
    figure.locator("select").first.select_option("Order")
    figure.locator("svg text", has_text="Order").wait_for()
    figure.locator(".mark-rect.role-mark > path").first.hover()
    tooltip = page.locator("#vg-tooltip-element.visible").inner_text()
    assert ("28.57" in tooltip, NASTY in tooltip, faults) == (True, True, [])


def text_of(scenario):
    nvgame.run(scenario, out="out")
    return html.unescape(nvgame.write_report("out").read_text("utf-8").split("<script>")[0])


def test_the_report_opens_with_each_firms_best_contract_and_its_gain(folder):
    contracts = ["wholesale", {"kind": "proportional", "retailer_share": 0.3}, "buyback", "option"]
    page = text_of({"market": market(), "contracts": contracts})
    assert "The manufacturer does equally well under buyback and option." in page
    assert "It is 100 better off than under wholesale" in page
    assert "The retailer does best under proportional, at retailer share 0.3 (coordinated)" in page
    assert "It expects 60 a season. It is 10 better off" in page
    assert "three forms of one family" in page
    assert re.findall("<h2>(.*)</h2>", page)[-3:] == ["Assumptions", "Warnings", "How to rerun"]


def test_the_report_copes_with_no_deal_and_infinite_scores(folder):
    retailer = {"preference": {"kind": "target", "measure": "entropic", "target": 10}}
    contracts = [{"kind": "buyback", "wholesale_price": 5}, {"kind": "option", "side_payment": 900}]
    page = text_of({"market": market(FIVE_POINTS), "retailer": retailer, "contracts": contracts})
    assert "no deal: no terms suit both firms" in page
    assert not re.search(r"\bnan\b", page, re.IGNORECASE)


def test_the_page_does_not_grow_with_the_rounds(folder):
    sizes = []
    for rounds in (300, 15_000):
        tables = {"market": market(), "contracts": ["wholesale"], "play": {"rounds": rounds}}
        nvgame.run(tables, out=str(rounds))
        sizes.append(nvgame.write_report(str(rounds)).stat().st_size)
    assert sizes[1] < 1.01 * sizes[0] < 1.5e6


def test_a_contract_keeps_its_colour_and_no_other_series_takes_it():
    lines = Plot("x", "y", lines={"other": [], "b": []})
    colours = charts.palette(lines, ["a", "b"])
    assert colours["b"] == charts.contract_colours(["a", "b"])["b"]
    assert colours["other"] not in charts.contract_colours("abcdefg").values()


def test_figures_and_tables_export_with_users_text_as_text(runs):
    paths = nvgame.export(runs / "network", ["svg", "pdf", "png", "tex", "md"])
    files = {
        kind: [p for p in paths if p.suffix == f".{kind}"]
        for kind in ("svg", "pdf", "png", "tex", "md")
    }
    assert len(files["svg"]) == len(files["pdf"]) == len(files["png"]) == 2
    assert {path.read_bytes()[:4] for path in files["pdf"] + files["png"]} == {b"%PDF", b"\x89PNG"}
    tags = {
        each.tag.split("}")[1] for path in files["svg"] for each in ElementTree.parse(path).iter()
    }
    assert not tags & {"img", "script"}
    table = files["tex"][0].read_text("utf-8")
    assert (
        r"\{\{7{*}7\}\} \textbackslash{}" + '"' + r" \$x\_1\$ \& 5\% {[}a](b) \textbar{}" in table
    )
    assert r"\</script\>" in (text := files["md"][0].read_text("utf-8"))
    assert r"\[a\](b) \|" in text
    with pytest.raises(nvgame.InputError, match="Did you mean 'png'"):
        nvgame.export(runs / "network", ["pngg"])


def test_a_notebook_shows_tables_and_charts(runs):
    scenario = SCENARIOS["single"]
    for found in (
        nvgame.load_results(runs / "sweep"),
        nvgame.solve(scenario),
        nvgame.choice(scenario),
    ):
        shown = found._repr_html_()
        assert ("<table" in shown, "<svg" in shown, "<img" in shown) == (True, True, False)
