"""The general route: a weighted table of states, for supply risk, hedges and curved contracts."""

from nvgame.market.states.sellout import Sellout
from nvgame.market.states.state import Sample, State
from nvgame.market.states.state_profit import Payoffs, StateProfit, equally_likely
from nvgame.market.states.state_table import StateTable

__all__ = ["Payoffs", "Sample", "Sellout", "State", "StateProfit", "StateTable", "equally_likely"]
