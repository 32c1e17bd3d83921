"""What markets, contracts and preferences all speak of: profit, a season, a checked part."""

from nvgame.core.cache import cached
from nvgame.core.errors import InputError, located, suggest
from nvgame.core.parts import Checked, NonNegative, Number, Plugin, Positive, WholeNumber, is_number
from nvgame.core.profit import LinearProfit, Profit, Sales
from nvgame.core.trade import ROLES, UNKNOWN, Claim, Prices, Role, Season, other

__all__ = [
    "ROLES",
    "UNKNOWN",
    "Checked",
    "Claim",
    "InputError",
    "LinearProfit",
    "NonNegative",
    "Number",
    "Plugin",
    "Positive",
    "Prices",
    "Profit",
    "Role",
    "Sales",
    "Season",
    "WholeNumber",
    "cached",
    "is_number",
    "located",
    "other",
    "suggest",
]
