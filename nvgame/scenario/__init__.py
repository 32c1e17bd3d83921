"""Scenario files."""

from nvgame.scenario.examples import copy_example, example_names, example_path
from nvgame.scenario.loading import ScenarioSource, load_scenario
from nvgame.scenario.network import Network
from nvgame.scenario.profiles import ManufacturerProfile, RetailerProfile
from nvgame.scenario.schema import Play, Scenario
from nvgame.scenario.sweep import Sweep, swept_label
from nvgame.strategies.text import TextManufacturer, TextRetailer

__all__ = [
    "ManufacturerProfile",
    "Network",
    "Play",
    "RetailerProfile",
    "Scenario",
    "ScenarioSource",
    "Sweep",
    "TextManufacturer",
    "TextRetailer",
    "copy_example",
    "example_names",
    "example_path",
    "load_scenario",
    "swept_label",
]
