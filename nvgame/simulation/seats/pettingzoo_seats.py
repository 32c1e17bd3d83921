"""Both firms' seats as a PettingZoo environment, in which they take turns."""

from typing import Any, ClassVar

import numpy as np
import pettingzoo

from nvgame.core import InputError, Role
from nvgame.numerics import Array
from nvgame.simulation.seats.gymnasium_seat import spaces_of
from nvgame.simulation.seats.numeric_seat import NumericSeats


class ChainEnv(pettingzoo.AECEnv):  # type: ignore[misc]
    """An episode is one replication of the scenario's rounds."""

    metadata: ClassVar[dict[str, Any]] = {"name": "nvgame_v0", "render_modes": []}
    render_mode = None

    def __init__(self, seats: NumericSeats) -> None:
        super().__init__()
        self.seats = seats
        self.most_order = seats.most_order
        self.selling_ranges = seats.selling_ranges
        self.possible_agents: list[Role] = ["manufacturer", "retailer"]
        self.agents: list[Role] = []
        self._spaces = {role: spaces_of(seats, role) for role in self.possible_agents}

    @property
    def model(self) -> Any:
        """The `SupplyChain` of the present episode."""
        return self.seats.model

    def observation_space(self, agent: Role) -> Any:
        return self._spaces[agent][0]

    def action_space(self, agent: Role) -> Any:
        return self._spaces[agent][1]

    def reset(self, seed: int | None = None, options: Any = None) -> None:
        self.seats.reset(seed, np.random.default_rng())
        self.agents = list(self.possible_agents)
        self._cumulative_rewards = dict.fromkeys(self.agents, 0.0)
        self.truncations: dict[Role, bool] = dict.fromkeys(self.agents, False)
        self._follow_the_model()

    def observe(self, agent: Role) -> Array:
        return self.seats.observation(agent)

    def step(self, action: Any) -> None:
        """Make the selected agent's move or, once its episode has ended, retire it."""
        if not self.agents:
            raise InputError("no episode is under way. Call reset.")
        if self.terminations[self.agent_selection] or self.truncations[self.agent_selection]:
            for agent in self.agents:  # Neither firm can play on alone.
                self.truncations[agent] |= not self.terminations[agent]
            self._was_dead_step(action)
            return
        self.seats.step(action)
        self._cumulative_rewards[self.agent_selection] = 0.0
        self._follow_the_model()
        self._accumulate_rewards()

    def render(self) -> None:
        """There is nothing to draw. `model.rounds` has the log."""

    def close(self) -> None:
        self.seats.close()

    def _follow_the_model(self) -> None:
        """Set whose turn it is, the terminations, the rewards and the infos from the model."""
        pending = self.seats.model.pending
        self.agent_selection: Role = pending.role if pending else self.agents[0]
        self.terminations: dict[Role, bool] = dict.fromkeys(self.agents, pending is None)
        self.rewards = dict(self.seats.rewards)
        self.infos = {role: dict(info) for role, info in self.seats.infos.items()}
