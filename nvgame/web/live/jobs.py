"""What the live page can ask of the worker. Each job takes and gives plain JSON."""

import json
import math
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from importlib import import_module
from typing import Annotated, Any

import numpy as np
from pydantic import Field, ValidationError, validate_call

from nvgame.core import InputError
from nvgame.data.text import only_these_files
from nvgame.experiment import Results, SteppedRun, equilibria, run
from nvgame.report.content import report_of
from nvgame.report.content.exploring import played_report, short_report
from nvgame.report.content.studies import study_report
from nvgame.report.output.page import page_of, render
from nvgame.report.section import Report
from nvgame.report.wording import listed, number
from nvgame.scenario import Scenario, example_path, load_scenario
from nvgame.scenario.sweep import Range
from nvgame.scenario.writing import as_toml
from nvgame.solvers.erring_response import demand_moments
from nvgame.studies import REPORTED
from nvgame.web.live import uploads

Table = dict[str, Any]

JOBS: dict[str, Callable[..., Table]] = {}
_SWEPT_STEPS = 9
_runs: dict[str, SteppedRun] = {}
"""The runs that pages are stepping through, by their scenario. The latest is last."""
_MOST_RUNS = 4


class SweptKey(Range):
    """One number of a scenario, and the range to sweep it over."""

    key: str
    whole: bool = False


def _job(function: Callable[..., Table]) -> Callable[..., Table]:
    JOBS[function.__name__] = validate_call(function)
    return function


def warm_up() -> None:
    """Do once whatever would make the first change slow."""
    see(load_scenario("textbook").to_dict())
    import_module("nvgame.simulation")


def run_job(name: str, arguments: Table) -> Table:
    """The result of a job, which can read no file but those that came with it."""
    with only_these_files({}), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # The page shows those that the results hold.
        try:
            return JOBS[name](**arguments)
        except ValidationError as error:
            fault = error.errors()[0]
            where = ".".join(map(str, fault["loc"]))
            raise InputError(f"The request's {where} is wrong: {fault['msg']}.") from None


def opened(scenario: Scenario) -> Table:
    """A scenario as a page holds it, with the scales that its sliders start from."""
    return {"scenario": scenario.to_dict(), "scales": _scales(scenario)}


@_job
def example(name: str) -> Table:
    with only_these_files(None):  # A bundled scenario may have a file of sales.
        return opened(load_scenario(example_path(name)))


@_job
def open_files(files: dict[str, str]) -> Table:
    return opened(uploads.uploaded_scenario(files))


@_job
def preview(files: dict[str, str], further: str = "") -> Table:
    return uploads.preview(files, further)


@_job
def history(files: dict[str, str], keys: Table, further: str = "") -> Table:
    found = uploads.uploaded_history(files, keys, further)
    sales = found.observations
    summary = (
        f"{len(sales):,} periods, with sales from {number(min(sales))} to {number(max(sales))} "
        f"and a mean of {number(math.fsum(sales) / len(sales))}."
    )
    return {"demand": found.to_dict(), "summary": summary, "warnings": found.cautions()}


@_job
def see(scenario: Table, pinned: Table | None = None) -> Table:
    loaded, results = _solved(json.dumps(scenario))
    try:
        earlier = None if pinned is None else _solved(json.dumps(pinned))[1]
    except InputError as error:
        raise InputError(f"The pinned state cannot be solved, so unpin it. {error}") from None
    return _shown(loaded, short_report(results, earlier)) | {
        "terms": _chosen_terms(loaded, results)
    }


@_job
def sweep(scenario: Table, swept: Table) -> Table:
    loaded, left_out = _with_sweep(load_scenario(scenario), swept)
    report = short_report(run(loaded))
    return _shown(loaded, replace(report, lead=[*report.lead, *left_out]))


@_job
def compare(scenario: Table) -> Table:
    loaded = load_scenario(scenario).with_changes(sweep={})
    return _shown(loaded, study_report("compare", REPORTED["compare"](loaded).to_dict()))


@_job
def play(scenario: Table, rounds: Annotated[int, Field(ge=0)]) -> Table:
    """The first so many rounds. A run goes on from where it stands, or starts again by its seed."""
    key = json.dumps(scenario)
    stepped = _runs.pop(key, None)  # If it is interrupted in mid-round, it is not kept.
    if stepped is None or stepped.round > rounds:
        stepped = SteppedRun(load_scenario(scenario))
    last = stepped.scenario.play.rounds
    while stepped.round < min(rounds, last):
        stepped.step()
    _runs[key] = stepped
    for old in list(_runs)[:-_MOST_RUNS]:
        del _runs[old]
    waiting = Report("", ["No round has been played yet. Press Step or Run."], [], [])
    report = played_report(stepped.results()) if stepped.round else waiting
    return _shown(stepped.scenario, report) | {"round": stepped.round, "last": last}


@_job
def toml(scenario: Table, swept: Table | None = None) -> Table:
    loaded = load_scenario(scenario)
    return {"text": as_toml(loaded if swept is None else _with_sweep(loaded, swept)[0])}


@_job
def report(scenario: Table, swept: Table | None = None) -> Table:
    loaded = load_scenario(scenario)
    results = run(loaded if swept is None else _with_sweep(loaded, swept)[0])
    return {"text": page_of(report_of(results))}


@lru_cache(maxsize=16)
def _solved(scenario: str) -> tuple[Scenario, Results]:
    """A scenario that is given as JSON, and its equilibria."""
    loaded = load_scenario(json.loads(scenario))
    return loaded, equilibria(loaded, curves=True)


def _shown(scenario: Scenario, report: Report) -> Table:
    return {"html": render("body.html", report), "scales": _scales(scenario)}


def _scales(scenario: Scenario) -> dict[str, float]:
    """The usual size of a price, of demand, of a season's profit and of its swings."""
    market = scenario.market
    mean, sd = demand_moments(market, market.usual_selling if market.has_decisions else None)
    swing = float(sd) * (market.price - market.salvage) / 3
    return {
        "price": market.price,
        "units": float(mean),
        "money": market.typical_profit,
        "swing": swing or market.typical_profit,
    }


def _chosen_terms(scenario: Scenario, results: Results) -> list[dict[str, float]]:
    """For each of the scenario's contracts, the terms of its first offer."""
    found = []
    for contract in scenario.labelled_contracts:
        row = results.outcomes[results.outcomes["contract"] == contract.label].iloc[0]
        names = [*contract.term_names(), "side_payment"]
        found.append({name: float(row[name]) for name in names if math.isfinite(row[name])})
    return found


def _with_sweep(scenario: Scenario, swept: Table) -> tuple[Scenario, list[str]]:
    """The scenario with this as its only sweep, and a sentence on any values left out."""
    wanted = SweptKey(**swept)
    values = wanted.at(np.linspace(0, 1, wanted.steps or _SWEPT_STEPS))
    scenario = scenario.with_changes(sweep={}, studies=())
    faults = {}
    legal = []
    for value in dict.fromkeys(map(round, values) if wanted.whole else values):
        try:
            scenario.with_changes({wanted.key: value})
            legal.append(value)
        except InputError as error:
            faults[number(value)] = error
    if not legal:
        raise InputError(f"No value in this range can be used. {next(iter(faults.values()))}")
    notes = [f"Left out: {listed(list(faults))}. {next(iter(faults.values()))}"] if faults else []
    return scenario.with_changes(sweep={wanted.key: legal}), notes
