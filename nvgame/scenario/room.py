"""The `room` table: how people play a scenario under `nvgame host`."""

from typing import Annotated, Literal

from pydantic import Field, StrictBool

from nvgame.core import ROLES, Checked, Number, Role, WholeNumber

MOST_ROUNDS = 1000
"""For each contract in a room."""


class RoomTable(Checked):
    """Which seats people take, whom they meet, and what they are given."""

    people: Literal["retailer", "manufacturer", "both"] = "retailer"
    matching: Literal["random", "fixed"] = "random"
    seconds: Annotated[Number, Field(gt=0, le=10**6)] | None = None
    """The time allowed for a move."""
    practice_rounds: Annotated[WholeNumber, Field(ge=0, le=MOST_ROUNDS)] = 0
    treatments: Literal["within", "between"] = "within"
    seasons: Literal["common", "independent"] = "common"
    aid: StrictBool = True
    """Whether players see what a move would pay before they confirm it."""

    @property
    def roles(self) -> tuple[Role, ...]:
        """Those that people take."""
        return ROLES if self.people == "both" else (self.people,)
