"""Results that are looked at and not kept: the equilibria alone, or rounds as far as they go."""

from copy import deepcopy
from typing import Any

from nvgame.analysis.matching_price import matching_price
from nvgame.core.tolerances import SEARCHED
from nvgame.equilibrium.rational_play import equilibrium
from nvgame.equilibrium.solution import solve
from nvgame.experiment.evidence import add_ranking
from nvgame.experiment.point import add_log, described, tally_of
from nvgame.experiment.results import Results
from nvgame.experiment.rows import Record, add_curves, add_gains, add_solution
from nvgame.experiment.running import notes_of
from nvgame.experiment.store import Store
from nvgame.scenario import Scenario
from nvgame.solvers.best_response import worth


def equilibria(scenario: Scenario, curves: bool = False) -> Results:
    """A scenario's equilibria as tables, without its rounds or its sweep.

    With `curves` they have all that a report draws of them, and each offer's matching price.
    """
    record = Record(1)
    solution = solve(scenario)
    add_solution(record, scenario.game, solution)
    add_gains(record, scenario)
    add_ranking(record, scenario)
    if curves:
        add_curves(record, scenario, solution)
        record.details["benchmarks"]["matching_prices"] = _matching_prices(scenario)
    record.details["terms"] = scenario.term_names
    return _results(scenario.with_changes(sweep={}) if scenario.sweep else scenario, record)


class SteppedRun:
    """The first replication of every contract, played round by round on the same seasons."""

    def __init__(self, scenario: Scenario) -> None:
        from nvgame.simulation import Population, SupplyChain  # Mesa is slow to import.

        play = scenario.play.with_changes(replications=1)
        self.scenario = scenario.with_changes(play=play, sweep={}, studies=())
        self.round = 0
        model_class = SupplyChain if scenario.population is None else Population
        self._models = [
            model_class(self.scenario, each, collect=False) for each in scenario.lineups
        ]
        self._solved = Record(1)
        described(self._solved, self.scenario, single=True)

    def step(self) -> None:
        """Play one more round of each contract."""
        for model in self._models:
            model.step()
        self.round += 1

    def results(self) -> Results:
        """The equilibria, and the rounds so far."""
        record = deepcopy(self._solved)
        for treatment, model in enumerate(self._models):
            tally = tally_of(self.scenario, model.source[1], model.contracts, self.round)
            add_log(record, model.recorder.read(), tally, treatment)
            for table, rows in tally.tables().items():
                record.add(table, rows, treatment)
        return _results(self.scenario, record)


def _results(scenario: Scenario, record: Record) -> Results:
    store = Store(None)
    store.create(notes_of(scenario))
    store.add([record])
    return Results(store, eager=False)


def _matching_prices(scenario: Scenario) -> list[dict[str, Any]]:
    """For each offer with a fixed term, the unit price at which it matches the best other deal."""
    if scenario.network is not None or scenario.population is not None:
        return []
    game = scenario.game
    played = {
        contract.label: equilibrium(scenario.chain, (contract,)).negotiations[0]
        for contract in scenario.labelled_contracts
    }
    worths = {
        label: worth(game, each.deal and each.offer, game.retailer.money)
        for label, each in played.items()
    }
    found = []
    for label, each in played.items():
        offer = each.offer
        others = [name for name in played if name != label and played[name].deal]
        if offer is None or not others or offer.contract.unit_price is None:
            continue
        fixed = game.space(offer.contract).fixed()
        if any(fixed[name] is not None for name in offer.contract.term_names()):
            rival = max(others, key=lambda name: worths[name][1:])
            term = offer.contract.unit_price
            price = matching_price(game, offer, worths[rival][0])
            if price is not None and worths[label][1] >= worths[rival][1] - SEARCHED:
                price = max(price, offer.terms[term])  # The search errs low, which shows in a tie.
            found.append(
                {
                    "contract": label,
                    "rival": rival,
                    "term": term,
                    "now": offer.terms[term],
                    "price": price,
                }
            )
    return found
