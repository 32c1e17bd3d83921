"""How firms act (strategies) and who moves when (protocols), apart from what the firms want."""

from nvgame.negotiation.protocols import Protocol, Stackelberg
from nvgame.negotiation.strategies import (
    ManufacturerStrategy,
    Offering,
    Ordering,
    RationalManufacturer,
    RationalRetailer,
    RetailerStrategy,
)

__all__ = [
    "ManufacturerStrategy",
    "Offering",
    "Ordering",
    "Protocol",
    "RationalManufacturer",
    "RationalRetailer",
    "RetailerStrategy",
    "Stackelberg",
]
