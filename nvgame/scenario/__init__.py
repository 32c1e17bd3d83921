"""Scenario files, and the sales histories that they name."""

from nvgame.scenario.examples import copy_example, example_names, example_path
from nvgame.scenario.history import History
from nvgame.scenario.loading import ScenarioSource, load_scenario
from nvgame.scenario.schema import ManufacturerProfile, Play, RetailerProfile, Scenario
from nvgame.scenario.solving import Solution, Solver, solve

__all__ = [
    "History",
    "ManufacturerProfile",
    "Play",
    "RetailerProfile",
    "Scenario",
    "ScenarioSource",
    "Solution",
    "Solver",
    "copy_example",
    "example_names",
    "example_path",
    "load_scenario",
    "solve",
]
