"""The time from a change on the live page to its redrawn figures, against the solve alone."""

import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator

from playwright.sync_api import sync_playwright
from timing import Comparison

import nvgame

ALLOWANCE = 0.3
CHANGE = """async (value) => {
  const box = document.getElementById("key:market.demand.sd");
  const results = document.getElementById("results");
  const start = performance.now();
  box.value = value;
  box.dispatchEvent(new Event("input"));
  await new Promise((done) => new MutationObserver(
    () => results.getAttribute("aria-busy") === "false" && done()
  ).observe(results, { attributes: true }));
  await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  return (performance.now() - start) / 1000;
}"""


def solve_time(sd: float) -> float:
    table = nvgame.load_scenario("demo").to_dict()
    table["market"]["demand"]["sd"] = sd
    start = time.perf_counter()
    nvgame.solve(table)
    return time.perf_counter() - start


def comparisons() -> Iterator[Comparison]:
    command = [sys.executable, "-m", "nvgame", "serve", "demo", "--no-browser", "--port", "0"]
    with (
        subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server,
        sync_playwright() as driver,
    ):
        try:
            page = driver.chromium.launch(executable_path=shutil.which("chromium")).new_page()
            page.goto(server.stdout.readline().split()[-1])
            page.locator("#results[aria-busy=false]").wait_for()
            solve_time(140)
            times = [(page.evaluate(CHANGE, sd), solve_time(sd)) for sd in range(100, 180, 4)]
        finally:
            server.terminate()
    redrawn, solved = map(statistics.median, zip(*times, strict=True))
    against = f"the solve's own {solved:.3f} s plus {ALLOWANCE} s"
    yield Comparison("From a change to the redrawn demo", against, redrawn, solved + ALLOWANCE, 1)
