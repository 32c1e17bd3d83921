"""The Nash and Kalai-Smorodinsky bargains, as yardsticks for what the firms agree on."""

from collections.abc import Iterator
from dataclasses import dataclass

from nvgame.analysis.verdict import judge
from nvgame.core import located
from nvgame.game.game import Game
from nvgame.game.outcome import Outcome
from nvgame.scenario import ScenarioSource, load_scenario
from nvgame.solvers.bargaining import DealCurve, fair_bargain
from nvgame.solvers.best_response import best_response
from nvgame.studies.finding import Finding, Measure, manufacturer_led, set_aside


@dataclass(frozen=True)
class ContractBargains:
    """The bargains over one contract's terms. They are None where no deal suits both firms."""

    contract: str
    nash: Outcome | None
    kalai_smorodinsky: Outcome | None


@dataclass(frozen=True)
class Bargaining(Finding):
    kind = "bargaining"
    contracts: tuple[ContractBargains, ...]
    unrestricted: tuple[float, float] | None
    """The retailer's and the manufacturer's score in both bargains, given any share and payment."""
    score_units: dict[str, str]
    typical_profit: float

    def measures(self) -> Iterator[Measure]:
        for each in self.contracts:
            for name, deal in (("Nash", each.nash), ("Kalai-Smorodinsky", each.kalai_smorodinsky)):
                if deal is not None:
                    yield Measure(each.contract, f"retailer's score, {name}", deal.retailer.utility)
                    yield Measure(
                        each.contract, f"manufacturer's score, {name}", deal.manufacturer.utility
                    )


def bargaining(scenario: ScenarioSource) -> Bargaining:
    """The Nash and Kalai-Smorodinsky bargains over each contract's terms.

    Args:
        scenario: A scenario, or whatever `load_scenario` takes.

    Returns:
        Both bargains for each of the `contracts`, and the `unrestricted` one.

    Example:
        >>> [round(score) for score in nvgame.bargaining("textbook").unrestricted]
        [100, 100]
    """
    scenario = load_scenario(scenario)
    game = manufacturer_led(scenario).game
    found = []
    for place, contract in enumerate(scenario.labelled_contracts):
        with located(f"contracts[{place}]"):
            curve = DealCurve(game, [contract])
            gains = (curve.nash(), curve.kalai_smorodinsky()) if curve.exists else (None, None)
            first, second = (_outcome(game, curve, gain) for gain in gains)
        found.append(ContractBargains(contract.label, first, second))
    firms = {"retailer": game.retailer, "manufacturer": game.manufacturer}
    units = {role: firm.preference.score_unit for role, firm in firms.items()}
    notes = set_aside(scenario, "each bargain follows from its axioms, without any moves")
    if game.is_social:
        notes += (
            "A firm weighs the other's profit, so an even split of cash is no even split of gains, "
            "and the unrestricted bargain is not worked out.",
        )
    return Bargaining(
        tuple(found),
        fair_bargain(game),
        units,
        game.market.typical_profit,
        notes=notes,
    )


def _outcome(game: Game, curve: DealCurve, gain: float | None) -> Outcome | None:
    deal = None if gain is None else curve.deal(gain)
    return (
        None
        if deal is None
        else judge(game, deal.offer.contract, deal.offer, best_response(game, deal.offer))
    )
