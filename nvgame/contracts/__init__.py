"""Who pays what."""

from nvgame.contracts.contract import Contract, Limits, Term, Terms
from nvgame.contracts.standard import Buyback, Option, Proportional, RevenueSharing, Wholesale

__all__ = [
    "Buyback",
    "Contract",
    "Limits",
    "Option",
    "Proportional",
    "RevenueSharing",
    "Term",
    "Terms",
    "Wholesale",
]
