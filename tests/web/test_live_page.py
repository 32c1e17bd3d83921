"""The live page in a browser: compose, see, play and keep."""

import re
from pathlib import Path

import pytest
from support.serving import NASTY, started, unlabelled, watched_page

import nvgame

expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=60_000)

SCENARIOS = Path(__file__).parents[2] / "scenarios"
PLUGIN = """
import time

import nvgame


class Spread(nvgame.Preference):
    kind = "mean_less_spread"
    sds: float = 0.5

    def score(self, profit):
        if self.sds == 7:
            time.sleep(0.2)
        return profit.mean - self.sds * profit.sd
"""


@pytest.fixture(scope="module")
def url(tmp_path_factory):
    plugin = tmp_path_factory.mktemp("live") / "spread.py"
    plugin.write_text(PLUGIN)
    with started("serve", "textbook", "--plugin", plugin) as (_, line):
        yield line.split()[-1]


@pytest.fixture
def page(browser, url):
    with watched_page(browser, url) as opened:
        settle(opened)
        yield opened


def settle(page):
    page.locator("#results[aria-busy=false]").wait_for(state="attached")


def control(page, name):
    return page.get_by_label(name, exact=True)


def row(page, section, contract):
    """The cells of a contract's row in the first table of a section."""
    settle(page)
    table = page.locator("section", has=page.locator("h2", has_text=section)).locator("table").first
    return table.locator("tr", has_text=contract).first.locator("td").all_inner_texts()


def order(page, contract="wholesale"):
    return float(row(page, "The retailer's view", contract)[1].replace(",", ""))


def solved(**changes):
    return nvgame.solve(nvgame.load_scenario("textbook").with_changes(changes))


def test_a_box_a_slider_and_a_coin_toss_change_the_results(page):
    control(page, "Market: cost to make a unit").fill("2")
    assert order(page) == pytest.approx(solved(**{"market.cost": 2}).outcomes[0].order, rel=1e-3)
    control(page, "Market: cost to make a unit, slider").press("ArrowRight")
    expect(control(page, "Market: cost to make a unit")).to_have_value("2.1")
    control(page, "Retailer: attitude to risk, kind").select_option(label="mean variance")
    weight = "Retailer: attitude to risk: variance aversion"
    control(page, f"{weight}: the size of the coin toss").fill("100")
    control(page, f"{weight}: the sum that it would pay").fill("20")
    expect(control(page, weight)).to_have_value("0.002")
    preference = {"kind": "mean_variance", "variance_aversion": 0.002}
    wanted = solved(**{"market.cost": 2.1, "retailer.preference": preference})
    assert order(page) == pytest.approx(wanted.outcomes[0].order, rel=1e-3)
    assert page.locator("figure svg").count() == page.locator("figure").count() == 4
    assert unlabelled(page) == []


def test_a_bad_value_is_explained_beside_its_field_and_the_last_result_stays(page):
    before = order(page)
    field = page.locator("[data-key='market.cost']")
    for typed, said in (("500", "must be below the price"), ("1,5", "Should be a number")):
        control(page, "Market: cost to make a unit").fill(typed)
        expect(field.locator(".problem")).to_contain_text(said)
        expect(page.locator("#stale")).to_contain_text("Out of date")
        assert order(page) == before
    control(page, "Market: cost to make a unit").fill("3")
    expect(field.locator(".problem")).to_be_empty()
    expect(page.locator("#stale")).to_be_empty()


def test_a_plugin_has_a_form_and_a_newer_change_cancels_a_slow_game(page):
    control(page, "Retailer: attitude to risk, kind").select_option(label="mean less spread")
    before = order(page)
    control(page, "Retailer: attitude to risk: sds").fill("7")
    expect(page.locator("#working")).to_contain_text("Working")
    control(page, "Retailer: attitude to risk: sds").fill("0.5")
    assert order(page) == before
    expect(page.locator("#working")).to_be_empty()
    control(page, "Retailer: attitude to risk: sds").fill("7")
    expect(page.locator("#working")).to_contain_text("Working")
    page.select_option("#examples", "demo")
    expect(page.locator("#title")).to_have_text(nvgame.load_scenario("demo").name)


def test_a_sales_file_becomes_the_demand_and_its_text_stays_text(page):
    rows = "".join(f"2025-01-0{day},{NASTY},{day}0\n2025-01-0{day},b,1\n" for day in range(1, 6))
    sales = {"name": "s.csv", "mimeType": "text/csv", "buffer": f"day,item,units\n{rows}".encode()}
    page.get_by_text("Use a sales file").click()
    page.set_input_files("#sales-file", sales)
    page.select_option("#sales-column", label="units")
    page.select_option("#sales-filter", label="item")
    expect(page.locator("#sales-reading")).to_contain_text("5 periods, with sales from 10 to 50")
    expect(page.locator("#sales-reading .alert")).to_contain_text("5")
    page.click("#sales-use")
    assert order(page) in (10, 20, 30, 40, 50)
    assert page.locator("img").count() == 0
    assert NASTY in page.locator("#form").inner_text()


def test_a_row_is_picked_where_the_periods_run_across(page):
    text = b"Item,Jan 2025,Feb 2025,Mar 2025\nKite,12,15,11\nYoyo,40,-2,45\n"
    page.get_by_text("Use a sales file").click()
    page.set_input_files("#sales-file", {"name": "s.csv", "mimeType": "text/csv", "buffer": text})
    page.select_option("#sales-column", label="the row Kite")
    expect(page.locator("#sales-reading")).to_contain_text("3 periods, with sales from 11 to 15")
    page.select_option("#sales-column", label="the row Yoyo")
    expect(page.locator("#sales-problem")).to_contain_text("negative")
    page.fill("#sales-further", 'returns = "ignore"')
    expect(page.locator("#sales-use")).to_be_enabled()


def test_a_coin_toss_follows_the_size_of_the_market_and_refuses_rubbish(page):
    control(page, "Retailer: attitude to risk, kind").select_option(label="mean variance")
    toss = control(page, "Retailer: attitude to risk: variance aversion: the size of the coin toss")
    expect(toss).to_have_value("90")
    control(page, "Market: demand: high").fill("10000")
    expect(toss).to_have_value("9000")
    toss.fill("much")
    expect(page.locator("#stale")).to_contain_text("needs a number")


def test_a_problem_is_named_as_in_the_form_and_not_blamed_on_a_good_change(page):
    control(page, "Contracts: 2: retailer share").fill("7")
    expect(page.locator("#stale")).to_contain_text("Contracts: 2: retailer share: ")
    control(page, "Contracts: 2: retailer share").fill("0.3")
    settle(page)
    control(page, "Sweep Market: cost to make a unit").click()
    for end, value in (("#swept-high", "60"), ("#swept-low", "50")):
        page.fill(end, value)
        page.press(end, "Enter")
    expect(page.locator("#stale")).to_contain_text("No value in this range")
    assert page.locator("#form [aria-invalid]").count() == 0


def test_a_scenario_file_opens_with_its_data(page):
    page.set_input_files("#files", SCENARIOS / "florist.toml")
    expect(page.locator("#source-problem")).to_contain_text("florist.csv")
    page.set_input_files("#files", [SCENARIOS / "florist.toml", SCENARIOS / "florist.csv"])
    expect(page.locator("h1")).to_contain_text("Roses")
    first = nvgame.solve("florist").outcomes[0]
    assert order(page, first.contract) == first.order


def test_a_fixed_term_is_set_against_the_pinned_state_with_its_matching_price(page):
    page.select_option("#examples", "demo")
    expect(page.locator("h1")).to_contain_text("jackets")
    page.click("#pin")
    settle(page)
    control(page, "Contracts: 1: wholesale price, kind").select_option(label="fixed")
    control(page, "Contracts: 1: wholesale price").fill("105")
    assert row(page, "Against the pinned state", "wholesale")[1].startswith("201 → ")
    *_, matching = row(page, "would match", "wholesale")
    control(page, "Contracts: 1: wholesale price").fill(matching)
    settle(page)
    scores = page.locator("h3:text('What each firm gets') + div tbody td:nth-child(4)")
    own, *others = (float(text.replace(",", "")) for text in scores.all_inner_texts())
    assert own == pytest.approx(max(others), abs=1)


def test_a_sweep_and_the_comparison_are_one_click_each(page):
    page.click("[data-view=sweep]")
    expect(page.locator("#swept-key")).to_have_value("market.price")
    control(page, "Sweep Market: cost to make a unit").click()
    expect(page.locator(".lead")).to_contain_text("The sweep varies market.cost")
    expect(page.locator("figure svg").first).to_be_visible()
    page.select_option("#examples", "demo")
    page.get_by_role("button", name="MV against MVSK").click()
    expect(page.locator(".lead")).to_contain_text("With the retailer taken as MV")


@pytest.mark.parametrize("example", ["pull_to_centre", "envy_seen"])
def test_the_model_steps_runs_and_resets(page, example):
    page.select_option("#examples", example)
    expect(page.locator("h1")).to_have_text(nvgame.load_scenario(example).name)
    page.get_by_role("button", name="Play", exact=True).click()
    page.click("#step")
    expect(page.locator("#round")).to_contain_text("Round 1 of")
    first = page.locator(".lead").inner_text()
    page.click("#run")
    expect(page.locator("#round")).to_contain_text(re.compile(r"Round ([4-9]|\d\d+) of"))
    expect(page.locator("h2", has_text="Profit so far")).to_be_visible()
    page.click("#reset")
    expect(page.locator("#round")).to_contain_text("Round 0 of")
    page.click("#step")
    expect(page.locator("#round")).to_contain_text("Round 1 of")
    assert page.locator(".lead").inner_text() == first


def change_and_wait_for_address(page, name, value):
    before = page.url
    control(page, name).fill(value)
    page.wait_for_url(lambda url: url != before)
    return order(page)


def test_the_address_holds_the_state(browser, page):
    page.wait_for_url(re.compile("#."))
    cheap = change_and_wait_for_address(page, "Market: cost to make a unit", "2")
    dear = change_and_wait_for_address(page, "Market: retail price", "20")
    assert cheap != dear
    with watched_page(browser, page.url, width=380) as phone:
        assert order(phone) == dear
        phone.click("#fold")
        expect(control(phone, "Market: retail price")).to_have_value("20")
        assert phone.evaluate("document.documentElement.scrollWidth") <= 380
    page.go_back()
    expect(control(page, "Market: retail price")).not_to_have_value("20")
    assert order(page) == cheap
    page.reload()
    assert order(page) == cheap
    page.goto(page.url[:-20])
    expect(page.locator("#source-problem")).to_contain_text("The address is damaged")


def test_the_downloads_give_the_pages_numbers(page, tmp_path):
    control(page, "Market: cost to make a unit").fill("2")
    shown = order(page)
    for button, name in (("#download-toml", "s.toml"), ("#download-report", "r.html")):
        with page.expect_download() as download:
            page.click(button)
        download.value.save_as(tmp_path / name)
    assert nvgame.solve(tmp_path / "s.toml").outcomes[0].order == pytest.approx(shown, rel=1e-3)
    assert f">{shown:g}<" in (tmp_path / "r.html").read_text("utf-8")
