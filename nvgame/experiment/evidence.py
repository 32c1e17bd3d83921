"""What a history can say of the contracts: how sure their ranking is, and what a forecast earns."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from nvgame.core import InputError
from nvgame.core.tolerances import SEARCHED
from nvgame.data.history import History
from nvgame.equilibrium.rational_play import equilibrium
from nvgame.experiment.rows import Record
from nvgame.game.moves import Offer
from nvgame.scenario import Scenario
from nvgame.scenario.replay import replayed_period
from nvgame.solvers.best_response import worth

_RESAMPLES = 100
_COSTLY_RESAMPLES = 20
"""Where the retailer chooses its price or its effort, and each response is a longer search."""


def add_ranking(record: Record, scenario: Scenario) -> None:
    """The share of resampled histories in which each fixed offer serves the retailer best."""
    game = scenario.game
    history = scenario.market.demand
    offers = {}
    for contract in scenario.labelled_contracts:
        fixed = {name: v for name, v in game.space(contract).fixed().items() if v is not None}
        if len(fixed) > len(contract.term_names()):
            offers[contract.label] = Offer(contract, fixed)
    if not isinstance(history, History) or len(offers) < 2 or not game.market.tabulated:
        return
    rng = np.random.default_rng(scenario.seed)
    wins = np.zeros(len(offers))
    costly = game.market.has_decisions
    resamples = _COSTLY_RESAMPLES if costly else _RESAMPLES
    game = replace(game, rough=True) if costly else game
    for _ in range(resamples):
        try:
            other = game.on(game.market.with_changes(demand=history.resampled(rng)))
        except InputError:  # Nothing sold in any period that was drawn.
            continue
        keys = np.array([worth(other, each, game.retailer.money)[1:] for each in offers.values()])
        best = (keys[:, 0] > -1e30) & (keys[:, 0] >= keys[:, 0].max() - SEARCHED)
        wins += best & (keys[:, 1] >= keys[best, 1].max(initial=-np.inf) - SEARCHED)
    shares = dict(zip(offers, (wins / resamples).tolist(), strict=True))
    record.details["benchmarks"]["ranking"] = {"resamples": resamples, "shares": shares}


def add_replay_without_pattern(record: Record, scenario: Scenario) -> None:
    """The replay again, by rational firms who take every earlier period to be equally likely."""
    history = scenario.market.demand
    if not (
        scenario.play.replay and isinstance(history, History) and scenario.market.sure_delivery
    ):
        return
    if history.pattern or history.forecast:
        market = scenario.market.with_changes(
            demand=history.with_changes(pattern=None, forecast=None)
        )
        record.add("without_pattern", _replayed(scenario.with_changes(market=market)))


def _replayed(scenario: Scenario) -> Iterator[dict[str, Any]]:
    from nvgame.simulation.settlement import settle  # Mesa is slow to import.

    rounds = scenario.play.rounds
    for label, contracts in scenario.lineups.items():
        for number in range(1, rounds + 1):
            (played,) = equilibrium(scenario.in_round(number).chain, contracts).negotiations
            sales = replayed_period(scenario.market, rounds, number).sales
            _, trade = settle(played, {"demand": sales}, active=True)
            yield {"contract": label, "round": number, "order": played.answer.order, **trade}
