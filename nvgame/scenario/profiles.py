"""What a scenario says of each firm."""

from nvgame.core import Checked, InputError, NonNegative
from nvgame.game.firm import GivenReservation
from nvgame.market import Instrument
from nvgame.preferences import Preference, RiskNeutral
from nvgame.strategies.belief import Belief, GivenBelief
from nvgame.strategies.manufacturers.rational import RationalManufacturer
from nvgame.strategies.manufacturers.strategy import ManufacturerStrategy
from nvgame.strategies.retailers.strategy import RationalRetailer, RetailerStrategy


class _Profile(Checked):
    preference: Preference = RiskNeutral()
    reservation: GivenReservation = None


class ManufacturerProfile(_Profile):
    """What the manufacturer wants, the least it accepts, what it believes and how it acts."""

    belief: GivenBelief = None
    cushion: NonNegative | None = None
    """Cash that it leaves the retailer above the reservation that it believes it to have."""
    strategy: ManufacturerStrategy = RationalManufacturer()

    @property
    def stated_belief(self) -> Preference | Belief | None:
        """Its belief, once a population has put its mix of retailers in place of the word."""
        if isinstance(self.belief, str):
            problem = 'can be "population" only in a scenario that has a [population].'
            raise InputError(problem, "manufacturer.belief")
        return self.belief

    def preferences(self) -> list[Preference]:
        """Its own preference, and each that it believes or may come to believe a retailer has."""
        believed = [self.belief] if isinstance(self.belief, Preference) else []
        if isinstance(self.belief, Belief):
            believed = self.belief.preferences
        return [self.preference, *believed, *getattr(self.strategy, "hypotheses", ())]


class RetailerProfile(_Profile):
    """What the retailer wants, the least it accepts, how it acts, its hedge and any fixed order."""

    strategy: RetailerStrategy = RationalRetailer()
    hedge: tuple[Instrument, ...] = ()
    order: NonNegative | None = None
