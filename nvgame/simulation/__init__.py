"""The Mesa model in which two firms play round after round."""

from nvgame.simulation.agents import Manufacturer, Retailer
from nvgame.simulation.model import SupplyChain

__all__ = ["Manufacturer", "Retailer", "SupplyChain"]
