"""The tables and keys of a scenario."""

import reprlib
from dataclasses import replace
from functools import cached_property
from typing import Annotated, Any, TypeVar

from pydantic import BeforeValidator, Field

from nvgame.contracts import Buyback, Contract, Option, RevenueSharing, Wholesale
from nvgame.core import Checked, InputError, NonNegative, WholeNumber, is_number, located
from nvgame.game import Game, Reservation, TermSpace, firm_cautions, set_up
from nvgame.market import Instrument, Market
from nvgame.negotiation import (
    ManufacturerStrategy,
    Protocol,
    RationalManufacturer,
    RationalRetailer,
    RetailerStrategy,
    Stackelberg,
)
from nvgame.preferences import Preference, RiskNeutral
from nvgame.scenario.states_file import with_states_read
from nvgame.scenario.studies import Study

_MOST_LOGGED_ROUNDS = 4_000_000
_Study = TypeVar("_Study", bound=Study)


def _reservation(given: Any) -> Any:
    if given is None or is_number(given) or given in ("wholesale", "none"):
        return given
    raise InputError(
        f'should be a finite number, "wholesale" or "none", not {reprlib.repr(given)}.'
    )


class _Profile(Checked):
    preference: Preference = RiskNeutral()
    reservation: Annotated[Reservation, BeforeValidator(_reservation)] = None


class ManufacturerProfile(_Profile):
    """What the manufacturer wants, the least it accepts, what it believes and how it acts."""

    belief: Preference | None = None
    strategy: ManufacturerStrategy = RationalManufacturer()


class RetailerProfile(_Profile):
    """What the retailer wants, the least it accepts, how it acts, its hedge and any fixed order."""

    strategy: RetailerStrategy = RationalRetailer()
    hedge: tuple[Instrument, ...] = ()
    order: NonNegative | None = None


class Play(Checked):
    """How long and by which rules the firms play."""

    rounds: Annotated[WholeNumber, Field(ge=1)] = 100
    replications: Annotated[WholeNumber, Field(ge=1)] = 1
    protocol: Protocol = Stackelberg()


class Scenario(Checked):
    """A market, two firms, the contracts to compare and the rounds to play."""

    name: str = "Unnamed scenario"
    seed: Annotated[WholeNumber, Field(ge=0)] = 0
    tolerance: NonNegative = 1e-6
    market: Annotated[Market, BeforeValidator(with_states_read)]
    manufacturer: ManufacturerProfile = ManufacturerProfile()
    retailer: RetailerProfile = RetailerProfile()
    contracts: Annotated[tuple[Contract, ...], Field(min_length=1)] = (
        Wholesale(),
        RevenueSharing(),
        Buyback(),
        Option(),
    )
    play: Play = Play()
    studies: tuple[Study, ...] = ()

    def check(self) -> None:
        with located("retailer.hedge"):
            self.hedged_market  # noqa: B018 (a hedge without an asset is refused now)
        order = self.retailer.order
        if self.market.whole_units and order is not None and order % 1:
            problem = f"{order:g} is not a whole number. Round it, or turn off market.whole_units."
            raise InputError(problem, "retailer.order")
        logged = self.play.rounds * self.play.replications * len(self.contracts)
        if logged > _MOST_LOGGED_ROUNDS:
            problem = f"would log {logged:,} rounds. Keep all contracts and replications together"
            raise InputError(f"{problem} within {_MOST_LOGGED_ROUNDS:,}.", "play.rounds")
        for place, study in enumerate(self.studies):
            if study.kind in [earlier.kind for earlier in self.studies[:place]]:
                raise InputError(f"'{study.kind}' is listed twice. Keep one.", f"studies[{place}]")
            with located(f"studies[{place}]"):
                study.check_in(self.hedged_market)
        for place, contract in enumerate(self.contracts):
            with located(f"contracts[{place}]"):
                TermSpace(contract, self.market.prices)
                if contract.name in [earlier.name or False for earlier in self.contracts[:place]]:
                    raise InputError(f"'{contract.name}' is used twice. Rename one.", "name")

    @cached_property
    def labelled_contracts(self) -> tuple[Contract, ...]:
        """The contracts, with a number added to the label where a kind comes again."""
        taken = {contract.name for contract in self.contracts}
        labelled = []
        for contract in self.contracts:
            if contract.name is None:
                label, number = contract.kind, 1
                while label in taken:
                    label = f"{contract.kind} {(number := number + 1)}"
                taken.add(label)
                contract = contract.with_changes(name=label)
            labelled.append(contract)
        return tuple(labelled)

    @cached_property
    def hedged_market(self) -> Market:
        """The market, with the instruments that the retailer may trade."""
        return self.market.with_hedge(self.retailer.hedge)

    @cached_property
    def game(self) -> Game:
        """The game as it really is."""
        return self.game_with(self.manufacturer.preference, self.retailer.preference)

    @cached_property
    def believed_game(self) -> Game:
        """The game as the manufacturer takes it to be."""
        belief = self.manufacturer.belief
        return self.game if belief is None else self.game_with(self.manufacturer.preference, belief)

    def cautions(self) -> list[str]:
        """Warnings that hold for every contract."""
        return [*self.market.cautions(), *firm_cautions(self.game)]

    def settings(self, study: type[_Study]) -> _Study:
        """A study's settings as listed, or else its defaults."""
        settings = next((listed for listed in self.studies if isinstance(listed, study)), study())
        settings.check_in(self.hedged_market)
        return settings

    def game_with(self, manufacturer: Preference, retailer: Preference) -> Game:
        """The game if the firms had these preferences."""
        game = set_up(
            self.hedged_market,
            (manufacturer, self.manufacturer.reservation),
            (retailer, self.retailer.reservation),
        )
        return replace(game, fixed_order=self.retailer.order, tolerance=self.tolerance)
