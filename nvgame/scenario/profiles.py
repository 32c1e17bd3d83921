"""What a scenario says of each firm."""

import reprlib
from typing import Annotated, Any

from pydantic import BeforeValidator

from nvgame.core import Checked, InputError, NonNegative, is_number
from nvgame.game.firm import Reservation
from nvgame.market import Instrument
from nvgame.preferences import Preference, RiskNeutral
from nvgame.strategies.belief import Belief, GivenBelief
from nvgame.strategies.manufacturers.rational import RationalManufacturer
from nvgame.strategies.manufacturers.strategy import ManufacturerStrategy
from nvgame.strategies.retailers.strategy import RationalRetailer, RetailerStrategy


def _reservation(given: Any) -> Any:
    if given is None or is_number(given) or given in ("wholesale", "none"):
        return given
    raise InputError(
        f'should be a finite number, "wholesale" or "none", not {reprlib.repr(given)}.'
    )


GivenReservation = Annotated[Reservation, BeforeValidator(_reservation)]


class _Profile(Checked):
    preference: Preference = RiskNeutral()
    reservation: GivenReservation = None


class ManufacturerProfile(_Profile):
    """What the manufacturer wants, the least it accepts, what it believes and how it acts."""

    belief: GivenBelief = None
    cushion: NonNegative | None = None
    """Cash that it leaves the retailer above the reservation that it believes it to have."""
    strategy: ManufacturerStrategy = RationalManufacturer()

    def preferences(self) -> list[Preference]:
        """Its own preference, and each that it believes or may come to believe a retailer has."""
        belief = self.belief
        believed = belief.candidates if isinstance(belief, Belief) else [belief] if belief else []
        return [self.preference, *believed, *getattr(self.strategy, "hypotheses", ())]


class RetailerProfile(_Profile):
    """What the retailer wants, the least it accepts, how it acts, its hedge and any fixed order."""

    strategy: RetailerStrategy = RationalRetailer()
    hedge: tuple[Instrument, ...] = ()
    order: NonNegative | None = None
