"""The other firm's agent, as a firm sees it that does not know its preference."""

from collections.abc import Callable
from typing import Any

from nvgame.strategies.players import Player

_PRIVATE = frozenset(
    {"preference", "strategy", "beliefs", "information", "view", "buyer", "sellers"}
    | {"respond", "respond_to", "make_offer", "accepts", "choose"}
)
"""What would give away a firm's preference."""


class BelievedPartner:
    """Stands in for an agent. Whatever is private is that of the firm that it is believed to be.

    Args:
        agent: The real agent, from which all else is read.
        believed: Gives a rational player with the believed preference.
    """

    def __init__(self, agent: Player, believed: Callable[[], Player]) -> None:
        vars(self).update(_agent=agent, _believed=believed)

    def __getattr__(self, name: str) -> Any:
        if "_agent" not in vars(self):  # It is being copied.
            raise AttributeError(name)
        return getattr(self._believed() if name in _PRIVATE else self._agent, name)

    def __setattr__(self, name: str, value: object) -> None:
        setattr(self._agent, name, value)

    def __eq__(self, other: object) -> bool:
        return bool(self._agent == getattr(other, "_agent", other))

    def __hash__(self) -> int:
        return hash(self._agent)

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        return BelievedPartner, (self._agent, self._believed)

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """That of the agent, so that `isinstance` holds."""
        return type(self._agent)
