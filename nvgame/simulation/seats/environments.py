"""Environments for reinforcement learning. Their libraries are imported only when asked for."""

from importlib.util import find_spec
from typing import Any

from nvgame.contracts import Contract
from nvgame.core import ROLES, Role
from nvgame.scenario import ScenarioSource, load_scenario
from nvgame.simulation.seats.numeric_seat import NumericSeats, Reward


def gymnasium_env(
    scenario: ScenarioSource,
    seat: Role = "retailer",
    contract: str | Contract | None = None,
    reward: Reward = "profit",
) -> Any:
    """A Gymnasium environment for one firm. The other plays its strategy.

    Args:
        scenario: A scenario of two firms, or whatever `load_scenario` takes.
        seat: "retailer" or "manufacturer".
        contract: The label or kind of one of its contracts, by default the first.
        reward: The realised "profit", or the firm's "score" for the deal.

    Returns:
        The environment. Its `info` has the last round's `regret` and `pareto_gap`.

    Example:
        >>> env = nvgame.gymnasium_env("textbook", seat="retailer")
        >>> observation, info = env.reset(seed=1)
        >>> env.step([25 / env.most_order])[4]["order"]
        25.0
    """
    _require("gymnasium")
    from nvgame.simulation.seats.gymnasium_seat import SeatEnv

    return SeatEnv(NumericSeats(load_scenario(scenario), contract, (seat,), reward), seat)


def pettingzoo_env(
    scenario: ScenarioSource, contract: str | Contract | None = None, reward: Reward = "profit"
) -> Any:
    """A PettingZoo AEC environment for both firms.

    Args:
        scenario: A scenario of two firms, or whatever `load_scenario` takes.
        contract: The label or kind of one of its contracts, by default the first.
        reward: The realised "profit", or the firm's "score" for the deal.

    Returns:
        The environment, whose agents are "manufacturer" and "retailer".

    Example:
        >>> env = nvgame.pettingzoo_env("textbook")
        >>> env.reset(seed=1)
        >>> env.agent_selection
        'manufacturer'
    """
    _require("pettingzoo")
    from nvgame.simulation.seats.pettingzoo_seats import ChainEnv

    return ChainEnv(NumericSeats(load_scenario(scenario), contract, ROLES, reward))


def _require(library: str) -> None:
    """Raise an ImportError that says how to install a library, unless it is there."""
    if find_spec(library) is None:
        raise ImportError(f'This needs {library}. Install it with: pip install ".[rl]"')
