"""A Mesa model that behaves alike on each version of Mesa that nvgame supports."""

from typing import Any

import mesa


class MesaModel(mesa.Model):  # type: ignore[misc]
    """Numbers its own agents, is freed when it is dropped, and can be stepped after an error."""

    def __init__(self, seed: int) -> None:
        super().__init__(rng=seed)
        self._agents_made = 0
        self._own_step = self._user_step  # type: ignore[has-type]
        self._user_step = self._step_and_stay_scheduled

    def register_agent(self, agent: mesa.Agent) -> None:
        """Add an agent, numbered by this model's own count.

        Mesa 3.3 counts in a global table, which would keep the model alive for ever, so the model
        is taken out of it.
        """
        self._agents_made += 1
        if getattr(mesa.Agent, "_ids", {}).pop(self, None) is not None:
            agent.unique_id = self._agents_made
        super().register_agent(agent)

    def _step_and_stay_scheduled(self, *arguments: Any, **keys: Any) -> None:
        """Take a step and, if it raises, schedule the next one all the same.

        Mesa 3.5 does that only when a step returns, so later steps would silently do nothing.
        """
        try:
            self._own_step(*arguments, **keys)
        except BaseException:
            if (schedule := getattr(self, "_default_schedule", None)) is not None:
                schedule._schedule_next(self.time + 1)
            raise
