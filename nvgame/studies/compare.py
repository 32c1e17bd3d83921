"""What taking a firm for a mean-variance one costs. Zhang, Sethi, Choi and Cheng, section 6.3."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from typing import Any

from nvgame.analysis.verdict import judge
from nvgame.contracts import Contract, Proportional
from nvgame.core import is_number, located
from nvgame.equilibrium.rational_play import equilibrium_outcome
from nvgame.game.game import Game
from nvgame.game.outcome import Outcome
from nvgame.preferences import Preference
from nvgame.scenario import Scenario, ScenarioSource, load_scenario
from nvgame.scenario.studies import CompareSettings
from nvgame.solvers.best_response import best_response
from nvgame.solvers.reservations import with_preferences
from nvgame.strategies.information import InformationSet
from nvgame.studies.finding import Finding, Measure, manufacturer_led, set_aside
from nvgame.studies.fitting import Fit, fit_retailer, with_weight
from nvgame.studies.revision import Harm, harms, revise
from nvgame.studies.sensitivity import Sensitivity, sensitivity_of
from nvgame.studies.shares import ProportionalDeals

_Range = tuple[float, float]


@dataclass(frozen=True)
class Trial:
    """One contract, designed for the assumed firms and played by the true ones."""

    contract: str
    promised: Outcome
    actual: Outcome
    revised: Outcome
    """After the concession. It is `actual` if none is needed, would do or is worth making."""
    concession: float | None
    """The least change in the `conceded_term` that the true retailer accepts; None if none does."""
    conceded_term: str | None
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
    assumption: str = "MV"
    """What the firms are taken for, as a label."""
    sensitivity: tuple[Sensitivity, ...] = ()

    def measures(self) -> Iterator[Measure]:
        for tag, situations in (("", self.situations), ("a fitted ", self.fitted_situations or ())):
            for who, situation in zip(
                ("retailer", "manufacturer", "each firm"), situations[1:], strict=False
            ):
                where = f"{who} taken as {tag}{self.assumption}"
                for trial in situation.contracts:
                    for role in ("manufacturer", "retailer"):
                        harm = getattr(trial, role)
                        label = trial.contract
                        yield Measure(label, f"{role}'s revised loss, {where}", harm.revised_loss)
                        yield Measure(label, f"{role}'s loss, {where}", harm.loss)
                if situation.mismatch is not None:
                    yield Measure("", f"mismatch, {where}", situation.mismatch)


def compare(scenario: ScenarioSource, sensitivity: bool = False) -> Comparison:
    """What it costs to take an MVSK firm for a mean-variance one. After Zhang et al., section 6.3.

    Args:
        scenario: A scenario, or whatever `load_scenario` takes.
        sensitivity: Whether to vary the error and price the truth too, which takes far longer.

    Returns:
        Four `situations`, in which neither firm, either one or both are mistaken.

    Example:
        >>> mistaken = nvgame.compare("zhang_case_b").situations[1]
        >>> round(mistaken.coordinating_shares[0], 4)
        0.466
    """
    scenario = load_scenario(scenario)
    settings = scenario.settings(CompareSettings)
    roles = ("manufacturer", "retailer")
    true = scenario.manufacturer.preference, scenario.retailer.preference
    named = settings.assumed_manufacturer, settings.assumed_retailer
    taken = [given or own.as_mean_variance() for given, own in zip(named, true, strict=True)]
    fitting = named[1] is None and taken[1] != true[1]
    fit = fit_retailer(scenario) if fitting else None
    manufacturer, retailer = (other or own for other, own in zip(taken, true, strict=True))
    notes = [
        f"The {role}'s preference has no higher terms to drop, so it is taken as it is. The "
        f"setting assumed_{role} can name another."
        for role, other in zip(roles, taken, strict=True)
        if other is None
    ]
    if fitting and fit is None:
        notes.append("Wholesale leads to no order, so there is nothing to fit a weight to.")
    if retailer.score_unit != true[1].score_unit and is_number(scenario.retailer.reservation):
        notes.append(
            "The retailer's reservation is a number, and the assumed preference reads it on its "
            'own scale. Leave it out, or give "wholesale", to have it mean the same to both.'
        )
    misspecified = (manufacturer, retailer) != true or fit is not None
    if not misspecified:
        notes.append(
            "There is nothing to misspecify: neither firm weighs or bounds a third or fourth "
            "moment. Give one an mvsk or constrained preference that does, or name an "
            "assumed_retailer in the study's settings."
        )
    trials = _Trials(manufacturer_led(scenario))
    fitted = fit and with_weight(true[1], fit.variance_aversion)
    varied = sensitivity and retailer != true[1]
    kinds = dict.fromkeys(each.kind.replace("_", " ") for each in named if each)
    return Comparison(
        situations=trials.situations(manufacturer, retailer),
        fitted_situations=trials.situations(manufacturer, fitted) if fitted else None,
        fit=fit,
        misspecified=misspecified,
        notes=(*set_aside(scenario, None), *notes),
        best_profit=scenario.pair.market.typical_profit,
        assumption=" and ".join(kinds) or "MV",
        sensitivity=tuple(
            sensitivity_of(trials.scenario.game, retailer, contract)
            for contract in scenario.labelled_contracts * varied
        ),
    )


@dataclass(frozen=True)
class _Played:
    ranges: tuple[_Range, ...]
    limits: tuple[str, str] | None
    trials: tuple[Trial, ...]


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
        played = self._played(assumed)
        truth = self._played(self.true)
        return Situation(
            name=name,
            assumed={"manufacturer": assumed[0].to_dict(), "retailer": assumed[1].to_dict()},
            coordinating_shares=_widest(played.ranges),
            coordinating_ranges=played.ranges,
            binding_limits=played.limits,
            mismatch=_mismatch(truth.ranges, played.ranges),
            contracts=played.trials,
        )

    def _played(self, assumed: tuple[Preference, Preference]) -> _Played:
        if assumed not in self._done:
            scenario = self.scenario
            believed = scenario.game
            trials = []
            if assumed != self.true:
                believed = with_preferences(believed, *assumed)
            for place, contract in enumerate(scenario.labelled_contracts):
                with located(f"contracts[{place}]"):
                    trials.append(self._trial(contract, believed))
            sharing = next(
                (c for c in scenario.contracts if isinstance(c, Proportional)), Proportional()
            )
            deals = ProportionalDeals(believed, sharing.bounds("side_payment"))
            ranges = tuple(deals.coordinating_shares())
            ends = _widest(ranges)
            limits = ends and (deals.limit_at(ends[0], -1), deals.limit_at(ends[1], 1))
            self._done[assumed] = _Played(ranges, limits, tuple(trials))
        return self._done[assumed]

    def _trial(self, contract: Contract, believed: Game) -> Trial:
        game = self.scenario.game
        protocol = self.scenario.play.protocol
        informed, promised = (equilibrium_outcome(g, contract, protocol) for g in (game, believed))
        actual = revised = _played_by_agents(self.scenario, contract, believed)
        due, planned, got = ((o.deal(contract), o.order) for o in (informed, promised, actual))
        concession, later = revise(game, believed, planned, got)
        if concession and later != got:
            revised = judge(game, contract, concession.offer, best_response(game, concession.offer))
        retailer, manufacturer = harms(game, due, got, later)
        return Trial(
            contract=contract.label,
            promised=promised,
            actual=actual,
            revised=revised,
            concession=concession.amount if concession else 0.0 if actual.accepted else None,
            conceded_term=concession.term if concession else None,
            refused=promised.accepted and not actual.accepted,
            false_coordination=promised.coordinated and not actual.coordinated,
            retailer=retailer,
            manufacturer=manufacturer,
        )


def _two_rational_firms(scenario: Scenario) -> Scenario:
    return scenario.with_changes(
        manufacturer=scenario.manufacturer.with_changes(
            strategy="rational", belief=None, cushion=None
        ),
        retailer=scenario.retailer.with_changes(strategy="rational"),
        network=None,
        population=None,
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


def _widest(ranges: tuple[_Range, ...]) -> _Range | None:
    return max(ranges, key=lambda ends: ends[1] - ends[0], default=None)


def _mismatch(true: tuple[_Range, ...], assumed: tuple[_Range, ...]) -> float | None:
    length, claimed = (sum(high - low for low, high in ranges) for ranges in (true, assumed))
    shared = sum(max(min(b, d) - max(a, c), 0) for a, b in true for c, d in assumed)
    return (length + claimed - 2 * shared) / length if length else None
