"""Who pays what."""

from nvgame.contracts.contract import Contract, Limits, Term, Terms
from nvgame.contracts.standard import (
    Buyback,
    Option,
    Proportional,
    QuantityFlexibility,
    RevenueSharing,
    Wholesale,
)

__all__ = [
    "Buyback",
    "Contract",
    "Limits",
    "Option",
    "Proportional",
    "QuantityFlexibility",
    "RevenueSharing",
    "Term",
    "Terms",
    "Wholesale",
]
