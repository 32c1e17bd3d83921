"""Who pays what."""

from nvgame.contracts.contract import Contract, Limits, Share, Term, Terms, Units
from nvgame.contracts.standard import (
    Buyback,
    Consignment,
    Option,
    Proportional,
    QuantityFlexibility,
    RevenueSharing,
    Wholesale,
)
from nvgame.contracts.volume import QuantityDiscount, SalesRebate

__all__ = [
    "Buyback",
    "Consignment",
    "Contract",
    "Limits",
    "Option",
    "Proportional",
    "QuantityDiscount",
    "QuantityFlexibility",
    "RevenueSharing",
    "SalesRebate",
    "Share",
    "Term",
    "Terms",
    "Units",
    "Wholesale",
]
