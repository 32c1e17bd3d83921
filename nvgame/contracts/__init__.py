"""Who pays what."""

from nvgame.contracts.contract import Contract, Limits, Share, Term, Terms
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
    "Share",
    "Term",
    "Terms",
    "Wholesale",
]
