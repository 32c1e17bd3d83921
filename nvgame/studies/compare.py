"""What taking a firm for a mean-variance one costs. Zhang, Sethi, Choi and Cheng, section 6.3."""

import math
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from typing import Any

from nvgame.contracts import Contract, Proportional
from nvgame.core import Profit, located
from nvgame.equilibrium.rational_play import equilibrium_outcome
from nvgame.game.cash_value import money_gain
from nvgame.game.firm import Firm
from nvgame.game.game import Game
from nvgame.game.outcome import Outcome
from nvgame.preferences import Preference
from nvgame.scenario import Scenario, ScenarioSource, load_scenario
from nvgame.solvers.reservations import with_preferences
from nvgame.strategies.information import InformationSet
from nvgame.studies.finding import Finding, Measure, profits_of, set_aside
from nvgame.studies.fitting import Fit, fit_retailer
from nvgame.studies.shares import ProportionalDeals

_Range = tuple[float, float]


@dataclass(frozen=True)
class Harm:
    """What a mistaken offer does to one firm, against the offer made for the true firms."""

    loss: float
    """In money, by the firm's own preference; infinite if a bound is broken."""
    expected_profit_loss: float
    broken_bounds: tuple[str, ...]
    below_reservation: bool


@dataclass(frozen=True)
class Trial:
    """One contract, designed for the assumed firms and played by the true ones."""

    contract: str
    promised: Outcome
    actual: Outcome
    refused: bool
    false_coordination: bool
    retailer: Harm
    manufacturer: Harm


@dataclass(frozen=True)
class Situation:
    name: str
    assumed: dict[str, dict[str, Any]]
    """Each firm's preference, as it is taken to be."""
    coordinating_shares: _Range | None
    """The widest of the `coordinating_ranges`, of which there is seldom more than one."""
    coordinating_ranges: tuple[_Range, ...]
    binding_limits: tuple[str, str] | None
    mismatch: float | None
    """The length of shares misjudged, over that of Situation I's; None if that has no length."""
    contracts: tuple[Trial, ...]


@dataclass(frozen=True)
class Comparison(Finding):
    kind = "compare"
    situations: tuple[Situation, ...]
    """I to IV, with the higher terms dropped."""
    fitted_situations: tuple[Situation, ...] | None
    """I to IV, with the retailer's weight fitted to its wholesale order instead."""
    fit: Fit | None
    misspecified: bool
    """Whether any assumption differs from the truth."""
    best_profit: float
    """The chain's best expected profit, as a yardstick for the losses."""

    def measures(self) -> Iterator[Measure]:
        for tag, situations in (("", self.situations), ("a fitted ", self.fitted_situations or ())):
            for who, situation in zip(
                ("retailer", "manufacturer", "each firm"), situations[1:], strict=False
            ):
                where = f"{who} taken as {tag}MV"
                for trial in situation.contracts:
                    yield Measure(
                        trial.contract, f"manufacturer's loss, {where}", trial.manufacturer.loss
                    )
                    yield Measure(trial.contract, f"retailer's loss, {where}", trial.retailer.loss)
                if situation.mismatch is not None:
                    yield Measure("", f"mismatch, {where}", situation.mismatch)


def compare(scenario: ScenarioSource) -> Comparison:
    """Design each contract with neither firm, either one or both taken to be MV, and play it."""
    scenario = load_scenario(scenario)
    true = scenario.manufacturer.preference, scenario.retailer.preference
    dropped = [preference.as_mean_variance() for preference in true]
    fit = None if dropped[1] == true[1] else fit_retailer(scenario)
    manufacturer, retailer = (mv or own for mv, own in zip(dropped, true, strict=True))
    trials = _Trials(scenario)
    notes = [
        f"The {role}'s preference has no higher terms to drop, so dropping leaves it as it is."
        for role, mv in zip(("manufacturer", "retailer"), dropped, strict=True)
        if mv is None
    ]
    if fit is None and dropped[1] != true[1]:
        notes.append("Wholesale leads to no order, so there is nothing to fit a weight to.")
    misspecified = (manufacturer, retailer) != true or fit is not None
    if not misspecified:
        notes.append(
            "There is nothing to misspecify: neither firm weighs or bounds a third or fourth "
            "moment. Give one an mvsk or constrained preference that does."
        )
    return Comparison(
        situations=trials.situations(manufacturer, retailer),
        fitted_situations=trials.situations(manufacturer, fit.preference) if fit else None,
        fit=fit,
        misspecified=misspecified,
        notes=(*set_aside(scenario, None), *notes),
        best_profit=scenario.pair.market.typical_profit,
    )


@dataclass(frozen=True)
class _Played:
    ranges: tuple[_Range, ...]
    limits: tuple[str, str] | None
    outcomes: list[tuple[Outcome, Outcome]]
    """Each contract's promised and actual outcome."""


class _Trials:
    """Plays each pair of assumed preferences once."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = _two_rational_firms(scenario)
        self.true = scenario.manufacturer.preference, scenario.retailer.preference
        self._done: dict[tuple[Preference, Preference], _Played] = {}

    def situations(self, manufacturer: Preference, retailer: Preference) -> tuple[Situation, ...]:
        pairs = [(m, r) for m in (self.true[0], manufacturer) for r in (self.true[1], retailer)]
        return tuple(map(self._situation, ("I", "II", "III", "IV"), pairs))

    def _situation(self, name: str, assumed: tuple[Preference, Preference]) -> Situation:
        played, truth = self._played(assumed), self._played(self.true)
        return Situation(
            name=name,
            assumed={"manufacturer": assumed[0].to_dict(), "retailer": assumed[1].to_dict()},
            coordinating_shares=_widest(played.ranges),
            coordinating_ranges=played.ranges,
            binding_limits=played.limits,
            mismatch=_mismatch(truth.ranges, played.ranges),
            contracts=tuple(
                self._trial(contract, *outcomes, informed)
                for contract, outcomes, (_, informed) in zip(
                    self.scenario.labelled_contracts, played.outcomes, truth.outcomes, strict=True
                )
            ),
        )

    def _played(self, assumed: tuple[Preference, Preference]) -> _Played:
        if assumed not in self._done:
            scenario = self.scenario
            believed, outcomes = scenario.game, []
            if assumed != self.true:
                believed = with_preferences(believed, *assumed)
            for place, contract in enumerate(scenario.labelled_contracts):
                with located(f"contracts[{place}]"):
                    promised = equilibrium_outcome(believed, contract, scenario.play.protocol)
                    outcomes.append((promised, _played_by_agents(scenario, contract, believed)))
            sharing = next(
                (c for c in scenario.contracts if isinstance(c, Proportional)), Proportional()
            )
            deals = ProportionalDeals(believed, sharing.bounds("side_payment"))
            ranges = tuple(deals.coordinating_shares())
            ends = _widest(ranges)
            limits = ends and (deals.limit_at(ends[0], -1), deals.limit_at(ends[1], 1))
            self._done[assumed] = _Played(ranges, limits, outcomes)
        return self._done[assumed]

    def _trial(
        self, contract: Contract, promised: Outcome, actual: Outcome, informed: Outcome
    ) -> Trial:
        game = self.scenario.game
        got, due = (profits_of(game.market, contract, outcome) for outcome in (actual, informed))
        return Trial(
            contract=contract.label,
            promised=promised,
            actual=actual,
            refused=promised.accepted and not actual.accepted,
            false_coordination=promised.coordinated and not actual.coordinated,
            retailer=_harm(game.retailer, got[0], due[0], actual.accepted),
            manufacturer=_harm(game.manufacturer, got[1], due[1], actual.accepted),
        )


def _two_rational_firms(scenario: Scenario) -> Scenario:
    return scenario.with_changes(
        manufacturer=scenario.manufacturer.with_changes(strategy="rational", belief=None),
        retailer=scenario.retailer.with_changes(strategy="rational"),
        network=None,
        sweep={},
    )


def _played_by_agents(scenario: Scenario, contract: Contract, believed: Game) -> Outcome:
    """One round of the Mesa model, whose manufacturer takes another game for the true one."""
    from nvgame.simulation import SupplyChain  # Mesa is slow to import, and only this needs it.

    with closing(SupplyChain(scenario, contract)) as model:
        beliefs = InformationSet(believed.manufacturer, (contract,), (believed,))
        model.manufacturers.do("believe", beliefs)
        model.step()
        return model.negotiations[0].outcome()


def _harm(firm: Firm, got: Profit, due: Profit, deal: bool) -> Harm:
    broken = tuple(firm.preference.broken_bounds(got)) if deal else ()
    in_mean = float(due.mean - got.mean)
    return Harm(
        loss=math.inf if broken else money_gain(firm, got, due),
        expected_profit_loss=in_mean,
        broken_bounds=broken,
        below_reservation=deal and not broken and not firm.accepts(got),
    )


def _widest(ranges: tuple[_Range, ...]) -> _Range | None:
    return max(ranges, key=lambda ends: ends[1] - ends[0], default=None)


def _mismatch(true: tuple[_Range, ...], assumed: tuple[_Range, ...]) -> float | None:
    length, claimed = (sum(high - low for low, high in ranges) for ranges in (true, assumed))
    shared = sum(max(min(b, d) - max(a, c), 0) for a, b in true for c, d in assumed)
    return (length + claimed - 2 * shared) / length if length else None
