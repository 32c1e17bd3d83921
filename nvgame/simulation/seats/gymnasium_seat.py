"""One firm's seat as a Gymnasium environment."""

from typing import Any

import gymnasium
import numpy as np

from nvgame.core import InputError, Role
from nvgame.numerics import Array
from nvgame.simulation.seats.numeric_seat import NumericSeats


def spaces_of(seats: NumericSeats, role: Role) -> tuple[Any, Any]:
    """The Gymnasium spaces of a role's observations and of its actions."""
    return (
        gymnasium.spaces.Box(0, 1, (seats.observation_size,), np.float32),
        gymnasium.spaces.Box(-1, 1, (seats.action_size(role),), np.float32),
    )


class SeatEnv(gymnasium.Env):  # type: ignore[misc]
    """An episode is one replication of the scenario's rounds."""

    def __init__(self, seats: NumericSeats, role: Role) -> None:
        self.seats = seats
        self.most_order = seats.most_order
        self.selling_ranges = seats.selling_ranges
        self._role = role
        self.observation_space, self.action_space = spaces_of(seats, role)

    @property
    def model(self) -> Any:
        """The `SupplyChain` of the present episode."""
        return self.seats.model

    def reset(
        self, *, seed: int | None = None, options: Any = None
    ) -> tuple[Array, dict[str, Any]]:
        """The first observation of a new episode, and an empty `info`."""
        super().reset(seed=seed)
        self.seats.reset(seed, self.np_random)
        if self.seats.model.pending is None:
            raise InputError(f"the {self._role} never has a move, as it is made no offer.")
        return self.seats.observation(self._role), {}

    def step(self, action: Any) -> tuple[Array, float, bool, bool, dict[str, Any]]:
        """The observation, reward, terminated, truncated and `info` that follow an action."""
        seats = self.seats
        role = self._role
        seats.step(action)
        ended = seats.model.pending is None
        return seats.observation(role), seats.rewards[role], ended, False, dict(seats.infos[role])

    def close(self) -> None:
        self.seats.close()
