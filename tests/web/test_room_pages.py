"""Whole games in a browser, at the width of a phone."""

import json
from contextlib import ExitStack, contextmanager

import pytest
from support.rooms import AT_SIX, BARGAINING, room_scenario
from support.serving import NASTY, call, started, unlabelled, watched_page

import nvgame
from nvgame.scenario.writing import as_toml

expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=60_000)

PHONE = 375
REFUSED = ("status of 400", "status of 409")
"""A browser logs each refusal as an error."""


@contextmanager
def room_with(browser, folder, scenario, *names):
    """The host's page, and that of each player once it has joined."""
    (folder / "room.toml").write_text(as_toml(scenario), "utf-8")
    with ExitStack() as stack:
        command = started("host", "room.toml", "--out", "out", "--json", cwd=folder)
        opened = json.loads(stack.enter_context(command)[1])
        url = opened["url"]
        host = stack.enter_context(watched_page(browser, f"{url}/host#{opened['host_token']}"))
        host.on("dialog", lambda dialog: dialog.accept())
        players = []
        for name in names:
            link = f"{url}/#{opened['code']}"
            players.append(stack.enter_context(watched_page(browser, link, PHONE, REFUSED)))
            players[-1].get_by_label("Nickname").fill(name)
            players[-1].get_by_role("button", name="Join").click()
            expect(players[-1].locator("#who")).to_contain_text(name)
        yield host, players


def move(page, button, **boxes):
    """Fill in the form, press a button, and wait until the move has been taken."""
    page.get_by_role("button", name=button).wait_for()
    form = page.locator(f"[data-turn='{page.locator('#move form').get_attribute('data-turn')}']")
    for name, value in boxes.items():
        form.locator(f"input[name={name}]").fill(value)
    form.get_by_role("button", name=button).click()
    expect(form).to_be_hidden()


def assert_fits_a_phone(page):
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE
    assert unlabelled(page) == []


def let_time_run_out(host):
    host.get_by_label("Seconds for a move").fill("0.5")
    host.get_by_label("Seconds for a move").press("Tab")


def test_one_person_plays_the_computer_from_joining_to_the_debrief(browser, folder):
    scenario = room_scenario({"practice_rounds": 1}, 3, [AT_SIX])
    with room_with(browser, folder, scenario, NASTY[:30]) as (host, (page,)):
        expect(page.locator("#instructions figure svg")).to_be_visible()
        expect(page.locator("#instructions")).to_contain_text("A stand-in finishes the round")
        assert "#" not in host.url
        host.get_by_role("button", name="Start").click()
        page.locator("input[name=order]").fill("7,5")
        expect(page.locator("#problem-order")).to_contain_text("7.5, is not a whole number")
        page.locator("input[name=order]").fill("60")
        expect(page.locator(".aid tbody tr").first).to_have_text("low: 10-240180")
        assert_fits_a_phone(page)
        move(page, "Place this order")
        move(page, "Place this order", order="40")
        page.reload()
        expect(page.locator("#progress")).to_have_text("Round 2 of 3")
        host.get_by_role("button", name="Pause").click()
        expect(page.locator("#status")).to_contain_text("paused")
        host.get_by_role("button", name="Resume").click()
        move(page, "Refuse")
        let_time_run_out(host)
        expect(page.locator("#debrief")).to_contain_text("yours cost you 156")
        expect(page.locator("#debrief figure svg")).to_be_visible()
        assert_fits_a_phone(page)
        with host.expect_download() as download:
            host.get_by_role("button", name="Download earnings").click()
        assert download.value.path().read_bytes() == (folder / "out" / "earnings.csv").read_bytes()
        with host.context.expect_page() as projector:
            host.get_by_text("Open the view for the projector").click()
        expect(projector.value.locator("#results")).to_contain_text(NASTY[:30])
        assert host.locator("img").count() == projector.value.locator("img").count() == 1
    rounds = nvgame.load_results("out").rounds
    assert rounds["order"].tolist() == [40, 0, 50]
    assert rounds["retailer_moved_by"].tolist() == ["person", "person", "stand-in"]


@pytest.mark.parametrize("protocol", ["stackelberg", BARGAINING], ids=["one offer", "bargaining"])
@pytest.mark.slow
def test_four_people_play_in_changing_pairs(browser, folder, protocol):
    scenario = room_scenario({"people": "both"}, 3, ["wholesale"], {"protocol": protocol})
    with room_with(browser, folder, scenario, *"abcd") as (host, pages):
        retailers, manufacturers = pages[::2], pages[1::2]
        host.get_by_role("button", name="Start").click()
        for number in (1, 2, 3):
            for page in manufacturers:
                move(page, "Make this offer", wholesale_price="4,5")
            pages[number].reload()
            if number == 1 and protocol == BARGAINING:
                for page in retailers:
                    move(page, "Refuse")
                    move(page, "Make this offer", wholesale_price="6")
                for page in manufacturers:
                    move(page, "Accept")
            move(retailers[0], "Place this order", order="30")
            if number < 3:
                move(retailers[1], "Place this order", order="20")
        expect(host.locator("tr.awaited")).to_have_count(1)
        expect(host.locator("tr.awaited td").first).to_have_text("c")
        let_time_run_out(host)
        for page in pages:
            expect(page.locator("#debrief")).to_contain_text("Your moves against the best")
            assert_fits_a_phone(page)
        expect(host.locator("#results")).to_contain_text("The ranking")
    rounds = nvgame.load_results("out").rounds
    first_price = 6 if protocol == BARGAINING else 4.5
    assert rounds["wholesale_price"].tolist() == [first_price] * 2 + [4.5] * 4
    assert rounds["order"].tolist()[:5] == [30, 20, 30, 20, 30]
    assert rounds["retailer_moved_by"].tolist() == ["person"] * 5 + ["stand-in"]


def test_someone_who_was_removed_can_join_under_another_name(browser, folder):
    with room_with(browser, folder, room_scenario(), "rude") as (host, (page,)):
        host.get_by_role("button", name="Remove rude").click()
        page.get_by_role("button", name="Join as a new player").click()
        page.get_by_label("Nickname").fill("kind")
        page.get_by_role("button", name="Join", exact=True).click()
        expect(page.locator("#who")).to_contain_text("kind")
        expect(page.locator("#status")).to_contain_text("You are in")


@pytest.mark.slow
def test_the_live_page_opens_a_room_for_its_scenario(browser, folder):
    with (
        started("serve", "class_pull_to_centre", cwd=folder) as (server, line),
        watched_page(browser, line.split()[-1]) as page,
    ):
        page.get_by_label("Market: retail price", exact=True).fill("13")
        page.get_by_role("button", name="Open a room").click()
        page.get_by_role("button", name="Open the room").click()
        url, token = page.get_by_text("Go to the host's page").get_attribute("href").split("/host#")
        code = call(url, "/api/host", token=token)[1]["code"]
        player = call(url, "/api/join", {"code": code, "name": "a"})[1]["token"]
        assert "sells for 13" in call(url, "/api/instructions", token=player)[1]["html"]
        server.terminate()
        server.wait()
        with pytest.raises(ConnectionError):
            call(url, "/")
