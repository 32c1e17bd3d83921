"""The settings of each study, as a scenario lists them."""

from typing import Annotated, ClassVar

from pydantic import Field

from nvgame.contracts import Contract, Wholesale
from nvgame.core import InputError, Number, Plugin, WholeNumber
from nvgame.game.terms import TermSpace
from nvgame.market import Market
from nvgame.preferences import Preference
from nvgame.scenario.edges import Edge


class Study(Plugin):
    """A question that a run answers beside its rounds."""

    needs_plain_game: ClassVar[bool] = False
    """Whether it refuses a chosen price, a chosen effort and social preferences."""

    def check_for(self, pair: Edge, contracts: tuple[Contract, ...]) -> None:
        """Raise an InputError if it does not fit these firms, their market or the contracts."""
        if self.needs_plain_game:
            pair.refuse_general_features(f"the {self.kind} study")
        self.check_in(pair.market)

    def check_in(self, market: Market) -> None:
        """Raise an InputError if the settings do not fit the market."""


class CompareSettings(Study):
    kind = "compare"
    assumed_retailer: Preference | None = None
    assumed_manufacturer: Preference | None = None
    """What each firm is taken for, in place of its own preference without the higher terms."""

    def check_for(self, pair: Edge, contracts: tuple[Contract, ...]) -> None:
        for assumed in (self.assumed_retailer, self.assumed_manufacturer):
            if assumed is not None and assumed.is_social:
                pair.refuse_beside(f"the preference {assumed.kind}", contracts)


class BargainingSettings(Study):
    kind = "bargaining"


class CoordinationSettings(Study):
    kind = "coordination"
    retailer_share: Annotated[Number, Field(ge=0, le=1)] | None = None


class _OfSales(Study):
    """A study that divides sales, and so needs them to be all that is at risk."""

    needs_plain_game = True

    def check_in(self, market: Market) -> None:
        if not market.plain:
            raise InputError(
                f"the {self.kind} study needs a market with its own distribution of demand, and "
                "without supply_yield, capacity, emergency_cost, goodwill or a hedge."
            )


class SharingRuleSettings(_OfSales):
    kind = "sharing_rule"
    pieces: Annotated[WholeNumber, Field(ge=1, le=64)] = 16


class RiskTransferSettings(_OfSales):
    kind = "risk_transfer"
    wholesale_price: Number | None = None

    def check_in(self, market: Market) -> None:
        super().check_in(market)
        TermSpace(Wholesale(wholesale_price=self.wholesale_price), market)


class ChoiceSettings(Study):
    kind = "choice"
    needs_plain_game = True
    preferences: Annotated[tuple[Preference, ...], Field(min_length=1)] | None = None
    target: Number | None = None
    target_share: Number | None = None

    def check(self) -> None:
        if self.target is not None and self.target_share is not None:
            raise InputError("cannot go with target. Give one of them.", "target_share")
        for social in (each for each in self.preferences or () if each.is_social):
            problem = f"the choice study does not go together with the preference {social.kind}"
            raise InputError(f"{problem}, since it has only one firm.", "preferences")
