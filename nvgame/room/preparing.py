"""A scenario, checked and solved before anyone is let in."""

import warnings

from nvgame.core import ROLES, InputError
from nvgame.equilibrium.rational_play import equilibrium
from nvgame.protocols.protocol import Stackelberg
from nvgame.scenario import Scenario
from nvgame.scenario.room import RoomTable
from nvgame.simulation import SupplyChain
from nvgame.strategies.text import TextPlayer


def playable(scenario: Scenario) -> Scenario:
    """The scenario as a room plays it. One that people cannot play raises an InputError."""
    for key in ("network", "population"):
        if getattr(scenario, key) is not None:
            raise InputError("does not go together with a room, whose people play in pairs.", key)
    for role in ROLES:
        if isinstance(getattr(scenario, role).strategy, TextPlayer):
            problem = "replies in words, which a room could not replay after a restart."
            raise InputError(f"{problem} Let it join as a player.", f"{role}.strategy")
    if scenario.sweep:
        warnings.warn("A room sets the sweep aside, and plays the scenario itself.", stacklevel=2)
    if scenario.play.replay:
        warnings.warn("A room draws new seasons, and does not replay the history.", stacklevel=2)
    play = scenario.play.with_changes(replications=1, replay=None)
    scenario = scenario.with_changes(
        play=play, sweep={}, studies=(), room=scenario.room or RoomTable()
    )
    for label in scenario.lineups:
        _try_out(scenario, label)
    return scenario


def _try_out(scenario: Scenario, label: str) -> None:
    """Play a round of a treatment among computers, so that no person waits for its solving."""
    assert scenario.room is not None
    equilibrium(scenario.chain, scenario.lineups[label], beliefs=False)
    model = SupplyChain(scenario, label, collect=False)
    model.step()
    leader = scenario.play.leader
    has_one_offer = isinstance(scenario.play.protocol, Stackelberg)
    if has_one_offer and leader not in scenario.room.roles and model.match_results[0].offer is None:
        problem = f"under '{label}' the {leader} makes no offer, so people would have no move"
        raise InputError(f"{problem}: {model.match_results[0].answer.refusal}.", "contracts")
