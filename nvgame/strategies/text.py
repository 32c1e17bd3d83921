"""Firms whose moves come from a function from text to text, such as a language model."""

from collections.abc import Callable
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field, PlainSerializer

from nvgame.core import Checked, InputError, WholeNumber
from nvgame.strategies.information import InformationSet
from nvgame.strategies.manufacturers.rational import RationalManufacturer
from nvgame.strategies.manufacturers.strategy import ManufacturerStrategy, Seller
from nvgame.strategies.retailers.strategy import Buyer, RetailerStrategy


def _function(given: Any) -> Any:
    """The given function, or None. Anything else raises an InputError."""
    if given is not None and not callable(given):
        raise InputError("should be a Python function from text to text. A file cannot hold one.")
    return given


def _name(function: Any) -> str | None:
    """The function's name, which is stored with the results in its place."""
    return function and getattr(function, "__name__", type(function).__name__)


class TextPlayer(Checked):
    """The keys of both firms' text strategies. The model's `TextSeat` does the asking."""

    function: Annotated[
        Callable[[str], str] | None, BeforeValidator(_function), PlainSerializer(_name)
    ] = None
    attempts: Annotated[WholeNumber, Field(ge=1, le=20)] = 3
    name: str | None = None
    """A label, to tell several apart in a sweep."""

    def check(self) -> None:
        if self.function is None and type(self).reply is TextPlayer.reply:
            raise InputError("is missing. Give one in Python, or override reply.", "function")

    def reply(self, prompt: str) -> str:
        """The text that answers a prompt. A plug-in may override this in place of a `function`."""
        assert self.function is not None
        return self.function(prompt)

    def _holds_code(self) -> bool:
        """Whether it holds a function, which no scenario file could give back."""
        return self.function is not None


class TextRetailer(TextPlayer, RetailerStrategy):
    """A retailer whose moves are read from the replies of a `function` from text to text.

    It is asked up to `attempts` times for a legal move, and otherwise forfeits the round.

    Example:
        >>> nvgame.TextRetailer(function=lambda prompt: "30").reply("How many units?")
        '30'
    """

    kind = "text"
    yields_to_plug_ins = True
    sees_demand = True

    def start(self, rng: np.random.Generator) -> Buyer:
        return Buyer()


class TextManufacturer(TextPlayer, ManufacturerStrategy):
    """A manufacturer whose moves are read from the replies of a `function` from text to text.

    It is asked up to `attempts` times for a legal move, and otherwise forfeits the round.
    """

    kind = "text"
    yields_to_plug_ins = True

    def start(
        self, brief: InformationSet, outlet: InformationSet, rng: np.random.Generator
    ) -> Seller:
        return RationalManufacturer().start(outlet, outlet.outlets[0], rng)  # It is never asked.
