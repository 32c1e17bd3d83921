"""The Mesa models in which the firms play round after round."""

from nvgame.simulation.agents import Manufacturer, Retailer
from nvgame.simulation.population import Population
from nvgame.simulation.supply_chain import SupplyChain

__all__ = ["Manufacturer", "Population", "Retailer", "SupplyChain"]
